//! Changing a word array, within the limits and in a way that a debugger can undo.

use std::ops::{Deref, Range};

use super::array::WordArray;
use super::context::Context;
use super::handle::Handle;
use super::reply::Outcome;
use crate::ir::End;

/// A word array, borrowed for changing. It dereferences to its items.
pub struct ArrayMut<'a> {
    context: &'a mut Context,
    /// Checked to be a live array's.
    handle: Handle,
}

impl Deref for ArrayMut<'_> {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        self.context.objects.entry(self.handle).items()
    }
}

impl<'a> ArrayMut<'a> {
    #[inline]
    pub(crate) fn new(context: &'a mut Context, handle: Handle) -> Self {
        Self { context, handle }
    }

    #[inline]
    fn array(&mut self) -> &mut WordArray {
        self.context.objects.entry_mut(self.handle)
    }

    /// Notes that `old` is about to be replaced by `count` items.
    #[inline]
    fn record(&mut self, old: Range<usize>, count: usize) {
        if self.context.journal.is_some() {
            self.record_in_journal(old, count);
        }
    }

    #[cold]
    fn record_in_journal(&mut self, old: Range<usize>, count: usize) {
        self.context.note_change(self.handle, old.start..old.start + count);
        if self.context.can_record(old.len() * size_of::<u64>()) {
            let handle = self.handle;
            let at = old.start;
            let items = self[old].to_vec();
            self.context.keep_undo(size_of_val(&items[..]), move |context| {
                context.array_mut(handle)?.splice(at..at + count, &items)
            });
        }
    }

    /// The items, to change in place. This counts as moving all of them.
    pub fn items_mut(&mut self) -> Outcome<&mut [u64]> {
        self.context.charge(self.len())?;
        self.record(0..self.len(), self.len());
        Ok(self.array().items_mut())
    }

    /// Copies a range of an array's items, which may be this one's, to the index `at`. If either
    /// range does not fit, it gives `false` and changes nothing.
    #[inline]
    pub(super) fn copy_from(
        &mut self,
        at: usize,
        other: Handle,
        from: Range<usize>,
    ) -> Outcome<bool> {
        let count = from.len();
        let fits = self.context.array(other)?.get(from.clone()).is_some()
            && at.checked_add(count).is_some_and(|end| end <= self.len());
        if fits {
            self.context.charge(count)?;
            self.record(at..at + count, count);
            if other == self.handle {
                self.array().items_mut().copy_within(from, at);
            } else {
                let pair = self.context.objects.pair(self.handle, other);
                let (to, source) = pair.expect("they are two");
                to.items_mut()[at..at + count].copy_from_slice(&source.items()[from]);
            }
        }
        Ok(fits)
    }

    /// Sets an item, unless the index is out of range.
    pub(crate) fn set(&mut self, index: u64, value: u64) {
        if let Some(index) = usize::try_from(index).ok().filter(|&index| index < self.len()) {
            self.record(index..index + 1, 1);
            self.array().items_mut()[index] = value;
        }
    }

    /// Adds an item at one end.
    #[inline]
    pub fn push(&mut self, end: End, value: u64) -> Outcome<()> {
        let Context { objects, memory, .. } = &mut *self.context;
        objects.entry_mut(self.handle).make_room(end, 1, memory)?;
        let at = if end == End::Front { 0 } else { self.len() };
        self.record(at..at, 1);
        self.array().try_push(end, value);
        Ok(())
    }

    /// Takes the item at one end.
    #[inline]
    pub fn pop(&mut self, end: End) -> Option<u64> {
        let last = self.len().checked_sub(1)?;
        let at = if end == End::Front { 0 } else { last };
        self.record(at..at + 1, 0);
        self.array().pop(end)
    }

    /// Replaces a range of items with others.
    ///
    /// # Panics
    /// If the range is not within the array.
    pub fn splice(&mut self, range: Range<usize>, items: &[u64]) -> Outcome<()> {
        self.replace(range, items.len()).map(|gap| gap.copy_from_slice(items))
    }

    /// Inserts all the items of an array, which may be this one, before index `at`.
    ///
    /// # Panics
    /// If the index is above the length.
    pub fn insert_array(&mut self, at: usize, other: Handle) -> Outcome<()> {
        if other == self.handle {
            let items = self.context.copy_of_array(other)?;
            return self.splice(at..at, &items);
        }
        let count = self.context.array(other)?.len();
        self.replace(at..at, count)?;
        let (to, from) = self.context.objects.pair(self.handle, other).expect("they are two");
        to.items_mut()[at..at + count].copy_from_slice(from.items());
        Ok(())
    }

    /// Cuts the array to this length, or fills it up to it with zeros.
    pub fn resize(&mut self, len: usize) -> Outcome<()> {
        let kept = len.min(self.len());
        if kept == len && self.context.journal.is_none() {
            let Context { objects, memory, .. } = &mut *self.context;
            objects.entry_mut(self.handle).truncate(len, memory);
            return Ok(());
        }
        self.replace(kept..self.len(), len - kept).map(|gap| gap.fill(0))
    }

    /// Makes `range` hold `count` items, which the caller sets.
    #[inline(always)]
    fn replace(&mut self, range: Range<usize>, count: usize) -> Outcome<&mut [u64]> {
        assert!(
            range.start <= range.end && range.end <= self.len(),
            "the range is within the array"
        );
        let more = count.saturating_sub(range.len());
        let shifted = range.start.min(self.len() - range.end);
        self.context.memory.check(
            more.saturating_sub(self.context.objects.entry(self.handle).capacity())
                .saturating_mul(8),
        )?;
        self.context.charge(count.saturating_add(shifted))?;

        let Context { objects, memory, .. } = &mut *self.context;
        objects.entry_mut(self.handle).open_gap(range.end, more, memory)?;
        self.record(range.clone(), count);
        let Context { objects, memory, .. } = &mut *self.context;
        let array = objects.entry_mut(self.handle);
        if count < range.len() {
            array.close_gap(range.start + count..range.end);
            array.trim(memory);
        }
        Ok(&mut array.items_mut()[range.start..][..count])
    }

    /// The end that a read of `@handle` takes from.
    pub fn reads_from(&self) -> End {
        self.context.objects.entry(self.handle).reads_from
    }

    /// Sets the ends that reads and writes of `@handle` use. A new array is a queue.
    pub fn set_mode(&mut self, reads_from: End, writes_to: End) {
        let handle = self.handle;
        let array = self.array();
        let old = (array.reads_from, array.writes_to);
        array.reads_from = reads_from;
        array.writes_to = writes_to;
        self.context.keep_undo(0, move |context| {
            context.array_mut(handle).map(|mut array| array.set_mode(old.0, old.1))
        });
    }
}
