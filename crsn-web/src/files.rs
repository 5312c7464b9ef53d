//! The playground's files: the text in its editor, and the examples with all that they use.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crsn::{DataFile, Loader, Source};
use crsn_host::StandardLibrary;

/// By their paths, such as `/screen/maze.csn`. Its clones hold the same files.
#[derive(Clone, Default)]
pub(crate) struct Files(Arc<Mutex<HashMap<String, Vec<u8>>>>);

impl Files {
    fn all(&self) -> MutexGuard<'_, HashMap<String, Vec<u8>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn missing() -> io::Error {
        io::Error::new(io::ErrorKind::NotFound, "this page has no such file")
    }

    pub fn insert(&self, path: String, bytes: &[u8]) {
        self.all().insert(path, bytes.to_vec());
    }

    /// The file at `path`, as seen from the file at `from`.
    pub fn read(&self, from: &str, path: &str) -> io::Result<Vec<u8>> {
        self.all().get(&resolve(from, path)).cloned().ok_or_else(Self::missing)
    }

    pub fn main_source(&self, path: &str) -> io::Result<Source> {
        let name = path.rsplit('/').next().unwrap_or(path);
        Ok(Source::new(name, self.read("/", path)?).with_identity(path))
    }
}

impl Loader for Files {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        if StandardLibrary::claims(path) {
            return StandardLibrary.load(from, path);
        }
        let load = |path: &str| {
            let name = Path::new(from.name()).with_file_name(path);
            let source = Source::new(name.to_string_lossy(), self.read(from.identity(), path)?);
            Ok(source.with_identity(resolve(from.identity(), path)))
        };
        load(&format!("{path}.csn")).or_else(|_: io::Error| load(path))
    }

    fn embed(&self, from: &Source, path: &str) -> io::Result<DataFile> {
        Ok(DataFile::new(resolve(from.identity(), path), self.read(from.identity(), path)?))
    }
}

fn resolve(from: &str, path: &str) -> String {
    let (folder, _) = from.rsplit_once('/').filter(|_| !path.starts_with('/')).unwrap_or_default();
    let mut names = vec![""];
    for name in folder.split('/').chain(path.split('/')) {
        match name {
            "" | "." => {}
            ".." => names.truncate((names.len() - 1).max(1)),
            _ => names.push(name),
        }
    }
    names.join("/")
}
