//! Which files see which names.
//!
//! A file is assembled once, so a name means what it does in the file where its text stands, also
//! in a macro that is used elsewhere. A *namespace* is the main file, a self-contained one or one
//! that is included `as` a name, with the files that it is the first to include plainly.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;
use smol_str::{SmolStr, format_smolstr};

use crate::source::{FileId, Source};

/// What a name is of. A self-contained file shares its code, and keeps its other names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    /// Routines and far labels.
    Code,
    /// Constants, variables, aliases, macros and namespaces.
    Name,
}

/// How well a file sees a definition. The first hides the others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Nearness {
    Own,
    Included,
    Library,
    /// A self-contained file may call its includer's routines.
    Includer,
}

/// The definitions of all files by name, each with its file.
pub(crate) struct Table<T>(HashMap<SmolStr, SmallVec<[(FileId, T); 1]>>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T> Table<T> {
    pub fn insert(&mut self, file: FileId, name: &str, value: T) {
        self.0.entry(name.into()).or_default().push((file, value));
    }

    pub fn namesakes(&self, name: &str) -> &[(FileId, T)] {
        self.0.get(name).map_or(&[], |namesakes| namesakes)
    }

    pub fn remove(&mut self, name: &str, is_it: impl Fn(&T) -> bool) {
        if let Some(namesakes) = self.0.get_mut(name) {
            namesakes.retain(|(_, value)| !is_it(value));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &str, &T)> {
        self.0.iter().flat_map(|(name, namesakes)| {
            namesakes.iter().map(move |(file, value)| (*file, name.as_str(), value))
        })
    }
}

struct File {
    /// The first file of its namespace, which stands for that.
    root: FileId,
    /// The namespace whose labels it shares: its own, or for a self-contained one its includer's.
    host: FileId,
    /// What listings and call stacks put before its names, such as `map.`.
    prefix: SmolStr,
    is_self_contained: bool,
    is_standard: bool,
    plain_includes: Vec<FileId>,
}

#[derive(Default)]
pub(crate) struct Namespaces {
    files: Vec<File>,
    /// For each root, and each other file that has been given a name: itself and all that it
    /// includes plainly, directly or not.
    contents: HashMap<FileId, HashSet<FileId>>,
    /// The files that have been given names.
    pub named: Table<FileId>,
}

/// Building it.
impl Namespaces {
    /// Adds the next file. Only the main one has no includer.
    pub fn add(&mut self, source: &Source, includer: Option<FileId>, name: Option<&str>) {
        let id = FileId(self.files.len() as u32);
        let is_self_contained = source.is_self_contained();
        let outer = includer.map(|includer| self.file(includer));
        let joined = outer.filter(|_| name.is_none());
        let outer_prefix = outer.map(|outer| outer.prefix.clone()).unwrap_or_default();
        let file = File {
            root: joined.filter(|_| !is_self_contained).map_or(id, |joined| joined.root),
            host: joined.map_or(id, |joined| joined.host),
            prefix: match name {
                Some(name) => format_smolstr!("{outer_prefix}{name}."),
                None if is_self_contained => SmolStr::default(),
                None => outer_prefix,
            },
            is_self_contained,
            is_standard: is_self_contained && source.name().starts_with("std/"),
            plain_includes: Vec::new(),
        };
        if file.root == id {
            self.contents.insert(id, HashSet::from([id]));
        }
        self.files.push(file);
    }

    pub fn include_plainly(&mut self, includer: FileId, included: FileId) {
        self.files[includer.0 as usize].plain_includes.push(included);
        for contents in self.contents.values_mut().filter(|it| it.contains(&includer)) {
            gather(&self.files, included, contents);
        }
    }

    pub fn include_as(&mut self, includer: FileId, included: FileId, name: &str) {
        gather(&self.files, included, self.contents.entry(included).or_default());
        self.named.insert(includer, name, included);
    }
}

/// Adds a file and all that it includes plainly.
fn gather(files: &[File], first: FileId, contents: &mut HashSet<FileId>) {
    let mut work = vec![first];
    while let Some(file) = work.pop() {
        if contents.insert(file) {
            work.extend(&files[file.0 as usize].plain_includes);
        }
    }
}

/// Asking it.
impl Namespaces {
    fn file(&self, id: FileId) -> &File {
        &self.files[id.0 as usize]
    }

    pub fn root(&self, file: FileId) -> FileId {
        self.file(file).root
    }

    pub fn host(&self, file: FileId) -> FileId {
        self.file(file).host
    }

    /// Whether it is a module of `std/`.
    pub fn is_standard(&self, file: FileId) -> bool {
        self.file(file).is_standard
    }

    /// A name of that file, as the main file would write it.
    pub fn full_name(&self, file: FileId, name: &str) -> SmolStr {
        match self.file(file).prefix.as_str() {
            "" => name.into(),
            prefix => format_smolstr!("{prefix}{name}"),
        }
    }

    /// The definition of a name in a file's own namespace.
    pub fn own<'t, T>(&self, table: &'t Table<T>, file: FileId, name: &str) -> Option<&'t T> {
        let is_own = |(other, _): &&(FileId, T)| self.root(*other) == self.root(file);
        table.namesakes(name).iter().find(is_own).map(|(_, value)| value)
    }

    /// What a word in that file means.
    pub fn find<'t, T>(
        &self,
        table: &'t Table<T>,
        file: FileId,
        word: &str,
        sort: Sort,
    ) -> Option<&'t T> {
        self.candidates(table, file, word, sort).first().map(|&(_, value)| value)
    }

    /// All that it could mean, nearest first. Only if the whole word is no name is it read as
    /// `NAMESPACE.thing`.
    pub fn candidates<'t, T>(
        &self,
        table: &'t Table<T>,
        file: FileId,
        mut word: &str,
        sort: Sort,
    ) -> SmallVec<[(Nearness, &'t T); 2]> {
        let mut viewer = self.root(file);
        loop {
            let found = self.seen(table, viewer, word, sort);
            let inner = found.is_empty().then(|| self.enter(viewer, word)).flatten();
            let Some(inner) = inner else { return found };
            (viewer, word) = inner;
        }
    }

    /// For `NAMESPACE.thing`, the file of that name, and `thing`.
    pub fn enter<'w>(&self, viewer: FileId, word: &'w str) -> Option<(FileId, &'w str)> {
        let (name, rest) = word.split_once('.')?;
        let &(_, &file) = self.seen(&self.named, viewer, name, Sort::Name).first()?;
        Some((file, rest))
    }

    fn seen<'t, T>(
        &self,
        table: &'t Table<T>,
        viewer: FileId,
        name: &str,
        sort: Sort,
    ) -> SmallVec<[(Nearness, &'t T); 2]> {
        let mut found: SmallVec<[_; 2]> = (table.namesakes(name).iter())
            .filter_map(|(file, value)| Some((self.nearness(viewer, *file, sort)?, value)))
            .collect();
        found.sort_by_key(|&(nearness, _)| nearness);
        found
    }

    fn nearness(&self, viewer: FileId, defining: FileId, sort: Sort) -> Option<Nearness> {
        let root = self.root(defining);
        if root == viewer {
            return Some(Nearness::Own);
        }
        let is_in = |viewer| self.contents[&viewer].contains(&defining);
        if sort == Sort::Name && self.file(root).is_self_contained {
            None
        } else if is_in(viewer) {
            Some(if self.is_standard(defining) { Nearness::Library } else { Nearness::Included })
        } else {
            let File { host, is_self_contained, is_standard, .. } = *self.file(viewer);
            (sort == Sort::Code && is_self_contained && !is_standard && is_in(host))
                .then_some(Nearness::Includer)
        }
    }

    /// How `file` writes a name that `defining` has, if it can.
    pub fn spell(&self, file: FileId, defining: FileId, name: &str, sort: Sort) -> Option<String> {
        let viewer = self.root(file);
        if self.nearness(viewer, defining, sort).is_some() {
            return Some(name.into());
        }
        let leads_there = |&(includer, _, &included): &(FileId, &str, &FileId)| {
            self.nearness(viewer, includer, Sort::Name).is_some()
                && self.nearness(included, defining, sort).is_some()
        };
        let namespace = self.named.iter().filter(leads_there).map(|(_, name, _)| name).min()?;
        Some(format!("{namespace}.{name}"))
    }

    /// The names in a table that `file` can use, as it writes them.
    pub fn spellings<T>(&self, table: &Table<T>, file: FileId, sort: Sort) -> Vec<String> {
        let spell = |(defining, name, _)| self.spell(file, defining, name, sort);
        table.iter().filter_map(spell).collect()
    }
}
