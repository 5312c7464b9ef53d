//! What an instruction is: a row with its forms, and a function that builds its meaning.
//!
//! To add an instruction, add an [`Opcode`] to an extension's table. Nothing here changes.

mod at;
mod builder;
mod calls;
mod emitter;
mod extension;
mod flag_line;
mod form;
mod formula;
mod param;
mod row;
mod strict;
mod syntax;
mod targets;
mod value;

pub use builder::Builder;
pub(crate) use builder::OnFailure;
pub(crate) use emitter::{Emitter, Label};
pub(crate) use extension::Device;
pub use extension::Extension;
pub(crate) use flag_line::settable_flags;
pub use form::Form;
pub(crate) use formula::Formula;
pub(crate) use param::{
    BODY, Expects, FAR_LABEL, Gives, LABEL, LOADED, NAME, PASSED, ParamKind, Repeat, Strings, WORD,
};
pub use param::{
    CONST, CONTENTS, FILE, FLOAT, INT, ITEM, LIST, OBJ, Param, RD, ROUTINE, RW, SINK, STRING, TEXT,
    UINT, WR,
};
pub use row::Opcode;
pub(crate) use row::{Directive, Flow, Role};
pub(crate) use syntax::Resolve;
pub use syntax::Syntax;
pub(crate) use targets::{Blocks, Clearing, Links, Segment, SegmentId, Target};
pub use value::{Test, Value};
