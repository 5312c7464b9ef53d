//! Reading a program, its includes and its other files.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crsn::{Assembler, DataFile, Loader, MAX_SOURCE_SIZE, Program, Registry, Source};
use crsn_host::StandardLibrary;

use crate::failure::Failure;
use crate::process::streams;

const EXTENSION: &str = ".csn";
/// The environment variable with more folders to look in.
const SEARCH_PATH: &str = "CRSN_PATH";
const MAX_ASSET_SIZE: usize = 256 << 20;
/// Code does not count toward `--max-memory`, and a few lines of macros can make gigabytes of it.
const MAX_SANDBOXED_INSTRUCTIONS: usize = 250_000;

/// The file that stands for a program on the command line: a folder's is its `main.csn`.
pub(crate) fn main_file(path: &Path) -> PathBuf {
    // The usual name spares a system call.
    let is_source = path.as_os_str().as_encoded_bytes().ends_with(EXTENSION.as_bytes());
    if !is_source && path != "-" && path.is_dir() { path.join("main.csn") } else { path.into() }
}

/// The files of one program.
pub(crate) struct Files {
    main: PathBuf,
    /// The program's folder, links resolved.
    folder: PathBuf,
    /// Whether nothing outside that folder may be read.
    sandboxed: bool,
    /// Where to look for what is not beside the file that asks for it.
    search_path: Vec<PathBuf>,
    /// The real path of each source read so far, by its identity.
    sources: RefCell<HashMap<String, PathBuf>>,
}

impl Files {
    /// For the program at `main`, or on standard input if that is `-`.
    pub fn new(main: &Path, sandboxed: bool) -> Self {
        let beside_main = fs::canonicalize(main)
            .ok()
            .filter(|_| main != "-")
            .and_then(|real| Some(real.parent()?.to_owned()));
        let folder = beside_main.or_else(|| fs::canonicalize(".").ok()).unwrap_or_default();
        let listed = std::env::var_os(SEARCH_PATH).filter(|_| !sandboxed).unwrap_or_default();
        let search_path = std::env::split_paths(&listed).filter(|it| it != Path::new("")).collect();
        Self { main: main.to_owned(), folder, sandboxed, search_path, sources: RefCell::default() }
    }

    /// Makes this the program's folder.
    pub fn in_folder(self, folder: &Path) -> Self {
        Self { folder: folder.to_owned(), ..self }
    }

    pub fn main_source(&self) -> Result<Source, Failure> {
        let source = if self.main == Path::new("-") {
            read_limited(streams::stdin(), MAX_SOURCE_SIZE)
                .map(|bytes| Source::new("<stdin>", bytes))
        } else {
            self.read_source(
                &self.main,
                fs::canonicalize(&self.main).unwrap_or_else(|_| self.main.clone()),
            )
        };
        source.map_err(|error| {
            Failure::usage(format!("cannot read {}: {error}", self.main.display()))
        })
    }

    pub fn assemble(&self, registry: &Registry) -> Result<Program, Failure> {
        self.assembler(registry).assemble(self.main_source()?).map_err(Failure::Assembly)
    }

    pub fn assembler<'a>(&'a self, registry: &'a Registry) -> Assembler<'a> {
        let longest = if self.sandboxed { MAX_SANDBOXED_INSTRUCTIONS } else { usize::MAX };
        Assembler::new(registry).loader(self).max_instructions(longest)
    }

    /// A file that the running program names, such as a picture, relative to the program.
    pub fn find_asset(&self, path: &str) -> io::Result<PathBuf> {
        self.allowed(&self.folder.join(path))
    }

    /// Its bytes, or just the first `enough` of them.
    pub fn read_asset(&self, path: &str, enough: usize) -> io::Result<Vec<u8>> {
        let file = open_limited(&self.find_asset(path)?, MAX_ASSET_SIZE)?;
        read_limited(file.take(enough as u64), MAX_ASSET_SIZE)
    }

    /// Where `(embed NAME "path")` in `from` looks, in order.
    pub fn places_of_data(&self, from: &Source, path: &str) -> Vec<PathBuf> {
        let sources = self.sources.borrow();
        let beside = sources.get(from.identity()).and_then(|real| real.parent());
        let folders = self.search_path.iter().map(PathBuf::as_path);
        [beside.unwrap_or(&self.folder)]
            .into_iter()
            .chain(folders)
            .map(|it| it.join(path))
            .collect()
    }

    /// Where `(include "path")` in `from` looks, in order.
    pub fn places_of_source(&self, from: &Source, path: &str) -> Vec<PathBuf> {
        let extended = self.places_of_data(from, &format!("{path}{EXTENSION}"));
        extended.into_iter().zip(self.places_of_data(from, path)).flat_map(<[_; 2]>::from).collect()
    }

