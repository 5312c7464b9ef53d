//! What a machine keeps between two collections.

use std::cell::RefCell;

use hashbrown::HashSet;

use super::handle::Handle;

#[derive(Default)]
pub(crate) struct Heap {
    /// Whether anything may ever ask what is reachable. If not, the rest stays empty.
    pub is_traced: bool,
    /// The use of memory at which the next collection is due; `None` before `(gc)`.
    pub collect_at: Option<usize>,
    /// The frames of waiting coroutines that the latest collection has left.
    pub parked_frames: usize,
    /// What hosts and extensions hold. A host gets hold of a handle by merely looking at a machine.
    pub held: RefCell<HashSet<Handle>>,
    /// Whether the Rust code that runs now might keep a new object's handle without saying so.
    pub holds_new: bool,
    /// Only a strict machine has them.
    pub makers: Option<Makers>,
}

/// Where objects come from.
#[derive(Default)]
pub(crate) struct Makers {
    /// For each entry of the table, its latest object and the slot that made that.
    pub of_entry: Vec<Option<(Handle, u32)>>,
    /// What the current instruction has made.
    pub fresh: Vec<Handle>,
}
