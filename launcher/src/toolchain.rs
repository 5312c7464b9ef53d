//! What every subcommand works with.

use crsn::{Hook, Registry};

pub(crate) struct Toolchain {
    pub registry: Registry,
    /// The names of those that are not standard.
    pub added_extensions: Vec<&'static str>,
    /// Those of the added extensions, made anew for each run.
    pub hooks: Vec<fn() -> Box<dyn Hook>>,
}
