//! What one stepped instruction does to objects, and how to take it back. `C` is the context.

use std::ops::Range;

use super::fiber::Snapshot;
use super::handle::Handle;
use super::reply::Outcome;

/// The most that the changes to objects may take, over all the steps kept.
pub(crate) const HISTORY_BYTES: usize = 256 << 20;
const MOST_CHANGES: usize = 16;
const UNRECORDED: &str = "it changed an object that keeps no history";

type Undo<C> = Box<dyn FnOnce(&mut C) -> Outcome<()> + Send>;

/// An object that an instruction has made, changed or deleted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The object.
    pub handle: Handle,
    /// For an array, the indices that were written.
    pub written: Range<usize>,
}

pub(crate) struct Undos<C> {
    pub functions: Vec<Undo<C>>,
    /// The frames that a fault has unwound.
    pub frames: Option<Snapshot>,
    pub bytes: usize,
}

impl<C> Default for Undos<C> {
    fn default() -> Self {
        Self { functions: Vec::new(), frames: None, bytes: 0 }
    }
}

pub(crate) struct Journal<C> {
    pub(super) undos: Undos<C>,
    pub(super) obstacle: Option<&'static str>,
    /// An object was lent for a change, and its extension has given no way to undo that since.
    pub(super) awaits_undo: bool,
    pub changes: Vec<Change>,
}

impl<C> Journal<C> {
    /// Goes on with an instruction's undos, or keeps none, for the reason given.
    pub fn new(undos: Result<Undos<C>, &'static str>, changes: Vec<Change>) -> Self {
        Self {
            obstacle: undos.as_ref().err().copied(),
            undos: undos.unwrap_or_default(),
            awaits_undo: false,
            changes,
        }
    }

    /// The undos, or why there are none.
    pub fn into_undos(self) -> Result<Undos<C>, &'static str> {
        self.obstacle.or(self.awaits_undo.then_some(UNRECORDED)).map_or(Ok(self.undos), Err)
    }

    /// An extension's object is about to be changed.
    pub fn expect_undo(&mut self, handle: Handle) {
        self.note(handle, 0..0);
        if std::mem::replace(&mut self.awaits_undo, true) {
            self.give_up(UNRECORDED);
        }
    }

    pub(super) fn note(&mut self, handle: Handle, written: Range<usize>) {
        let has_room = self.changes.len() < MOST_CHANGES;
        match self.changes.iter_mut().find(|change| change.handle == handle) {
            Some(change) if change.written.is_empty() => change.written = written,
            Some(Change { written: known, .. }) if !written.is_empty() => {
                *known = known.start.min(written.start)..known.end.max(written.end);
            }
            None if has_room => self.changes.push(Change { handle, written }),
            _ => {}
        }
    }

    pub(super) fn give_up(&mut self, reason: &'static str) {
        self.obstacle.get_or_insert(reason);
        self.undos = Undos::default();
    }
}
