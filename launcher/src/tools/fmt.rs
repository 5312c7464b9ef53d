//! `crsn fmt`: formatting files in place.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crsn::{MAX_SOURCE_SIZE, Registry};
use crsn_sys::{FileKind, replace_file};
use crsn_tools::fmt::{Unformattable, format};

use crate::failure::{self, Failure, Status};
use crate::loader::{read_file, read_limited};
use crate::report;
use crate::toolchain::Toolchain;
use crate::tools::test::collect;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Change nothing: list the files that are not formatted, and end with status 1 if there are
    /// any
    #[arg(long)]
    check: bool,

    /// Programs, or folders to search for .csn files (- is standard input, formatted to standard
    /// output)
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let mut statuses = Vec::new();
    for path in &options.paths {
        let mut files = Vec::new();
        if path == "-" {
            files.push(path.clone());
        } else if let Err(error) = collect(path, &mut files) {
            statuses.push(cannot("read", path, &error).report());
        }
        let format = |file: &PathBuf| format_file(&toolchain.registry, file, options.check);
        statuses.extend(files.iter().map(|file| format(file).unwrap_or_else(Failure::report)));
    }
    Ok(statuses.into_iter().max_by_key(|status| status.0).unwrap_or(Status::SUCCESS))
}

fn format_file(registry: &Registry, path: &Path, only_check: bool) -> Result<Status, Failure> {
    let is_stdin = path == "-";
    let name = if is_stdin { "<stdin>".into() } else { path.to_string_lossy() };
    let original = if is_stdin {
        read_limited(crate::process::streams::stdin(), MAX_SOURCE_SIZE)
    } else {
        read_file(path, MAX_SOURCE_SIZE)
    };
    let original = original.map_err(|error| cannot("read", path, &error))?;
    let formatted = match format(registry, &name, &original) {
        Ok(formatted) => formatted,
        Err(Unformattable::Syntax(errors)) => {
            report::diagnostics(&errors);
            return Ok(Status::USAGE);
        }
        Err(Unformattable::WouldChange) => {
            let causes = "it would grow past 64 MiB, or it has a stray `'`, `#!` or byte";
            return Err(Failure::usage(format!("{name} is left as it is: {causes}")));
        }
    };
    if only_check && formatted != original {
        failure::print(format_args!("{name} is not formatted\n"))?;
        return Ok(Status::FAULT);
    }
    if is_stdin && !only_check {
        failure::print_bytes(&formatted)?;
    } else if formatted != original {
        replace_file(path, FileKind::Data, |file| file.write_all(&formatted))
            .map_err(|error| cannot("write", path, &error))?;
    }
    Ok(Status::SUCCESS)
}

fn cannot(verb: &str, path: &Path, error: &io::Error) -> Failure {
    Failure::usage(format!("cannot {verb} {}: {error}", path.display()))
}
