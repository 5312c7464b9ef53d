//! The instruction set of a page.

use crsn::{Extension, Registry};
use crsn_tools::standard_extensions;

/// The standard extensions and these.
///
/// # Panics
/// If two of them define one name.
pub(crate) fn registry(added: impl IntoIterator<Item = Extension>) -> Registry {
    Registry::new(standard_extensions().chain(added)).unwrap_or_else(|error| panic!("{error}"))
}
