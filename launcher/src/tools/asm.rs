//! `crsn asm`: a program's flat list, or what becomes of it on the way to machine code.

use std::path::PathBuf;

use clap::ValueEnum;
use crsn::Stage;

use crate::failure::{self, Failure, Status};
use crate::loader::{Files, main_file};
use crate::toolchain::Toolchain;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// How far to take it
    #[arg(long, value_enum, default_value_t)]
    stage: StageName,

    /// The program (a folder is its main.csn, and - is standard input)
    file: PathBuf,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum StageName {
    /// The flat list of instructions
    #[default]
    List,
    /// Primitive operations, as the instructions build them
    Ir,
    /// Primitive operations, after the passes
    #[value(alias = "optimized")]
    Optimised,
    /// The interpreter's format
    Ops,
    /// The optimiser's graph
    Ssa,
    /// Machine code
    Native,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let program = Files::new(&main_file(&options.file), false).assemble(&toolchain.registry)?;
    let stage = match options.stage {
        // It can be long, and is written as it is made.
        StageName::List => return failure::print(program).map(|()| Status::SUCCESS),
        StageName::Ir => Stage::Ir,
        StageName::Optimised => Stage::Optimised,
        StageName::Ops => Stage::Ops,
        StageName::Ssa => Stage::Ssa,
        StageName::Native => Stage::Native,
    };
    failure::print(program.listing(stage).map_err(Failure::usage)?)?;
    Ok(Status::SUCCESS)
}
