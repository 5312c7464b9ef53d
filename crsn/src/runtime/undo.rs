//! How an instruction tells a debugger the way back.

use std::ops::Range;

use super::context::Context;
use super::fiber::Snapshot;
use super::handle::Handle;
use super::journal::{HISTORY_BYTES, Journal};
use super::reply::Outcome;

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

    /// Gives the way to undo a change that this instruction makes. `bytes` is what the function
    /// holds on to.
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

    /// Says that this instruction cannot be undone. The reason follows "because", as in "it read
    /// input".
    #[inline]
    pub fn cannot_undo(&mut self, reason: &'static str) {
        if let Some(journal) = &mut self.journal {
            journal.give_up(reason);
        }
    }

    /// [`Context::on_undo`] for the core's own changes, which do not vouch for an extension's
    /// object.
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

    pub(crate) fn keep_frames(&mut self, frames: Snapshot) {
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
