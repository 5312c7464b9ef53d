//! How `include` gets at files, since the core does no I/O.

use std::io;

use super::file::Source;

/// Finds the files that a program includes. A closure with the same signature is one too.
pub trait Loader {
    /// The file that `(include "path")` means when it stands in `from`.
    fn load(&self, from: &Source, path: &str) -> io::Result<Source>;
}

impl<F: Fn(&Source, &str) -> io::Result<Source>> Loader for F {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        self(from, path)
    }
}
