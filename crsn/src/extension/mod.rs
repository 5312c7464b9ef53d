//! What an extension is made of: opcodes, constants and objects.
//!
//! ```
//! use crsn::extension::{Extension, Form, Opcode, RD, Reply, WR};
//! use crsn::{Assembler, Event, Machine, Registry, Settings, Source};
//!
//! const OPCODES: &[Opcode] = &[Opcode::new("ones", &[Form::new(&[WR, RD])], |b| {
//!     b.call(|_, args| Ok(Reply::int(args.value(1).count_ones().into())))
//! })
//! .help("Counts the bits that are set.")];
//!
//! let bits = Extension::new("bits").opcodes(OPCODES).constant("BYTE", 0xff);
//! let registry = Registry::new([bits])?;
//! let program = Assembler::new(&registry).assemble(Source::new("demo", "(ones r0 BYTE) (halt r0)"))?;
//! assert_eq!(Machine::new(program, Settings::default()).run()?, Event::Exited(8));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod args;
mod opcode;
mod param;
mod registry;
mod reply;
mod text;

pub use args::Args;
pub use opcode::{Form, Opcode};
pub use param::{
    CONST, FILE, FLOAT, INT, ITEM, LIST, OBJ, Param, RD, ROUTINE, RW, SINK, STRING, TEXT, UINT, WR,
};
pub use registry::{Registry, RegistryError};
pub use reply::{Outcome, Reply, Stop};
pub use text::{ITEM_FORMS, to_char};

pub use crate::asm::Syntax;
pub use crate::ir::{Binary, Compare, Unary};
pub use crate::lower::{Builder, Test, Value};
pub use crate::machine::Context;
pub use crate::object::{
    ArrayMut, Canvas, End, Handle, InputStream, Object, OutputStream, Stream, Taken,
};

pub(crate) use args::{Function, Inputs, boxed};
pub(crate) use opcode::{Directive, Flow};
pub(crate) use param::{BODY, Expects, FAR_LABEL, LABEL, NAME, PASSED, ParamKind, Repeat, WORD};
pub(crate) use reply::{Cause, MAX_REPLY_VALUES, NOTHING_WRITTEN, READ_FAILED, Reason};

/// A named group of instructions, constants and objects, to be put in a [`Registry`].
#[derive(Clone)]
#[must_use]
pub struct Extension {
    name: &'static str,
    opcodes: Vec<&'static [Opcode]>,
    constants: Vec<(&'static str, u64)>,
    devices: Vec<Device>,
}

/// An object that every machine has from its start, under a constant's name.
#[derive(Clone, Copy)]
pub(crate) struct Device {
    pub name: &'static str,
    pub create: fn() -> Box<dyn Object>,
    pub stream: Option<Stream>,
}

impl Extension {
    /// An extension with nothing in it yet.
    pub fn new(name: &'static str) -> Self {
        Self { name, opcodes: Vec::new(), constants: Vec::new(), devices: Vec::new() }
    }

    /// Adds a table of instructions.
    pub fn opcodes(mut self, table: &'static [Opcode]) -> Self {
        self.opcodes.push(table);
        self
    }

    /// Adds a predefined constant. A program may hide it with a name of its own.
    pub fn constant(mut self, name: &'static str, value: u64) -> Self {
        self.constants.push((name, value));
        self
    }

    /// Gives every machine an object whose handle is the constant `name`, as `cout` is. It cannot be deleted.
    pub fn device(mut self, name: &'static str, create: fn() -> Box<dyn Object>) -> Self {
        self.devices.push(Device { name, create, stream: None });
        self
    }

    /// [`Extension::device`] for an object that uses the machine's standard streams as `stream`
    /// says. The engines then do the usual cases inline, without calling the object.
    pub fn stream(
        mut self,
        name: &'static str,
        stream: Stream,
        create: fn() -> Box<dyn Object>,
    ) -> Self {
        self.devices.push(Device { name, create, stream: Some(stream) });
        self
    }

    /// Gives every machine a port: a stream `@name` whose other end is [`Machine::port`](crate::Machine::port).
    pub fn port(self, name: &'static str) -> Self {
        self.device(name, crate::object::new_port)
    }
}
