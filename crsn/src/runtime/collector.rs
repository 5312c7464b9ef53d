//! The garbage collector: mark and sweep, between two instructions.
//!
//! It is due when the count behind the memory limit has grown by enough. That count is the same on
//! every engine, and so are the roots. So the same objects go at the same instruction.
//!
//! Not every instruction can be tried again once it has found memory short. So it may overdraw, and
//! the limit strikes at the poll after it if the collection there does not make up for that.

use super::context::Context;
use super::marks::Marks;
use super::reply::Outcome;

/// The least growth between two collections, in bytes.
const LEAST_GROWTH: usize = 1 << 20;
/// The growth that pays for looking at one entry of the table, or one frame.
const GROWTH_FOR_EACH: usize = 64;

impl Context {
    /// `(gc)`
    pub(crate) fn start_collecting(&mut self) {
        self.schedule_collection(Some(0), self.memory.overdraft);
    }

    /// Has a collection follow this instruction, if the program has run `(gc)`. This is for objects
    /// that use up something scarcer than memory, as open files do.
    pub fn collect_soon(&mut self) {
        if self.heap.collect_at.is_some() {
            self.start_collecting();
        }
    }

    /// The frames of lost coroutines take no memory that counts, but they do count toward the depth
    /// limit. So they are to go before they have used up a quarter of what it leaves.
    pub(super) fn collect_if_frames_pile_up(&mut self) {
        let kept = self.heap.parked_frames.min(self.tasks.parked_frames);
        if self.tasks.parked_frames - kept > self.tasks.max_depth.saturating_sub(kept) / 4 {
            self.collect_soon();
        }
    }

    fn schedule_collection(&mut self, at: Option<usize>, overdraft: usize) {
        let old_at = std::mem::replace(&mut self.heap.collect_at, at);
        let old_overdraft = std::mem::replace(&mut self.memory.overdraft, overdraft);
        self.memory.poll_at = at.unwrap_or(usize::MAX);
        self.keep_undo(0, move |context| {
            context.schedule_collection(old_at, old_overdraft);
            Ok(())
        });
    }

    /// A poll that is due. All frames are in the interpreter's form.
    #[cold]
    pub(crate) fn poll(&mut self) -> Outcome<()> {
        self.tasks.get(self.tasks.current).is_set_aside = false;
        self.credit_maker();
        if self.memory.is_poll_due() { self.collect() } else { Ok(()) }
    }

    fn collect(&mut self) -> Outcome<()> {
        let mut marks = Marks::of(self)?;
        let flushed = self.sweep(&mut marks);

        self.heap.parked_frames = self.tasks.parked_frames;
        let used = self.memory.used;
        let places = self.objects.len() + marks.frames;
        let growth = used.max(places * GROWTH_FOR_EACH).max(LEAST_GROWTH);
        let next = used.saturating_add(growth).min(self.memory.limit.saturating_add(1));
        self.schedule_collection(Some(next), next);
        if used > self.memory.limit {
            return Err(self.memory.exceeded());
        }
        flushed.and_then(|()| self.charge(places + marks.words))
    }

    /// Goes on after an object has failed to flush, and reports the first that has.
    fn sweep(&mut self, marks: &mut Marks) -> Outcome<()> {
        // These go first, since they may need their arrays to flush.
        let others: Vec<_> = self.objects.others().filter(|&handle| !marks.has(handle)).collect();
        let mut flushed = Ok(());
        for &handle in &others {
            if self.objects.content(handle).is_some() {
                let deleted = self.holding_new(true, |context| context.delete(handle));
                flushed = flushed.and(deleted.map(drop));
            }
        }
        if !others.is_empty() {
            marks.add_held(self);
        }
        // The lowest entries are freed last and so used first, which keeps new objects together.
        for index in marks.unreached() {
            if let Some(array) = self.objects.mutable_array_at(index) {
                self.delete(array)?;
            }
        }
        flushed
    }
}
