//! `crsn playground`: a web page for trying the language with nothing installed.

use std::path::PathBuf;

use clap::ValueHint;

use crate::failure::{Failure, Status};
use crate::toolchain::Toolchain;
use crate::web::{self, MachineOption};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The page to write
    #[arg(short, long, value_name = "OUT.html", value_hint = ValueHint::FilePath)]
    output: PathBuf,

    #[command(flatten)]
    machine: MachineOption,

    /// The language server that goes with --machine
    #[arg(long, value_name = "F.wasm", value_hint = ValueHint::FilePath)]
    language_server: Option<PathBuf>,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let output = &options.output;
    if !web::is_page(output) {
        let why = "the playground is a web page, so its name has to end in .html";
        return Err(Failure::usage(format!("cannot write {}: {why}", output.display())));
    }
    options.machine.check(toolchain, None)?;
    let page = web::playground(&options.machine, options.language_server.as_deref())?;
    web::write(output, &page).map(|()| Status::SUCCESS)
}
