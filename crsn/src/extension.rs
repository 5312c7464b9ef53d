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
//! let source = Source::new("demo", "(ones r0 BYTE) (halt r0)");
//! let program = Assembler::new(&registry).assemble(source)?;
//! assert_eq!(Machine::new(program, Settings::default()).run()?, Event::Exited(8));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use crate::ir::{Binary, Compare, End, Unary};
pub use crate::opcode::{
    Builder, CONST, Extension, FILE, FLOAT, Form, INT, ITEM, LIST, OBJ, Opcode, Param, RD, ROUTINE,
    RW, SINK, STRING, Syntax, TEXT, Test, UINT, Value, WR,
};
pub use crate::operand::OPERAND_FORMS;
pub use crate::registry::{Registry, RegistryError};
pub use crate::released::{Canvas, Stream};
pub use crate::runtime::{
    Allocates, Args, ArrayMut, Context, Edits, Element, Handle, ITEM_FORMS, MayEdit, Object,
    ObjectType, Outcome, Permission, Reads, Region, RegionKey, Reply, Scope, Stop, Taken, to_char,
};
pub use crate::stream::{InputStream, OutputStream};

// How `list` and `store` reach the maps of `crsn-buf`. Not a stable API.
#[doc(hidden)]
pub use crate::contents::{Contents, MapKey, ValueKind};
#[doc(hidden)]
pub use crate::opcode::CONTENTS;
#[doc(hidden)]
pub use crate::runtime::{CreateMap, Entries};
