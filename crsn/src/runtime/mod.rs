//! What a running program works on: objects, frames, tasks, limits and faults, all reached through
//! a [`Context`].
//!
//! Whatever two engines would otherwise each have to get right is here once. It knows primitive
//! operations, but no source text and no engine.

mod args;
mod array;
mod array_mut;
mod assets;
mod collections;
mod collector;
mod context;
mod coroutines;
mod depth;
mod digits;
mod event;
mod executable;
mod failure;
mod fault;
mod feedback;
mod fiber;
mod function;
mod handle;
mod heap;
mod holding;
mod journal;
mod makers;
mod marks;
mod memory;
mod meter;
mod object_type;
mod objects;
mod port;
mod presets;
mod region;
mod reply;
mod scheduler;
mod scope;
mod states;
mod table;
mod text;
mod transfers;
mod turns;
mod undo;

pub use args::Args;
pub(crate) use args::Inputs;
pub(crate) use array::{CONSTANT_KEY, WordArray};
pub use array_mut::ArrayMut;
pub(crate) use context::{Buffering, Limits};
pub use context::{Context, CreateMap, Entries, Object};
pub use event::Event;
pub(crate) use executable::{Executable, Exit};
pub(crate) use failure::{Failure, Origin};
pub use fault::FaultKind;
pub(crate) use feedback::{Feedback, Seen};
pub(crate) use fiber::{Fiber, FrameRef, Snapshot};
pub(crate) use function::Function;
pub use handle::Handle;
pub(crate) use heap::Makers;
pub use journal::Change;
pub(crate) use journal::{HISTORY_BYTES, Journal, Undos};
pub(crate) use meter::Meter;
pub use object_type::ObjectType;
pub use port::Port;
pub(crate) use port::{GuestPort, new_port};
pub(crate) use presets::Presets;
pub(crate) use region::Header;
pub use region::{Element, Region, RegionKey};
pub(crate) use reply::{
    Cause, DONE_INLINE, MAX_REPLY_VALUES, NOTHING_WRITTEN, READ_FAILED, Reason, STOPPED,
};
pub use reply::{Outcome, Reply, Stop, Taken};
pub(crate) use scheduler::{Role, Status, TaskId};
pub use scope::{Allocates, Edits, MayEdit, Permission, Reads, Scope};
pub(crate) use states::{HasRegion, Keyed, RegionSpec};
pub use text::{ITEM_FORMS, to_char};
pub(crate) use text::{MAX_WIDTH, WIDTH_RANGE};
pub(crate) use transfers::{buffering_of, end_of};
