//! A group of instructions, constants and devices under one name.

use std::time::Duration;

use super::row::Opcode;
use crate::runtime::{Context, CreateMap, Keyed, Object, RegionKey, RegionSpec, new_port};

/// A named group of instructions, constants and objects, to be put in a
/// [`Registry`](crate::Registry).
#[derive(Clone)]
#[must_use]
pub struct Extension {
    pub(crate) name: &'static str,
    pub(crate) opcodes: Vec<&'static [Opcode]>,
    pub(crate) constants: Vec<(&'static str, u64)>,
    pub(crate) devices: Vec<Device>,
    pub(crate) reports_handles: bool,
    pub(crate) busy_until: fn(&mut Context) -> Duration,
    pub(crate) create_map: Option<CreateMap>,
    pub(crate) floats: Vec<u64>,
    pub(crate) names_all_flags: bool,
    /// `None` if all its names are.
    reserved: Option<&'static str>,
}

/// An object that every machine has from its start, under a constant's name.
#[derive(Clone, Copy)]
pub(crate) struct Device {
    pub name: &'static str,
    pub create: fn() -> Box<dyn Object>,
    /// Its region, whether it writes to that, and the highest value that goes straight through.
    pub buffering: Option<(RegionSpec, bool, u64)>,
}

impl Extension {
    /// An extension with nothing in it yet.
    pub fn new(name: &'static str) -> Self {
        Self {
            name,
            opcodes: Vec::new(),
            constants: Vec::new(),
            devices: Vec::new(),
            reports_handles: false,
            busy_until: |_| Duration::ZERO,
            create_map: None,
            floats: Vec::new(),
            names_all_flags: false,
            reserved: None,
        }
    }

    /// Lets it gain instructions and constants without changing any program or host. Only the
    /// names in `reserved`, a list with white space between, are its own for good.
    ///
    /// Each of the others gives way to the same name from another extension, and a mnemonic also
    /// to a macro's parameter that is given an instruction.
    pub fn gives_way_except(self, reserved: &'static str) -> Self {
        Self { reserved: Some(reserved), ..self }
    }

    pub(crate) fn gives_way(&self, name: &str) -> bool {
        self.reserved.is_some_and(|names| names.split_whitespace().all(|it| it != name))
    }

    /// What it was called when it was made.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Adds a table of instructions.
    pub fn opcodes(mut self, table: &'static [Opcode]) -> Self {
        self.opcodes.push(table);
        self
    }

    /// Says that its instructions keep a handle only with
    /// [`Context::hold`](crate::Context::hold), or in an object that
    /// [reports it](Object::reports_handles). Without this, `(gc)` frees no object that they have
    /// made or been given.
    pub fn reports_handles(mut self) -> Self {
        self.reports_handles = true;
        self
    }

    /// Adds a predefined constant. A program may hide it with a name of its own.
    pub fn constant(mut self, name: &'static str, value: u64) -> Self {
        self.constants.push((name, value));
        self
    }

    /// Lets what the extension has begun come to its end: a program that runs past its last
    /// instruction first sleeps until this time of the machine's clock. `halt` does not.
    pub fn busy_until(self, busy_until: fn(&mut Context) -> Duration) -> Self {
        Self { busy_until, ..self }
    }

    /// Says how [`Context::create_contents`](crate::Context::create_contents) makes a map. The
    /// first extension to say so counts.
    #[doc(hidden)]
    pub fn maps(self, create: CreateMap) -> Self {
        Self { create_map: Some(create), ..self }
    }

    /// [`Extension::constant`] for a float.
    pub fn float_constant(mut self, name: &'static str, value: f64) -> Self {
        self.floats.push(value.to_bits());
        self.constant(name, value.to_bits())
    }

    /// Lets `crsn check` rely on what its rows say in [`Opcode::flags`], and take it that they
    /// free no object. A line must name each flag that can be set, or have `V(…)` for those of an
    /// integer, `F(…)` for those of a float, "failed" for those of a failed read or write but `z`,
    /// or another instruction in backquotes for that one's.
    pub fn names_all_flags(self) -> Self {
        Self { names_all_flags: true, ..self }
    }

    /// Gives every machine an object whose handle is the constant `name`, as `cout` is. It cannot
    /// be deleted.
    pub fn device(mut self, name: &'static str, create: fn() -> Box<dyn Object>) -> Self {
        self.devices.push(Device { name, create, buffering: None });
        self
    }

    /// [`Extension::device`] for an input with a buffer. A read takes the next element of the
    /// region's [window](crate::extension::Region::window), with no call. The object's own `read`
    /// is called when the window is empty or that element is above `highest`, and under a debugger.
    pub fn input_region<K: RegionKey>(
        self,
        name: &'static str,
        highest: u64,
        create: fn() -> Box<dyn Object>,
    ) -> Self {
        self.buffered_device(name, create, RegionSpec::of::<Keyed<K>>(), false, highest)
    }

    /// The counterpart of [`Extension::input_region`]: a write fills the window.
    pub fn output_region<K: RegionKey>(
        self,
        name: &'static str,
        highest: u64,
        create: fn() -> Box<dyn Object>,
    ) -> Self {
        self.buffered_device(name, create, RegionSpec::of::<Keyed<K>>(), true, highest)
    }

    pub(crate) fn buffered_device(
        mut self,
        name: &'static str,
        create: fn() -> Box<dyn Object>,
        region: RegionSpec,
        is_output: bool,
        highest: u64,
    ) -> Self {
        self.devices.push(Device { name, create, buffering: Some((region, is_output, highest)) });
        self
    }

    /// Gives every machine a port: a stream `@name` whose other end is
    /// [`Machine::port`](crate::Machine::port).
    pub fn port(self, name: &'static str) -> Self {
        self.device(name, new_port)
    }
}
