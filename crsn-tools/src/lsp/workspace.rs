//! The open documents, each analysed as a program, and the files on disk behind them.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use crsn::{DataFile, Loader, Location, MAX_SOURCE_SIZE, Registry, Source};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, Position,
    Uri,
};
use tempfile::TempDir;

use super::capabilities::Capabilities;
use super::document::{Document, identity_of};
use super::program::{Place, Program};
use super::{position, uri};

const LIBRARY_PREFIX: &str = "std/";

pub(super) struct Workspace {
    pub registry: Registry,
    pub editor: Capabilities,
    /// Finds the files that are not open.
    closed: Box<dyn Loader>,
    /// Where to look for closed files that use a name, by real path and as the editor names them.
    folders: BTreeMap<PathBuf, Uri>,
    /// What the editor called each file that it has opened, by identity.
    known_uris: BTreeMap<String, Uri>,
    documents: Vec<Document>,
    /// One for each document, in the same order.
    programs: Vec<Program>,
    /// An editor can show only files, so the standard library is copied here when it is pointed at.
    library_copy: OnceCell<Option<TempDir>>,
}

pub(super) fn is_built_in(source: &Source) -> bool {
    source.identity().starts_with(LIBRARY_PREFIX)
}

impl Workspace {
    pub fn new(registry: Registry, closed: Box<dyn Loader>) -> Self {
        Self {
            registry,
            editor: Capabilities::default(),
            closed,
            folders: BTreeMap::new(),
            known_uris: BTreeMap::new(),
            documents: Vec::new(),
            programs: Vec::new(),
            library_copy: OnceCell::new(),
        }
    }

    pub fn add_folder(&mut self, folder: Uri) {
        self.folders.extend(uri::to_path(&folder).map(|path| (identity_of(&path).into(), folder)));
    }

    pub fn remove_folder(&mut self, folder: &Uri) {
        if let Some(path) = uri::to_path(folder) {
            self.folders.remove(Path::new(&identity_of(&path)));
        }
    }

    pub fn open(&mut self, params: DidOpenTextDocumentParams) -> Uri {
        let uri = params.text_document.uri.clone();
        self.documents.retain(|document| document.uri != uri);
        let document = Document::new(params.text_document);
        self.known_uris.insert(document.identity.clone(), uri.clone());
        self.documents.push(document);
        self.analyse_all();
        uri
    }

    pub fn close(&mut self, params: DidCloseTextDocumentParams) -> Uri {
        self.documents.retain(|document| document.uri != params.text_document.uri);
        self.analyse_all();
        params.text_document.uri
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) -> Option<Uri> {
        let document =
            self.documents.iter_mut().find(|document| document.uri == params.text_document.uri)?;
        document.version = params.text_document.version;
        params.content_changes.into_iter().for_each(|change| document.apply(change));
        let identity = document.identity.clone();
        for index in 0..self.programs.len() {
            if self.programs[index].has(&identity) {
                self.programs[index] = self.analyse(self.documents[index].source());
            }
        }
        Some(params.text_document.uri)
    }

    /// Catches up with the closed files, and tells whether any has changed. Not every editor
    /// reports that, and none reports it for every folder.
    pub fn refresh(&mut self) -> bool {
        let mut has_changed = false;
        for index in 0..self.programs.len() {
            if self.programs[index].is_stale(self) {
                self.programs[index] = self.analyse(self.documents[index].source());
                has_changed = true;
            }
        }
        has_changed
    }

    fn analyse_all(&mut self) {
        self.programs =
            self.documents.iter().map(|document| self.analyse(document.source())).collect();
    }

    fn analyse(&self, main: Source) -> Program {
        Program::new(&self.registry, self, main)
    }

    pub fn open_programs(&self) -> impl Iterator<Item = &Program> {
        self.programs.iter()
    }

    /// The documents that no other includes. The rest may rely on their includer's names.
    pub fn main_files(&self) -> impl Iterator<Item = (&Document, &Program)> {
        let all = || self.documents.iter().zip(&self.programs);
        all().filter(move |(document, program)| {
            !all().any(|(other, outer)| {
                outer.has(&document.identity) && !program.has(&other.identity)
            })
        })
    }

