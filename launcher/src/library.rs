//! The standard library, which is built into the binary.

/// Each module's path and source.
pub(crate) const MODULES: &[(&str, &str)] = &[];
