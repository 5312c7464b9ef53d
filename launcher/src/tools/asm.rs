//! `crsn asm`

use std::path::PathBuf;

use crate::failure::{self, Failure, Status};
use crate::loader::Files;
use crate::toolchain::Toolchain;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The program (- is standard input)
    file: PathBuf,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    failure::print(Files::new(&options.file, false).assemble(&toolchain.registry)?)?;
    Ok(Status::SUCCESS)
}