    /// An open document, and the program that it is part of.
    pub fn find(&self, uri: &Uri) -> Option<(&Document, &Program)> {
        let (document, own) =
            self.documents.iter().zip(&self.programs).find(|(document, _)| document.uri == *uri)?;
        let mut outer = self
            .main_files()
            .filter(|(main, _)| !own.has(&main.identity))
            .map(|(_, program)| program);
        Some((document, outer.find(|program| program.has(&document.identity)).unwrap_or(own)))
    }

    /// The closed programs in the workspace's folders that include one of these definitions.
    pub fn closed_programs(&self, definitions: &BTreeSet<Place>) -> Vec<Program> {
        let mut identities = BTreeSet::new();
        self.folders.keys().for_each(|folder| find_sources(folder, &mut identities));
        (identities.iter().filter(|identity| self.document(identity).is_none()))
            .filter(|path| fs::metadata(path).is_ok_and(|it| it.len() <= MAX_SOURCE_SIZE as u64))
            .filter_map(|identity| Some(Source::new(identity, fs::read(identity).ok()?)))
            .map(|source| self.analyse(source))
            .filter(|program| definitions.iter().any(|place| program.has(&place.identity)))
            .collect()
    }

    fn document(&self, identity: &str) -> Option<&Document> {
        self.documents.iter().find(|document| document.identity == identity)
    }

    pub fn locate(&self, location: &Location) -> Option<lsp_types::Location> {
        let origin = self
            .document(location.source().identity())
            .map_or(Position::default(), Document::origin);
        Some(lsp_types::Location::new(
            self.uri(location.source())?,
            position::range(origin, location),
        ))
    }

    pub fn uri(&self, source: &Source) -> Option<Uri> {
        match self.document(source.identity()) {
            Some(document) => Some(document.uri.clone()),
            None if is_built_in(source) => uri::from_path(&self.copy_of(source)?),
            None => self.uri_of_closed(source.identity()),
        }
    }

    /// As near as can be to what the editor would call it, which may be by way of a link.
    fn uri_of_closed(&self, identity: &str) -> Option<Uri> {
        let path = Path::new(identity);
        let in_folder =
            |(real, folder): (&PathBuf, &Uri)| uri::join(folder, path.strip_prefix(real).ok()?);
        (self.known_uris.get(identity).cloned())
            .or_else(|| self.folders.iter().rev().find_map(in_folder))
            .or_else(|| uri::from_path(path))
    }

    fn copy_of(&self, module: &Source) -> Option<PathBuf> {
        // A web page has no files, and to ask for the temporary folder panics there.
        let create = || TempDir::with_prefix("crsn-std-").ok();
        let has_files = cfg!(not(target_family = "wasm"));
        let folder = self.library_copy.get_or_init(|| has_files.then(create)?).as_ref()?;
        let path = folder.path().join(module.identity().strip_prefix(LIBRARY_PREFIX)?);
        if !path.exists() {
            fs::write(&path, module.text()).ok()?;
        }
        Some(path)
    }
}

/// Adds the identities of the `.csn` files in and below a folder, except hidden ones.
fn find_sources(folder: &Path, identities: &mut BTreeSet<String>) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            find_sources(&path, identities);
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csn"))
            && path.is_file()
        {
            identities.insert(identity_of(&path));
        }
    }
}

/// Finds files as a run does, but takes an open one from the editor, saved or not.
impl Loader for Workspace {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        let including = Path::new(from.identity());
        let beside = including.parent().unwrap_or(including).join(path);
        let first_found = [beside.with_added_extension("csn"), beside]
            .into_iter()
            .map(|candidate| (self.document(&identity_of(&candidate)), candidate.is_file()))
            .find(|(document, is_file)| document.is_some() || *is_file);
        match first_found {
            Some((Some(open), _)) if !path.starts_with(LIBRARY_PREFIX) => Ok(open.source()),
            _ => {
                let found = self.closed.load(from, path)?;
                Ok(self.document(found.identity()).map_or(found, Document::source))
            }
        }
    }

    fn embed(&self, from: &Source, path: &str) -> io::Result<DataFile> {
        self.closed.embed(from, path)
    }
}
