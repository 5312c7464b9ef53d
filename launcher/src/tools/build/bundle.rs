//! A program with all its files, and its form as bytes.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::path::Path;

use crsn::{Loader, Source};

#[derive(Default)]
pub(super) struct Bundle {
    /// The main file first. A file's index is its identity, so nothing tells where it was built.
    sources: Vec<SourceFile>,
    pub assets: BTreeMap<String, Vec<u8>>,
}

struct SourceFile {
    name: String,
    text: String,
    is_self_contained: bool,
    /// Which source each path that it includes turned out to mean.
    includes: BTreeMap<String, usize>,
}

impl Bundle {
    pub fn main_source(&self) -> Source {
        self.source(0)
    }

    fn source(&self, index: usize) -> Source {
        let SourceFile { name, text, is_self_contained, .. } = &self.sources[index];
        let source = Source::new(name, text).with_identity(index.to_string());
        if *is_self_contained { source.self_contained() } else { source }
    }

    /// Numbers are 8 bytes, low byte first. A text or a list comes after its length.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::default();
        out.number(self.sources.len());
        for source in &self.sources {
            out.bytes(&source.name)
                .bytes(&source.text)
                .number(source.is_self_contained.into())
                .number(source.includes.len());
            for (path, &index) in &source.includes {
                out.bytes(path).number(index);
            }
        }
        out.number(self.assets.len());
        for (name, bytes) in &self.assets {
            out.bytes(name).bytes(bytes);
        }
        out.0
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut input = Reader(bytes);
        let sources: Vec<_> = input.list(|input| {
            Some(SourceFile {
                name: input.text()?,
                text: input.text()?,
                is_self_contained: input.number()? != 0,
                includes: input.list(|input| Some((input.text()?, input.number()?)))?,
            })
        })?;
        let assets = input.list(|input| Some((input.text()?, input.bytes()?.to_vec())))?;
        let mut indices = sources.iter().flat_map(|source| source.includes.values()).chain(&[0]);
        indices.all(|&index| index < sources.len()).then_some(Self { sources, assets })
    }
}

impl Loader for Bundle {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        let from = from.identity().parse().ok().and_then(|index: usize| self.sources.get(index));
        let index = from.and_then(|from| from.includes.get(path)).ok_or(io::ErrorKind::NotFound)?;
        Ok(self.source(*index))
    }
}

/// Fills a bundle with the sources that the assembler asks for.
pub(super) struct Packer {
    pub bundle: Bundle,
    indices: HashMap<String, usize>,
}

impl Packer {
    pub fn new(main: &Source) -> Self {
        let mut packer = Self { bundle: Bundle::default(), indices: HashMap::new() };
        packer.add(main, Path::new(main.name()).file_name().unwrap_or_default().as_ref());
        packer
    }

    pub fn include(&mut self, from: &Source, path: &str, included: &Source) {
        let from = self.indices[from.identity()];
        let typed = Path::new(path)
            .with_file_name(Path::new(included.name()).file_name().unwrap_or_default());
        let is_built_in = included.identity().starts_with("std/");
        let name = if is_built_in {
            typed
        } else {
            Path::new(&self.bundle.sources[from].name).with_file_name(typed)
        };
        let index = self.add(included, &name);
        self.bundle.sources[from].includes.insert(path.to_owned(), index);
    }

    /// `name` is what a fault will call the file: its path from the program's folder.
    fn add(&mut self, source: &Source, name: &Path) -> usize {
        let sources = &mut self.bundle.sources;
        *self.indices.entry(source.identity().to_owned()).or_insert_with(|| {
            let name = name.to_string_lossy().into_owned();
            sources.push(SourceFile {
                name,
                text: source.text().to_owned(),
                is_self_contained: source.is_self_contained(),
                includes: BTreeMap::new(),
            });
            sources.len() - 1
        })
    }
}

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, number: usize) -> &mut Self {
        self.0.extend((number as u64).to_le_bytes());
        self
    }

    fn bytes(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.number(bytes.as_ref().len()).0.extend(bytes.as_ref());
        self
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn number(&mut self) -> Option<usize> {
        u64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?).try_into().ok()
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?;
        self.0.split_off(..length)
    }

    fn text(&mut self) -> Option<String> {
        String::from_utf8(self.bytes()?.to_vec()).ok()
    }

    fn list<T, C: FromIterator<T>>(
        &mut self,
        element: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<C> {
        (0..self.number()?).map(|_| element(self)).collect()
    }
}
