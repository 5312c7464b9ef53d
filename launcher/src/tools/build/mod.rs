//! `crsn build`: a copy of this executable with a program at its end, or a web page.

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
use crate::web::{self, MachineOption};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The program (a folder is its main.csn, and - is standard input)
    file: PathBuf,

    /// The executable to write, or a web page if its name ends in .html
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    #[command(flatten)]
    machine: MachineOption,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let output = &match options.output.extension() {
        // Windows runs no file without one.
        None if cfg!(windows) => options.output.with_extension("exe"),
        _ => options.output.clone(),
    };
    let is_page = web::is_page(output);
    if !is_page && (options.machine.file().is_some() || is_xhtml(output)) {
        let why = "a web page's name has to end in .html";
        return Err(Failure::usage(format!("cannot write {}: {why}", output.display())));
    }
    let outputs = Outputs::default();
    outputs.add(output, Role::Executable);
    let main = main_file(&options.file);
    let (bundle, program) = packing::pack(&toolchain.registry, &main, &outputs)?;
    let kind = if is_page { "page" } else { "executable" };
    outputs.check_clashes().map_err(|failure| match failure {
        Failure::Message(status, why) => {
            Failure::Message(status, format!("{why}, and has to go into the {kind}"))
        }
        failure => failure,
    })?;
    if !is_page {
        return write(output, &bundle).map(|()| Status::SUCCESS);
    }
    options.machine.check(toolchain, Some(&bundle))?;
    web::warn_of_missing_system(&program);
    let page = web::program_page(&main, &bundle, &options.machine)?;
    web::write(output, &page).map(|()| Status::SUCCESS)
}

/// Whoever asks for one means no executable, and a browser would not take our page for one.
fn is_xhtml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xhtml"))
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
