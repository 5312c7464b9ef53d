//! The instruction set of a page.

use crsn::{Extension, Registry};

/// The standard extensions and these, in the launcher's order, which decides the devices' handles.
///
/// # Panics
/// If two of them define one name.
pub(crate) fn registry(added: impl IntoIterator<Item = Extension>) -> Registry {
    let standard = [
        crsn_arith::extension(),
        crsn_buf::extension(),
        crsn_stdio::extension(),
        crsn_sys::extension(),
        crsn_screen::extension(),
        crsn_sound::extension(),
    ];
    Registry::new(standard.into_iter().chain(added)).unwrap_or_else(|error| panic!("{error}"))
}
