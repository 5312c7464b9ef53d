//! What one stepped instruction does to objects, and how to take it back.

use std::ops::Range;

use super::Context;
use crate::extension::Outcome;
use crate::interp::Snapshot;
use crate::object::Handle;

/// The most that the changes to objects may take, over all the steps kept.
pub(super) const HISTORY_BYTES: usize = 256 << 20;
const MOST_CHANGES: usize = 16;
const UNRECORDED: &str = "it changed an object that keeps no history";

type Undo = Box<dyn FnOnce(&mut Context) -> Outcome<()> + Send>;

/// An object that an instruction has made, changed or deleted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The object.
    pub handle: Handle,
    /// For an array, the indices that were written.
    pub written: Range<usize>,
}

#[derive(Default)]
pub(super) struct Undos {
    pub functions: Vec<Undo>,
    /// The frames that a fault has unwound.
    pub frames: Option<Snapshot>,
    pub bytes: usize,
}

#[derive(Default)]
pub(crate) struct Journal {
    undos: Undos,
    obstacle: Option<&'static str>,
    /// An object was lent for a change, and its extension has given no way to undo that since.
    awaits_undo: bool,
    pub(super) changes: Vec<Change>,
}

impl Journal {
    /// Goes on with an instruction's undos, or keeps none, for the reason given.
    pub(super) fn new(undos: Result<Undos, &'static str>, changes: Vec<Change>) -> Self {
        Self {
            obstacle: undos.as_ref().err().copied(),
            undos: undos.unwrap_or_default(),
            awaits_undo: false,
            changes,
        }
    }

    /// The undos, or why there are none.
    pub(super) fn into_undos(self) -> Result<Undos, &'static str> {
        self.obstacle.or(self.awaits_undo.then_some(UNRECORDED)).map_or(Ok(self.undos), Err)
    }

    /// An extension's object is about to be changed.
    pub(super) fn expect_undo(&mut self, handle: Handle) {
        self.note(handle, 0..0);
        if std::mem::replace(&mut self.awaits_undo, true) {
            self.give_up(UNRECORDED);
        }
    }

    fn note(&mut self, handle: Handle, written: Range<usize>) {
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

    fn give_up(&mut self, reason: &'static str) {
        self.obstacle.get_or_insert(reason);
        self.undos = Undos::default();
    }
}

/// Undoing, for a debugger. These cost next to nothing in a machine that keeps no history.
impl Context {
    /// Whether changes are being recorded, and a record of this size still fits.
    #[inline]
    pub fn can_record(&mut self, bytes: usize) -> bool {
        if self
            .journal
            .as_ref()
            .is_some_and(|journal| journal.undos.bytes.saturating_add(bytes) > HISTORY_BYTES)
        {
            self.cannot_undo("it changed too much to keep");
        }
        self.journal.as_ref().is_some_and(|journal| journal.obstacle.is_none())
    }

    /// Gives the way to undo a change that this instruction makes. `bytes` is what the function holds on to.
    #[inline]
    pub fn on_undo(
        &mut self,
        bytes: usize,
        undo: impl FnOnce(&mut Self) -> Outcome<()> + Send + 'static,
    ) {
        if let Some(journal) = &mut self.journal {
            journal.awaits_undo = false;
            self.keep_undo(bytes, undo);
        }
    }

    /// Says that this instruction cannot be undone. The reason follows "because", as in "it read input".
    #[inline]
    pub fn cannot_undo(&mut self, reason: &'static str) {
        if let Some(journal) = &mut self.journal {
            journal.give_up(reason);
        }
    }

    /// [`Context::on_undo`] for the core's own changes, which do not vouch for an extension's object.
    #[inline]
    pub(crate) fn keep_undo(
        &mut self,
        bytes: usize,
        undo: impl FnOnce(&mut Self) -> Outcome<()> + Send + 'static,
    ) {
        /// The function's place in the list, with the list's spare room and the allocator's share.
        const OVERHEAD: usize = 64;
        if self.can_record(bytes)
            && let Some(Journal { undos, .. }) = &mut self.journal
        {
            undos.bytes += bytes + size_of_val(&undo) + OVERHEAD;
            undos.functions.push(Box::new(undo));
        }
    }

    pub(super) fn keep_frames(&mut self, frames: Snapshot) {
        if self.can_record(frames.bytes())
            && let Some(Journal { undos, .. }) = &mut self.journal
        {
            undos.bytes += frames.bytes();
            undos.frames = Some(frames);
        }
    }

    #[inline]
    pub(crate) fn note_change(&mut self, handle: Handle, written: Range<usize>) {
        if let Some(journal) = &mut self.journal {
            journal.note(handle, written);
        }
    }
}
