//! The instruction set: the built-ins, and what the extensions add.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use hashbrown::HashMap;

use crate::builtin;
use crate::flags::Flags;
use crate::opcode::{Device, Extension, Opcode, settable_flags};
use crate::runtime::{Context, CreateMap, Handle};

/// The instructions, constants and objects that programs can use. Clones share one table.
#[derive(Clone)]
pub struct Registry(Arc<Tables>);

#[derive(Default)]
struct Tables {
    extensions: Vec<Extension>,
    opcodes: Claims<&'static Opcode>,
    /// By the name without its `XX`.
    families: Claims<&'static Opcode>,
    constants: Claims<u64>,
    devices: Vec<Device>,
}

/// The names of one kind, each with its meaning and the position of the extension that has it.
struct Claims<T> {
    held: HashMap<&'static str, (T, usize)>,
    /// What has given way. The standard library was written for these, and goes on using them.
    displaced: HashMap<&'static str, T>,
}

impl<T> Default for Claims<T> {
    fn default() -> Self {
        Self { held: HashMap::new(), displaced: HashMap::new() }
    }
}

impl<T: Copy> Claims<T> {
    fn get(&self, key: &str, reader: Reader) -> Option<T> {
        let displaced = (reader == Reader::Library).then(|| self.displaced.get(key)).flatten();
        displaced.or_else(|| self.held.get(key).map(|(value, _)| value)).copied()
    }

    fn is_held_by(&self, key: &str, extension: usize) -> bool {
        self.held.get(key).is_some_and(|&(_, holder)| holder == extension)
    }

    /// Fails if the name is taken, unless just one of the two extensions gives way.
    fn claim(
        &mut self,
        key: &'static str,
        claim: (T, usize),
        gives_way: impl Fn(usize) -> bool,
    ) -> Result<(), &'static str> {
        let Some(earlier) = self.held.insert(key, claim) else { return Ok(()) };
        let [winner, loser] = match [earlier.1, claim.1].map(gives_way) {
            [true, false] => [claim, earlier],
            [false, true] => [earlier, claim],
            _ => return Err("is registered twice"),
        };
        self.held.insert(key, winner);
        self.displaced.insert(key, loser.0);
        Ok(())
    }
}

/// Whose text a name stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reader {
    Program,
    Library,
}

/// Why a set of extensions does not make an instruction set.
#[derive(Clone, Debug)]
pub struct RegistryError {
    extension: &'static str,
    name: &'static str,
    problem: &'static str,
}

