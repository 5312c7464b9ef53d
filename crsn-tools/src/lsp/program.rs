//! What is known of one file with all that it includes.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::io;
use std::ops::Range;
use std::sync::Arc;

use crsn::{Analysis, Assembler, DataFile, Loader, Location, Registry, Source, Symbol};

pub(super) struct Program {
    pub analysis: Analysis,
    /// For each included file's identity, the path in the main file that leads to it.
    entrances: HashMap<String, String>,
    includes: Vec<Include>,
    embeds: Vec<Embed>,
}

/// What an `embed` found, so that it can be tried again.
struct Embed {
    from: String,
    path: String,
    found: Option<DataFile>,
}

/// A loader made of two functions.
pub(super) struct Loading<L, E> {
    pub load: L,
    pub embed: E,
}

impl<L, E> Loader for Loading<L, E>
where
    L: Fn(&Source, &str) -> io::Result<Source>,
    E: Fn(&Source, &str) -> io::Result<DataFile>,
{
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        (self.load)(from, path)
    }

    fn embed(&self, from: &Source, path: &str) -> io::Result<DataFile> {
        (self.embed)(from, path)
    }
}

/// What an `include` found, so that it can be tried again.
struct Include {
    from: String,
    path: String,
    /// The file's identity, or `None` if it could not be read.
    found: Option<String>,
}

/// A stretch of a file, as a key that holds across programs.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Place {
    pub identity: String,
    pub start: usize,
}

impl Place {
    pub fn of(location: &Location) -> Self {
        Self { identity: location.source().identity().to_owned(), start: location.range().start }
    }

    pub fn is(&self, location: &Location) -> bool {
        self.start == location.range().start && self.identity == location.source().identity()
    }
}

impl Program {
    pub fn new(registry: &Registry, loader: &dyn Loader, main: Source) -> Self {
        let main_identity = main.identity().to_owned();
        let entrances = RefCell::new(HashMap::<String, String>::new());
        let includes = RefCell::new(Vec::new());
        let load = |from: &Source, path: &str| {
            let source = loader.load(from, path);
            includes.borrow_mut().push(Include {
                from: from.identity().to_owned(),
                path: path.to_owned(),
                found: source.as_ref().ok().map(|source| source.identity().to_owned()),
            });
            let source = source?;
            let mut entrances = entrances.borrow_mut();
            let entrance =
                entrances.get(from.identity()).cloned().unwrap_or_else(|| path.to_owned());
            if source.identity() != main_identity {
                entrances.entry(source.identity().to_owned()).or_insert(entrance);
            }
            Ok(source)
        };
        let embeds = RefCell::new(Vec::new());
        let embed = |from: &Source, path: &str| {
            let file = loader.embed(from, path);
            embeds.borrow_mut().push(Embed {
                from: from.identity().to_owned(),
                path: path.to_owned(),
                found: file.as_ref().ok().cloned(),
            });
            file
        };
        let analysis = Assembler::new(registry).loader(&Loading { load, embed }).analyse(main);
        Self {
            analysis,
            entrances: entrances.into_inner(),
            includes: includes.into_inner(),
            embeds: embeds.into_inner(),
        }
    }

    /// Whether an `include` or an `embed` would now give something else. The contents themselves
    /// are compared, since a file can change and keep its size and its time.
    pub fn is_stale(&self, loader: &dyn Loader) -> bool {
        let has_changed = |embed: &Embed| {
            let now =
                self.source(&embed.from).and_then(|from| loader.embed(from, &embed.path).ok());
            now.as_ref().map(DataFile::bytes) != embed.found.as_ref().map(DataFile::bytes)
        };
        self.embeds.iter().any(has_changed)
            || self.includes.iter().any(|include| {
                let now = self.source(&include.from).map(|from| loader.load(from, &include.path));
                match (now.and_then(Result::ok), &include.found) {
                    (Some(now), Some(found)) if now.identity() == found => {
                        self.source(found).is_some_and(|before| before.text() != now.text())
                    }
                    (now, found) => now.is_some() || found.is_some(),
                }
            })
    }

    pub fn main(&self) -> &Arc<Source> {
        &self.analysis.sources()[0]
    }

    pub fn source(&self, identity: &str) -> Option<&Arc<Source>> {
        self.analysis.sources().iter().find(|source| source.identity() == identity)
    }

    pub fn has(&self, identity: &str) -> bool {
        self.source(identity).is_some()
    }

    /// The string in the main file through which a file is included.
    pub fn entrance(&self, identity: &str) -> Option<Range<usize>> {
        let quoted = format!("\"{}\"", self.entrances.get(identity)?);
        self.main().text().find(&quoted).map(|start| start..start + quoted.len())
    }

    /// Its names, with one that a macro defines at each use taken once.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol<'_>> {
        let mut seen = HashSet::new();
        self.analysis.symbols().filter(move |symbol| {
            let location = symbol.location();
            seen.insert((Arc::as_ptr(location.source()), location.range().start))
        })
    }

    /// What the name at a byte of a file stands for. In a macro that may differ from use to use.
    pub fn mentions_at(
        &self,
        identity: &str,
        offset: usize,
    ) -> impl Iterator<Item = (Location, Symbol<'_>)> {
        let source = self.source(identity).cloned();
        self.analysis.mentions().filter(move |(location, _)| {
            let range = location.range();
            // A label's `:` and an object's `@` belong to the name, as far as a cursor can tell.
            let on_sigil = || {
                offset + 1 == range.start
                    && matches!(location.source().text().as_bytes()[offset], b':' | b'@' | b'&')
            };
            source.as_ref().is_some_and(|source| Arc::ptr_eq(source, location.source()))
                && ((range.start..=range.end).contains(&offset) || on_sigil())
        })
    }
}
