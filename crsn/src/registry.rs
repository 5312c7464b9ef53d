//! The instruction set: the built-ins, and what the extensions add.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use hashbrown::HashMap;

use crate::builtin;
use crate::opcode::{Device, Extension, Opcode};
use crate::runtime::{Context, Handle};

/// The instructions, constants and objects that programs can use. Clones share one table.
#[derive(Clone)]
pub struct Registry(Arc<Tables>);

#[derive(Default)]
struct Tables {
    extensions: Vec<Extension>,
    opcodes: HashMap<&'static str, &'static Opcode>,
    /// By the name without its `XX`.
    families: HashMap<&'static str, &'static Opcode>,
    constants: HashMap<&'static str, u64>,
    devices: Vec<Device>,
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
    /// The built-in instructions and those of `extensions`. A name registered twice is an error.
    pub fn new(extensions: impl IntoIterator<Item = Extension>) -> Result<Self, RegistryError> {
        let mut tables = Tables::default();
        tables.opcodes.reserve(256);
        tables.constants.reserve(256);
        for extension in std::iter::once(builtin::extension()).chain(extensions) {
            tables.add(&extension).map_err(|(name, problem)| RegistryError {
                extension: extension.name,
                name,
                problem,
            })?;
            tables.extensions.push(extension);
        }
        Ok(Self(Arc::new(tables)))
    }

    /// Every instruction with the name of its extension, in the order registered.
    pub fn opcodes(&self) -> impl Iterator<Item = (&'static str, &'static Opcode)> + '_ {
        self.0.extensions.iter().flat_map(|extension| {
            extension.opcodes.iter().copied().flatten().map(|opcode| (extension.name, opcode))
        })
    }

    /// Every predefined constant as its extension's name, its own name and its value, in the order
    /// registered.
    pub fn constants(&self) -> impl Iterator<Item = (&'static str, &'static str, u64)> + '_ {
        self.0.extensions.iter().flat_map(|extension| {
            let devices = extension.devices.iter().map(|device| device.name);
            let names = devices.chain(extension.constants.iter().map(|&(name, _)| name));
            names.map(|name| (extension.name, name, self.0.constants[name]))
        })
    }

    /// The instruction that a mnemonic names, in any letter case: `add`, `ld8` or `ldXX`.
    pub fn opcode(&self, mnemonic: &str) -> Option<&'static Opcode> {
        let family =
            || self.0.families.get(mnemonic.to_ascii_lowercase().strip_suffix("xx")?).copied();
        self.sized_opcode(mnemonic).map(|(opcode, _)| opcode).or_else(family)
    }

    /// The value of a predefined constant.
    pub fn constant(&self, name: &str) -> Option<u64> {
        self.0.constants.get(name).copied()
    }

    /// The instruction and, for a family, the width as typed.
    pub(crate) fn sized_opcode(&self, mnemonic: &str) -> Option<(&'static Opcode, u64)> {
        if let Some(&opcode) = self.0.opcodes.get(mnemonic) {
            return Some((opcode, 0));
        }
        if mnemonic.bytes().any(|byte| byte.is_ascii_uppercase()) {
            return self.sized_opcode(&mnemonic.to_ascii_lowercase());
        }
        let (stem, width) =
            mnemonic.split_at(mnemonic.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        Some((self.0.families.get(stem)?, width.parse().ok()?))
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

impl Tables {
    /// Fails with the name at fault and what is wrong with it.
    fn add(&mut self, extension: &Extension) -> Result<(), (&'static str, &'static str)> {
        const TWICE: &str = "is registered twice";
        for opcode in extension.opcodes.iter().copied().flatten() {
            let (table, key) = match opcode.widths {
                Some(_) => {
                    (&mut self.families, opcode.name().strip_suffix("XX").unwrap_or_default())
                }
                None => (&mut self.opcodes, opcode.name()),
            };
            if key.is_empty() || key.bytes().any(|byte| byte.is_ascii_uppercase() || byte == b'.') {
                return Err((
                    opcode.name(),
                    "must be in lower case with no period, and end in XX if it has widths",
                ));
            }
            if table.insert(key, opcode).is_some() {
                return Err((opcode.name(), TWICE));
            }
        }
        let handles = (self.devices.len()..).map(|index| Handle::first_at(index).value());
        let devices = extension.devices.iter().map(|device| device.name).zip(handles);
        for (name, value) in devices.chain(extension.constants.iter().copied()) {
            if self.constants.insert(name, value).is_some() {
                return Err((name, TWICE));
            }
        }
        self.devices.extend(&extension.devices);
        Ok(())
    }
}
