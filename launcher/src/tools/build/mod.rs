//! `crsn build`: a copy of this executable with a program at its end.

mod bundle;
mod payload;

use std::cell::RefCell;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crsn::{Assembler, Loader, Program, Source};

use super::replace::replace;
use crate::Toolchain;
use crate::cli::RunOptions;
use crate::failure::{Failure, Status};
use crate::loader::Files;
use bundle::Bundle;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The program (- is standard input)
    file: PathBuf,

    /// The executable to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let files = Files::new(&options.file, false);
    let main = files.main_source()?;
    let packer = RefCell::new(bundle::Packer::new(&main));
    let packing = |from: &Source, path: &str| {
        files.load(from, path).inspect(|to| packer.borrow_mut().include(from, path, to))
    };
    let program = Assembler::new(&toolchain.registry)
        .loader(&packing)
        .assemble(main)
        .map_err(Failure::Assembly)?;

    let mut bundle = packer.into_inner().bundle;
    for name in program.assets() {
        if !bundle.assets.contains_key(name) {
            let bytes = files
                .read_asset(name)
                .map_err(|error| Failure::usage(format!("cannot read {name}: {error}")))?;
            bundle.assets.insert(name.to_owned(), bytes);
        }
    }
    let written =
        check_is_no_input(&options.output, &program).and_then(|()| write(&options.output, &bundle));
    written.map_err(|error| {
        Failure::usage(format!("cannot write {}: {error}", options.output.display()))
    })?;
    Ok(Status::SUCCESS)
}

fn check_is_no_input(output: &Path, program: &Program) -> io::Result<()> {
    let Ok(output) = fs::canonicalize(output) else { return Ok(()) };
    let main = Path::new(program.sources()[0].identity());
    let sources = program.sources().iter().map(|source| PathBuf::from(source.identity()));
    let assets = program.assets().map(|name| main.parent().unwrap_or(main).join(name));
    let mut inputs = sources.chain(assets).chain(std::env::current_exe());
    if inputs.any(|input| fs::canonicalize(input).is_ok_and(|input| input == output)) {
        return Err(io::Error::other("it is one of the files that go into the executable"));
    }
    Ok(())
}

fn write(output: &Path, bundle: &Bundle) -> io::Result<()> {
    let mut launcher = File::open(std::env::current_exe()?)?;
    replace(output, |executable| {
        io::copy(&mut launcher, executable)?;
        payload::append(executable, &bundle.to_bytes())?;
        executable.set_permissions(launcher.metadata()?.permissions())
    })
}

/// Runs the program that is built into this executable, if there is one.
pub(crate) fn run_built_in(toolchain: &Toolchain) -> Option<Result<Status, Failure>> {
    let executable = std::env::current_exe().ok()?;
    let payload = payload::read(&mut File::open(&executable).ok()?)?;
    let Some(bundle) = payload.ok().and_then(|bytes| Bundle::from_bytes(&bytes)) else {
        return Some(Err(Failure::usage(format!(
            "the program in {} is damaged",
            executable.display()
        ))));
    };
    let program =
        match Assembler::new(&toolchain.registry).loader(&bundle).assemble(bundle.main_source()) {
            Ok(program) => program,
            Err(errors) => return Some(Err(Failure::Assembly(errors))),
        };
    let file_and_arguments =
        std::iter::once(executable.into()).chain(std::env::args_os().skip(1)).collect();
    let options = RunOptions {
        file_and_arguments,
        built_in_assets: bundle.assets.into(),
        ..RunOptions::default()
    };
    Some(crate::run::run_built(toolchain, &options, program))
}
