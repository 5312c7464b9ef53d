//! What every subcommand works with.

use crsn::{Extension, Hook, Registry};

pub(crate) struct Toolchain {
    pub registry: Registry,
    /// The names of those that are not standard.
    pub added_extensions: Vec<&'static str>,
    /// Those of the added extensions, made anew for each run.
    pub hooks: Vec<fn() -> Box<dyn Hook>>,
}

/// `crsn-web` has the same, in the same order.
pub(crate) fn standard_extensions() -> impl Iterator<Item = Extension> {
    let extensions = [
        crsn_arith::extension(),
        crsn_buf::extension(),
        crsn_stdio::extension(),
        crsn_sys::extension(),
        crsn_screen::extension(),
        crsn_sound::extension(),
    ];
    extensions.into_iter()
}
