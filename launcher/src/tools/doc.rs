//! `crsn doc`: looking a name up in the instruction tables and the standard library.

use crsn_tools::doc;

use crate::failure::{self, Failure, Status};
use crate::toolchain::Toolchain;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Print the whole reference, as Markdown
    #[arg(long, conflicts_with = "name")]
    markdown: bool,

    /// An instruction, constant, condition, extension, or a routine or module of the library.
    /// Without one, the index is printed
    name: Option<String>,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let registry = &toolchain.registry;
    failure::print(match options.name.as_deref() {
        None if options.markdown => doc::reference(registry),
        None => doc::index(registry),
        Some(name) => doc::look_up(registry, name).map_err(Failure::usage)?,
    })?;
    Ok(Status::SUCCESS)
}
