//! `crsn check`: assembling programs for their errors and warnings alone.

use std::path::{Path, PathBuf};

use crate::failure::{Failure, Status};
use crate::loader::{Files, main_file};
use crate::report;
use crate::toolchain::Toolchain;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Allow includes and embedded files only from each program's folder
    #[arg(long)]
    sandbox: bool,

    /// The programs (a folder is its main.csn, and - is standard input)
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let statuses = options
        .files
        .iter()
        .map(|file| check(toolchain, file, options.sandbox).unwrap_or_else(Failure::report));
    Ok(statuses.max_by_key(|status| status.0).unwrap_or(Status::SUCCESS))
}

fn check(toolchain: &Toolchain, file: &Path, sandboxed: bool) -> Result<Status, Failure> {
    let files = Files::new(&main_file(file), sandboxed);
    let analysis = files.assembler(&toolchain.registry).analyse(files.main_source()?);
    report::diagnostics(analysis.diagnostics());
    Ok(if analysis.has_errors() { Status::USAGE } else { Status::SUCCESS })
}
