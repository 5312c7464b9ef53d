//! A program with all its files, and its form as bytes.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::path::Path;

use crsn::{Assembler, AssemblyError, DataFile, Loader, Program, Registry, Source};

/// A program with its includes and the files that it loads, as a built executable or a web page
/// carries it.
///
/// ```
/// use std::io;
///
/// use crsn::{Machine, Registry, Settings, Source};
/// use crsn_host::{Bundle, StandardLibrary};
///
/// let registry = Registry::default();
/// let main = Source::new("main.csn", "(halt 7)");
/// let (mut bundle, program) = Bundle::pack(&registry, main, &StandardLibrary)?;
/// for name in program.assets() {
///     bundle.add_asset(name, std::fs::read(name)?);
/// }
/// let bytes = bundle.to_bytes();
///
/// let bundle = Bundle::from_bytes(&bytes).ok_or("damaged")?;
/// let mut machine = Machine::new(bundle.assemble(&registry)?, Settings::default());
/// machine.context().set_asset_reader(move |name, _| {
///     bundle.asset(name).map(Vec::from).ok_or(io::ErrorKind::NotFound.into())
/// });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Bundle {
    /// The main file first. A file's index is its identity, so nothing tells where it was built.
    sources: Vec<SourceFile>,
    assets: BTreeMap<String, Vec<u8>>,
}

struct SourceFile {
    name: String,
    text: String,
    is_self_contained: bool,
    /// Which source each path that it includes turned out to mean.
    includes: BTreeMap<String, usize>,
    /// The bytes at each path that it embeds.
    embedded: BTreeMap<String, Vec<u8>>,
}

impl Bundle {
    /// Assembles a program, and keeps each source that it turns out to need.
    pub fn pack(
        registry: &Registry,
        main: Source,
        loader: &dyn Loader,
    ) -> Result<(Self, Program), AssemblyError> {
        let packer = Packer::new(loader, &main);
        let program = Assembler::new(registry).loader(&packer).assemble(main)?;
        Ok((packer.finish(), program))
    }

    /// Adds a file, under the name by which the program loads it.
    pub fn add_asset(&mut self, name: &str, bytes: Vec<u8>) {
        self.assets.insert(name.into(), bytes);
    }

    /// The file that was added under this name.
    pub fn asset(&self, name: &str) -> Option<&[u8]> {
        self.assets.get(name).map(Vec::as_slice)
    }

    /// The program again, from the sources in here alone.
    pub fn assemble(&self, registry: &Registry) -> Result<Program, AssemblyError> {
        Assembler::new(registry).loader(self).assemble(self.source(0))
    }

    fn source(&self, index: usize) -> Source {
        let SourceFile { name, text, is_self_contained, .. } = &self.sources[index];
        let source = Source::new(name, text).with_identity(index.to_string());
        if *is_self_contained { source.self_contained() } else { source }
    }

    fn file_of(&self, source: &Source) -> Option<&SourceFile> {
        self.sources.get(source.identity().parse::<usize>().ok()?)
    }

    /// Its form as bytes, which only the same version of this crate is sure to read.
    pub fn to_bytes(&self) -> Vec<u8> {
        // Numbers are 8 bytes, low byte first. A text or a list comes after its length.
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
            out.files(&source.embedded);
        }
        out.files(&self.assets);
        out.0
    }

    /// `None` if the bytes are damaged.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut input = Reader(bytes);
        let sources: Vec<_> = input.list(|input| {
            Some(SourceFile {
                name: input.text()?,
                text: input.text()?,
                is_self_contained: input.number()? != 0,
                includes: input.list(|input| Some((input.text()?, input.number()?)))?,
                embedded: input.files()?,
            })
        })?;
        let assets = input.files()?;
        let mut indices = sources.iter().flat_map(|source| source.includes.values()).chain(&[0]);
        indices.all(|&index| index < sources.len()).then_some(Self { sources, assets })
    }
}

impl Loader for Bundle {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        let index = self.file_of(from).and_then(|from| from.includes.get(path));
        Ok(self.source(*index.ok_or(io::ErrorKind::NotFound)?))
    }

    fn embed(&self, from: &Source, path: &str) -> io::Result<DataFile> {
        let bytes = self.file_of(from).and_then(|from| from.embedded.get(path));
        let identity = format!("{}:{path}", from.identity());
        Ok(DataFile::new(identity, bytes.ok_or(io::ErrorKind::NotFound)?.clone()))
    }
}

/// A loader that puts all that another one finds in a bundle.
struct Packer<'a> {
    loader: &'a dyn Loader,
    packed: RefCell<Packed>,
}

impl<'a> Packer<'a> {
    fn new(loader: &'a dyn Loader, main: &Source) -> Self {
        let bundle = Bundle { sources: Vec::new(), assets: BTreeMap::new() };
        let mut packed = Packed { bundle, indices: HashMap::new() };
        packed.add(main, Path::new(main.name()).file_name().unwrap_or_default().as_ref());
        Self { loader, packed: packed.into() }
    }

    fn finish(self) -> Bundle {
        self.packed.into_inner().bundle
    }
}

impl Loader for Packer<'_> {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        self.loader.load(from, path).inspect(|to| self.packed.borrow_mut().include(from, path, to))
    }

    fn embed(&self, from: &Source, path: &str) -> io::Result<DataFile> {
        let file = self.loader.embed(from, path)?;
        let Packed { bundle, indices } = &mut *self.packed.borrow_mut();
        bundle.sources[indices[from.identity()]].embedded.insert(path.into(), file.bytes().into());
        Ok(file)
    }
}

struct Packed {
    bundle: Bundle,
    /// Of the sources, by their identity.
    indices: HashMap<String, usize>,
}

impl Packed {
    fn include(&mut self, from: &Source, path: &str, included: &Source) {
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
                embedded: BTreeMap::new(),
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

    fn files(&mut self, files: &BTreeMap<String, Vec<u8>>) {
        self.number(files.len());
        for (name, bytes) in files {
            self.bytes(name).bytes(bytes);
        }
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

    fn files(&mut self) -> Option<BTreeMap<String, Vec<u8>>> {
        self.list(|input| Some((input.text()?, input.bytes()?.to_vec())))
    }

    fn list<T, C: FromIterator<T>>(
        &mut self,
        element: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<C> {
        (0..self.number()?).map(|_| element(self)).collect()
    }
}
