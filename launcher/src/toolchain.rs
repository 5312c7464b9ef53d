//! What every subcommand works with.

use crsn::{Hook, Registry};

pub(crate) struct Toolchain {
    pub registry: Registry,
    /// Those of the added extensions, made anew for each run.
    pub hooks: Vec<fn() -> Box<dyn Hook>>,
}
