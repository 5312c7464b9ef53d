//! `crsn build`: a copy of this executable with a program at its end.

mod brand;
mod packing;
mod payload;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crsn_host::Bundle;
use crsn_sys::{FileKind, replace_file};

use crate::failure::{Failure, Status};
use crate::loader::main_file;
use crate::options::RunOptions;
use crate::outputs::{Outputs, Role};
use crate::toolchain::Toolchain;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The program (a folder is its main.csn, and - is standard input)
    file: PathBuf,

    /// The executable to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let output = &options.output;
    if is_web_page(output) {
        let why = "that is a web page's name, and `build` makes only executables";
        return Err(Failure::usage(format!("cannot write {}: {why}", output.display())));
    }
    let outputs = Outputs::default();
    outputs.add(output, Role::Executable);
    let (bundle, _) = packing::pack(&toolchain.registry, &main_file(&options.file), &outputs)?;
    outputs.check_clashes().map_err(|failure| match failure {
        Failure::Message(status, why) => {
            Failure::Message(status, format!("{why}, and has to go into the executable"))
        }
        failure => failure,
    })?;
    write(output, &bundle).map(|()| Status::SUCCESS)
}

fn is_web_page(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["html", "htm", "xhtml"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

fn write(output: &Path, bundle: &Bundle) -> Result<(), Failure> {
    let mut launcher = std::env::current_exe().and_then(fs::read).map_err(|error| {
        Failure::usage(format!("cannot read crsn itself, to make a copy of it: {error}"))
    })?;
    brand::apply(&mut launcher);
    let written = replace_file(output, FileKind::Executable, |executable| {
        executable.write_all(&launcher)?;
        payload::append(executable, &bundle.to_bytes())
    });
    written.map_err(|error| Failure::usage(format!("cannot write {}: {error}", output.display())))
}

/// Runs the program that is built into this executable, if there is one.
pub(crate) fn run_built_in(toolchain: &Toolchain) -> Option<Result<Status, Failure>> {
    let opened = std::env::current_exe().and_then(|path| Ok((File::open(&path)?, path)));
    let (mut file, executable) = match opened {
        Ok(opened) => opened,
        Err(error) => {
            let message =
                format!("this executable has to read itself to find its program: {error}");
            return brand::has_program().then(|| Err(Failure::usage(message)));
        }
    };
    // Without the brand, one that has been stripped or cut short would pass for a plain `crsn`.
    let missing = || brand::has_program().then(|| Err(io::ErrorKind::UnexpectedEof.into()));
    let payload = payload::read(&mut file).or_else(missing)?;
    drop(file);
    let Some(bundle) = payload.ok().and_then(|bytes| Bundle::from_bytes(&bytes)) else {
        return Some(Err(Failure::usage(format!(
            "the program in {} is damaged",
            executable.display()
        ))));
    };
    let program = match bundle.assemble(&toolchain.registry) {
        Ok(program) => program,
        Err(errors) => return Some(Err(Failure::Assembly(errors))),
    };
    let file_and_arguments =
        std::iter::once(executable.into()).chain(std::env::args_os().skip(1)).collect();
    let options =
        RunOptions { file_and_arguments, bundle: Some(Arc::new(bundle)), ..RunOptions::default() };
    Some(super::run::run_built(toolchain, &options, program))
}