    /// Whether a change at this place may restart the program, which would tell it of that.
    pub fn may_watch(&self, place: &Path) -> bool {
        let existing = place.ancestors().find(|step| step.symlink_metadata().is_ok());
        !self.sandboxed || existing.is_some_and(|step| self.is_inside(step))
    }

    fn is_inside(&self, path: &Path) -> bool {
        fs::canonicalize(path).is_ok_and(|real| real.starts_with(&self.folder))
    }

    /// The first of these places that has a file, and the real path of that.
    fn first_allowed(&self, places: Vec<PathBuf>) -> io::Result<(PathBuf, PathBuf)> {
        let mut failure = io::Error::from(io::ErrorKind::NotFound);
        for place in places {
            match self.allowed(&place) {
                Ok(real) => return Ok((place, real)),
                Err(error) if failure.kind() == io::ErrorKind::NotFound => failure = error,
                Err(_) => {}
            }
        }
        Err(failure)
    }

    fn read_source(&self, shown: &Path, real: PathBuf) -> io::Result<Source> {
        let source = Source::new(shown.to_string_lossy(), read_file(shown, MAX_SOURCE_SIZE)?)
            .with_identity(real.to_string_lossy());
        self.sources.borrow_mut().insert(source.identity().to_owned(), real);
        Ok(source)
    }

    /// The real path of a file that the program asks for, if it may read it.
    fn allowed(&self, path: &Path) -> io::Result<PathBuf> {
        const MOST_STEPS: usize = 32;
        // One answer for all that is outside, so that a guest cannot find out what exists there.
        let is_inside = |step: &Path| self.is_inside(step);
        let steps: Vec<_> =
            path.ancestors().take_while(|step| step.starts_with(&self.folder)).collect();
        if self.sandboxed
            && !((1..=MOST_STEPS).contains(&steps.len()) && steps.into_iter().all(is_inside))
        {
            return Err(io::Error::new(
                io::ErrorKind::NotFound,
                "--sandbox allows only files in the program's folder, and this is none",
            ));
        }
        // Opening a named pipe or a device could wait for good.
        fs::canonicalize(path).and_then(|real| {
            if real.is_file() {
                Ok(real)
            } else {
                Err(io::Error::other("it is not a regular file"))
            }
        })
    }
}

impl Loader for Files {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        if StandardLibrary::claims(path) {
            return StandardLibrary.load(from, path);
        }
        let (place, real) = self.first_allowed(self.places_of_source(from, path))?;

        // Messages use the path as the user would type it, unless that leads elsewhere.
        let extension =
            if place.file_name() == Path::new(path).file_name() { "" } else { EXTENSION };
        let typed = Path::new(from.name()).with_file_name(format!("{path}{extension}"));
        let shown = if fs::canonicalize(&typed).is_ok_and(|typed| typed == real) {
            typed
        } else {
            real.clone()
        };
        self.read_source(&shown, real)
    }

    fn embed(&self, from: &Source, path: &str) -> io::Result<DataFile> {
        let (_, real) = self.first_allowed(self.places_of_data(from, path))?;
        Ok(DataFile::new(real.to_string_lossy(), read_file(&real, MAX_SOURCE_SIZE)?))
    }
}

/// A file's bytes, unless there are more than `limit`, a whole number of MiB.
pub(crate) fn read_file(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    read_limited(open_limited(path, limit)?, limit)
}

fn open_limited(path: &Path, limit: usize) -> io::Result<File> {
    let file = File::open(path)?;
    if file.metadata()?.len() > limit as u64 { Err(too_large(limit)) } else { Ok(file) }
}

pub(crate) fn read_limited(reader: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut limited = reader.take(limit as u64);
    limited.read_to_end(&mut bytes)?;
    let has_more = limited.limit() == 0 && limited.into_inner().read(&mut [0])? > 0;
    if has_more { Err(too_large(limit)) } else { Ok(bytes) }
}

fn too_large(limit: usize) -> io::Error {
    io::Error::new(
        io::ErrorKind::FileTooLarge,
        format!("it is larger than the limit of {} MiB", limit >> 20),
    )
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_sandbox_watches_only_its_own_folder() {
        let scratch = tempfile::tempdir().unwrap();
        let game = scratch.path().join("game");
        fs::create_dir(&game).unwrap();
        fs::write(game.join("main.csn"), "").unwrap();
        std::os::unix::fs::symlink("../absent", game.join("link")).unwrap();
        for (name, is_own) in
            [("main.csn", true), ("not/yet.png", true), ("../absent", false), ("link", false)]
        {
            let may_watch = |sandboxed| {
                Files::new(&game.join("main.csn"), sandboxed).may_watch(&game.join(name))
            };
            assert_eq!((may_watch(false), may_watch(true)), (true, is_own), "{name}");
        }
    }
}
