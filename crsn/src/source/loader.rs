//! How `include` and `embed` get at files, since the core does no I/O.

use std::io;

use super::file::Source;

/// Finds the files that a program includes or embeds. A closure with the signature of
/// [`Loader::load`] is one too, which embeds nothing.
pub trait Loader {
    /// The file that `(include "path")` means when it stands in `from`.
    fn load(&self, from: &Source, path: &str) -> io::Result<Source>;

    /// The file that `(embed NAME "path")` means when it stands in `from`.
    fn embed(&self, _from: &Source, _path: &str) -> io::Result<DataFile> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "this host has no files to embed"))
    }
}

impl<F: Fn(&Source, &str) -> io::Result<Source>> Loader for F {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        self(from, path)
    }
}

/// A file that a program embeds.
#[derive(Clone, Debug)]
pub struct DataFile {
    pub(crate) identity: String,
    pub(crate) bytes: Vec<u8>,
}

impl DataFile {
    /// `identity` tells it from other files, as its canonical path would.
    pub fn new(identity: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { identity: identity.into(), bytes: bytes.into() }
    }

    /// See [`DataFile::new`].
    pub fn identity(&self) -> &str {
        &self.identity
    }

    /// Its contents.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}
