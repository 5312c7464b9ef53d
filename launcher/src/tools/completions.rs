//! `crsn completions`

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::Cli;
use crate::failure::{self, Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The shell to write the script for
    shell: Shell,
}

pub(crate) fn run(options: &Options) -> Result<Status, Failure> {
    // `clap_complete` panics if it cannot write, so it is not given the real output.
    let mut script = Vec::new();
    clap_complete::generate(options.shell, &mut Cli::command(), "crsn", &mut script);
    failure::print(String::from_utf8_lossy(&script))?;
    Ok(Status::SUCCESS)
}
