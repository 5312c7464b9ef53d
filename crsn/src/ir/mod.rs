//! The intermediate representation: the small closed set of primitive operations that every engine
//! runs, and the passes over them. It knows no source text and no engine.

mod arith;
mod cleanup;
pub(crate) mod dataflow;
mod frame;
mod homes;
mod inst;
mod loops;
mod module;
mod ordered;
mod print;
mod reg;
mod roots;
mod summary;

pub use arith::{Binary, Compare, Unary};
pub(crate) use cleanup::optimise;
pub(crate) use homes::Homes;
pub(crate) use inst::{Access, Bounds, Callee, Inst, Pc, RegionId, Site, SiteKind, Val};
pub use inst::{Effect, End};
pub(crate) use loops::Loops;
pub(crate) use module::{Entry, Mode, Module, Routine, Unit};
pub(crate) use print::lower_case;
pub(crate) use reg::{Reg, RegSet};
pub(crate) use roots::find_roots;
pub(crate) use summary::{lay_out_frames, summarise};