impl fmt::Display for RegistryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` of the extension `{}` {}", self.name, self.extension, self.problem)
    }
}

impl std::error::Error for RegistryError {}

impl Registry {
    /// The built-in instructions and those of `extensions`. A name registered twice is an error,
    /// unless one of the two [gives way](Extension::gives_way_except).
    pub fn new(extensions: impl IntoIterator<Item = Extension>) -> Result<Self, RegistryError> {
        let mut tables = Tables::default();
        tables.opcodes.held.reserve(256);
        tables.constants.held.reserve(256);
        for extension in std::iter::once(builtin::extension()).chain(extensions) {
            let extension_name = extension.name;
            tables.add(extension).map_err(|(name, problem)| RegistryError {
                extension: extension_name,
                name,
                problem,
            })?;
        }
        tables.give_way_to_families();
        Ok(Self(Arc::new(tables)))
    }

    /// Every instruction with the name of its extension, in the order registered.
    pub fn opcodes(&self) -> impl Iterator<Item = (&'static str, &'static Opcode)> + '_ {
        self.0.extensions.iter().enumerate().flat_map(move |(position, extension)| {
            (extension.opcodes.iter().copied().flatten())
                .filter(move |opcode| self.0.holder(opcode) == Some(position))
                .map(move |opcode| (extension.name, opcode))
        })
    }

    /// Every predefined constant as its extension's name, its own name and its value, in the order
    /// registered.
    pub fn constants(&self) -> impl Iterator<Item = (&'static str, &'static str, u64)> + '_ {
        let constants = &self.0.constants;
        self.0.extensions.iter().enumerate().flat_map(move |(position, extension)| {
            let devices = extension.devices.iter().map(|device| device.name);
            (devices.chain(extension.constants.iter().map(|&(name, _)| name)))
                .filter(move |name| constants.is_held_by(name, position))
                .map(move |name| (extension.name, name, constants.held[name].0))
        })
    }

    /// The instruction that a mnemonic names, in any letter case: `add`, `ld8` or `ldXX`.
    pub fn opcode(&self, mnemonic: &str) -> Option<&'static Opcode> {
        let lower_case = mnemonic.to_ascii_lowercase();
        let family = || self.0.families.get(lower_case.strip_suffix("xx")?, Reader::Program);
        self.sized_opcode(&lower_case, Reader::Program).map(|(opcode, _)| opcode).or_else(family)
    }

    /// The value of a predefined constant.
    pub fn constant(&self, name: &str) -> Option<u64> {
        self.constant_for(name, Reader::Program)
    }

    pub(crate) fn constant_for(&self, name: &str, reader: Reader) -> Option<u64> {
        self.0.constants.get(name, reader)
    }

    /// The instruction and, for a family, the width as typed.
    pub(crate) fn sized_opcode(
        &self,
        mnemonic: &str,
        reader: Reader,
    ) -> Option<(&'static Opcode, u64)> {
        if let Some(opcode) = self.0.opcodes.get(mnemonic, reader) {
            return Some((opcode, 0));
        }
        if mnemonic.bytes().any(|byte| byte.is_ascii_uppercase()) {
            return self.sized_opcode(&mnemonic.to_ascii_lowercase(), reader);
        }
        let (stem, width) = split_width(mnemonic)?;
        Some((self.0.families.get(stem, reader)?, width))
    }

    /// Whether an instruction is newer than its extension's reserved names.
    pub(crate) fn gives_way(&self, opcode: &Opcode) -> bool {
        self.0.holder(opcode).is_some_and(|it| self.0.extensions[it].gives_way(opcode.name()))
    }

    /// See [`Extension::reports_handles`].
    pub(crate) fn reports_handles(&self, opcode: &Opcode) -> bool {
        let others = self.0.extensions.iter().filter(|extension| !extension.reports_handles);
        let mut tables = others.flat_map(|extension| &extension.opcodes);
        !tables.any(|table| table.as_ptr_range().contains(&std::ptr::from_ref(opcode)))
    }

    /// See [`Extension::busy_until`].
    pub(crate) fn busy_until(&self, context: &mut Context) -> Duration {
        let times = self.0.extensions.iter().map(|extension| (extension.busy_until)(context));
        times.max().unwrap_or_default()
    }

    pub(crate) fn create_map(&self) -> Option<CreateMap> {
        self.0.extensions.iter().find_map(|extension| extension.create_map)
    }

    /// The flags that an instruction may set, besides those of its `@` operands, if its extension
    /// [names them all](Extension::names_all_flags).
    #[doc(hidden)]
    pub fn settable_flags(&self, opcode: &Opcode) -> Option<Flags> {
        let extension = &self.0.extensions[self.0.holder(opcode)?];
        extension.names_all_flags.then(|| settable_flags(opcode, &|name| self.opcode(name)))
    }

    pub(crate) fn is_float_constant(&self, value: u64) -> bool {
        self.0.extensions.iter().any(|extension| extension.floats.contains(&value))
    }

    pub(crate) fn devices(&self) -> &[Device] {
        &self.0.devices
    }
}

impl Default for Registry {
    /// The built-in instructions alone.
    fn default() -> Self {
        Self::new([]).expect("the built-in names are distinct")
    }
}

/// `ld8` as `ld` and 8.
fn split_width(mnemonic: &str) -> Option<(&str, u64)> {
    let (stem, width) =
        mnemonic.split_at(mnemonic.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    Some((stem, width.parse().ok()?))
}

/// What an instruction is filed under: a family's name has no `XX`.
fn key_of(opcode: &Opcode) -> &'static str {
    match opcode.widths {
        Some(_) => opcode.name().strip_suffix("XX").unwrap_or_default(),
        None => opcode.name(),
    }
}

impl Tables {
    /// The position of the extension whose instruction has this one's name.
    fn holder(&self, opcode: &Opcode) -> Option<usize> {
        let claims = if opcode.widths.is_some() { &self.families } else { &self.opcodes };
        claims.held.get(key_of(opcode)).map(|&(_, holder)| holder)
    }

    /// Fails with the name at fault and what is wrong with it.
    fn add(&mut self, extension: Extension) -> Result<(), (&'static str, &'static str)> {
        let position = self.extensions.len();
        self.extensions.push(extension);
        let extensions = &self.extensions;
        let extension = &extensions[position];
        for opcode in extension.opcodes.iter().copied().flatten() {
            let name = opcode.name();
            let key = key_of(opcode);
            if key.is_empty() || key.bytes().any(|byte| byte.is_ascii_uppercase() || byte == b'.') {
                let rule = "must be in lower case with no period, and end in XX if it has widths";
                return Err((name, rule));
            }
            let claims =
                if opcode.widths.is_some() { &mut self.families } else { &mut self.opcodes };
            (claims.claim(key, (opcode, position), |it| extensions[it].gives_way(name)))
                .map_err(|problem| (name, problem))?;
        }
        let handles = (self.devices.len()..).map(|index| Handle::first_at(index).value());
        let devices = extension.devices.iter().map(|device| device.name).zip(handles);
        for (name, value) in devices.chain(extension.constants.iter().copied()) {
            (self.constants.claim(name, (value, position), |it| extensions[it].gives_way(name)))
                .map_err(|problem| (name, problem))?;
        }
        self.devices.extend(&extension.devices);
        Ok(())
    }

    /// A new `log2` would hide one width of another extension's `logXX`.
    fn give_way_to_families(&mut self) {
        let Self { extensions, opcodes: Claims { held, displaced }, families, .. } = self;
        let hides_a_width = |name: &&str, &mut (_, holder): &mut (&Opcode, usize)| {
            let family = split_width(name).and_then(|(stem, _)| families.held.get(stem));
            family.is_some_and(|&(_, other)| other != holder && extensions[holder].gives_way(name))
        };
        displaced.extend(held.extract_if(hides_a_width).map(|(name, (opcode, _))| (name, opcode)));
    }
}
