//! The storage of a word array: contiguous, with room at both ends.

use std::ops::Range;

use crate::extension::Outcome;
use crate::machine::Memory;

const WORD: usize = size_of::<u64>();

/// One end of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum End {
    /// Where index 0 is.
    Front,
    /// Where the last item is.
    Back,
}

/// Which end a read or a write uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    /// As `@handle` does: by the array's mode, or by the methods of another object.
    Mode,
    /// This one. The object must be an array.
    End(End),
}

/// The engines read all the public fields, and native code moves `first` and `len` within `start` and `end`.
#[repr(C, align(64))]
pub(crate) struct WordArray {
    /// Its handle while it is live. Otherwise a value that no handle leading here can have, so that
    /// one comparison checks both that a handle is live and that it is an array's.
    pub key: u64,
    /// The address of its first item.
    pub first: usize,
    pub len: usize,
    /// The addresses at which `storage` starts and ends.
    pub start: usize,
    pub end: usize,
    pub reads_from: End,
    pub writes_to: End,
    /// Only then is it worth leaving room at the front.
    has_grown_at_front: bool,
    storage: Box<[u64]>,
}

impl WordArray {
    pub fn new(key: u64, items: Vec<u64>) -> Self {
        let mut array = Self {
            key,
            first: 0,
            len: items.len(),
            start: 0,
            end: 0,
            reads_from: End::Front,
            writes_to: End::Back,
            has_grown_at_front: false,
            storage: Box::default(),
        };
        array.set_storage(items);
        array
    }

    fn set_storage(&mut self, words: Vec<u64>) {
        let head = self.head();
        self.storage = words.into_boxed_slice();
        self.start = self.storage.as_mut_ptr().expose_provenance();
        (self.first, self.end) = (self.start + WORD * head, self.start + WORD * self.storage.len());
    }

    /// The spare room before the first item.
    #[inline]
    fn head(&self) -> usize {
        (self.first - self.start) / WORD
    }

    #[inline]
    pub fn capacity(&self) -> usize {
        (self.end - self.start) / WORD
    }

    pub fn bytes(&self) -> usize {
        self.end - self.start
    }

    #[inline]
    pub fn items(&self) -> &[u64] {
        &self.storage[self.head()..][..self.len]
    }

    #[inline]
    pub fn items_mut(&mut self) -> &mut [u64] {
        let head = self.head();
        &mut self.storage[head..][..self.len]
    }

    #[inline]
    fn room(&self, end: End) -> usize {
        match end {
            End::Front => self.head(),
            End::Back => self.capacity() - self.head() - self.len,
        }
    }

    /// Adds an item if that takes no more room.
    #[inline]
    pub fn try_push(&mut self, end: End, value: u64) -> bool {
        let fits = self.room(end) > 0;
        if fits {
            self.first -= WORD * usize::from(end == End::Front);
            let position = self.head() + if end == End::Front { 0 } else { self.len };
            self.storage[position] = value;
            self.len += 1;
        }
        fits
    }

    #[inline]
    pub fn pop(&mut self, end: End) -> Option<u64> {
        self.len = self.len.checked_sub(1)?;
        let value = self.storage[self.head() + if end == End::Front { 0 } else { self.len }];
        self.first += WORD * usize::from(end == End::Front);
        Some(value)
    }

    /// Inserts `count` items of no particular value before index `at`, moving the shorter side.
    pub fn open_gap(
        &mut self,
        at: usize,
        count: usize,
        memory: &mut Memory,
    ) -> Outcome<&mut [u64]> {
        let end = if at < self.len - at { End::Front } else { End::Back };
        self.make_room(end, count, memory)?;
        let head = self.head();
        let split = head + at;
        match end {
            End::Front => {
                self.storage.copy_within(head..split, head - count);
                self.first -= WORD * count;
            }
            End::Back => self.storage.copy_within(split..head + self.len, split + count),
        }
        self.len += count;
        Ok(&mut self.items_mut()[at..at + count])
    }

    /// Removes items, moving the shorter side.
    pub fn close_gap(&mut self, gap: Range<usize>) {
        let count = gap.len();
        if gap.start < self.len - gap.end {
            self.items_mut().copy_within(..gap.start, count);
            self.first += WORD * count;
        } else {
            self.items_mut().copy_within(gap.end.., gap.start);
        }
        self.len -= count;
    }

    #[inline]
    pub fn truncate(&mut self, len: usize, memory: &mut Memory) {
        self.len = self.len.min(len);
        self.trim(memory);
    }

    /// Gives back storage that is mostly unused.
    pub fn trim(&mut self, memory: &mut Memory) {
        const WORTH_TRIMMING: usize = 128;
        if self.capacity() >= WORTH_TRIMMING && self.len < self.capacity() / 4 {
            memory.release((self.capacity() - self.len) * WORD);
            self.move_to(0);
            let mut words = std::mem::take(&mut self.storage).into_vec();
            words.truncate(self.len);
            self.set_storage(words);
        }
    }

    fn move_to(&mut self, head: usize) {
        let old = self.head();
        if head != old {
            self.storage.copy_within(old..old + self.len, head);
            self.first = self.start + WORD * head;
        }
    }

    /// Each move of the items leaves room in proportion to their number, which keeps both ends amortised O(1).
    pub fn make_room(&mut self, end: End, count: usize, memory: &mut Memory) -> Outcome<()> {
        if self.room(end) >= count {
            return Ok(());
        }
        let needed = self.len.saturating_add(count);
        if self.capacity() < needed.saturating_add(self.len / 4) {
            // Near the limit it takes only half of what is left, so that other objects still fit.
            let affordable = self.capacity() + memory.available() / WORD;
            let spare = (self.len / 2).max(3).min(affordable.saturating_sub(needed) / 2);
            self.grow_to(needed.saturating_add(spare).max(self.capacity()), memory)?;
        }
        self.has_grown_at_front |= end == End::Front;
        let spare = self.capacity() - needed;
        if self.room(end) < count {
            if spare < self.len / 64 {
                // Every few pushes would move all the items.
                return Err(memory.exceeded());
            }
            self.move_to(match end {
                End::Front => count + spare - spare / 4,
                End::Back if self.has_grown_at_front => spare / 4,
                End::Back => 0,
            });
        }
        Ok(())
    }

    fn grow_to(&mut self, capacity: usize, memory: &mut Memory) -> Outcome<()> {
        let more = capacity - self.capacity();
        let mut words = std::mem::take(&mut self.storage).into_vec();
        let grown =
            memory.allocate_with(more.saturating_mul(WORD), || words.try_reserve_exact(more).ok());
        if grown.is_ok() {
            words.resize(capacity, 0);
        }
        self.set_storage(words);
        grown
    }
}
