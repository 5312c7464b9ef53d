//! The storage of a word array: contiguous, with room at both ends.
//!
//! Arrays are the one kind of object that the engines know, since indexing one must not cost a
//! call. The instructions on them are in an extension.

use std::ops::Range;

use super::handle::ENTRY_SIZE;
use super::memory::Memory;
use super::reply::Outcome;
use crate::ir::End;

const WORD: usize = size_of::<u64>();

/// The bit in which a constant array's key differs from its handle. It is the lowest of the index,
/// so no handle that leads to the entry equals the key. Thus the comparison that a write needs
/// anyway refuses a constant, and only a read has to allow for one.
pub(crate) const CONSTANT_KEY: u64 = ENTRY_SIZE as u64;

/// The engines read all the public fields, and move `first` and `len` within `start` and `end`.
#[repr(C, align(64))]
pub(crate) struct WordArray {
    /// Its handle while it is live and may be changed. Otherwise a value that no handle leading
    /// here can have, so that one comparison checks all that, and that the handle is an array's.
    pub key: u64,
    /// The address of its first item.
    pub first: usize,
    pub len: usize,
    /// The addresses at which its room starts and ends. This is what counts as its memory.
    pub start: usize,
    pub end: usize,
    pub reads_from: End,
    pub writes_to: End,
    /// Only then is it worth leaving room at the front.
    has_grown_at_front: bool,
    /// It starts at `start`, and may go on past `end` if an earlier array has left it behind.
    storage: Box<[u64]>,
}

const _: () = assert!(size_of::<WordArray>() == ENTRY_SIZE);

impl WordArray {
    /// An entry that holds no array.
    pub fn vacant(key: u64) -> Self {
        let mut array = Self {
            key,
            first: 0,
            len: 0,
            start: 0,
            end: 0,
            reads_from: End::Front,
            writes_to: End::Back,
            has_grown_at_front: false,
            storage: Box::default(),
        };
        array.set_storage(Vec::new(), 0);
        array
    }

    /// Makes a vacant entry an array of `len` items, and gives them to be set: they are zeros if
    /// the storage is new, and else whatever the last array left there.
    #[inline]
    pub fn occupy(&mut self, key: u64, len: usize) -> Option<(&mut [u64], bool)> {
        let is_new = len > self.storage.len();
        if is_new {
            self.renew_storage(len)?;
        }
        self.key = key;
        self.first = self.start;
        self.len = len;
        self.end = self.start + WORD * len;
        self.reads_from = End::Front;
        self.writes_to = End::Back;
        self.has_grown_at_front = false;
        Some((&mut self.storage[..len], is_new))
    }

    #[inline(never)]
    fn renew_storage(&mut self, len: usize) -> Option<()> {
        // An allocator's blocks hold an odd number of words, so this one is free.
        let words = bytemuck::allocation::try_zeroed_vec(len | 1).ok()?;
        self.first = self.start;
        self.set_storage(words, len);
        Some(())
    }

    /// Ends the array. Storage of up to `kept` words stays for the next one in this entry, so that
    /// a program which makes and frees small arrays seldom needs the allocator.
    #[inline]
    pub fn vacate(&mut self, key: u64, kept: usize) {
        self.key = key;
        if self.storage.len() > kept {
            self.drop_storage();
        }
    }

    #[inline(never)]
    fn drop_storage(&mut self) {
        *self = Self::vacant(self.key);
    }

    fn set_storage(&mut self, words: Vec<u64>, capacity: usize) {
        assert!(capacity <= words.len(), "the room is within the storage");
        let head = self.head();
        self.storage = words.into_boxed_slice();
        self.start = self.storage.as_mut_ptr().expose_provenance();
        self.first = self.start + WORD * head;
        self.end = self.start + WORD * capacity;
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

    #[inline]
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

    /// The item at one end.
    #[inline]
    pub fn peek(&self, end: End) -> Option<u64> {
        if end == End::Front { self.items().first() } else { self.items().last() }.copied()
    }

    /// Inserts `count` items of no particular value before index `at`, moving the shorter side.
    #[inline(always)]
    pub fn open_gap(
        &mut self,
        at: usize,
        count: usize,
        memory: &mut Memory,
    ) -> Outcome<&mut [u64]> {
        let end = if at < self.len - at { End::Front } else { End::Back };
        self.make_room(end, count, memory)?;
        if at < self.len {
            self.shift(end, at, count);
        }
        self.len += count;
        Ok(&mut self.items_mut()[at..at + count])
    }

    /// Moves the items between index `at` and one end outward.
    fn shift(&mut self, end: End, at: usize, count: usize) {
        let head = self.head();
        let split = head + at;
        match end {
            End::Front => {
                self.storage.copy_within(head..split, head - count);
                self.first -= WORD * count;
            }
            End::Back => self.storage.copy_within(split..head + self.len, split + count),
        }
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
            self.set_storage(words, self.len);
        }
    }

    fn move_to(&mut self, head: usize) {
        let old = self.head();
        if head != old {
            self.storage.copy_within(old..old + self.len, head);
            self.first = self.start + WORD * head;
        }
    }

    /// Each move of the items leaves room in proportion to their number, which keeps both ends
    /// amortised O(1).
    #[inline]
    pub fn make_room(&mut self, end: End, count: usize, memory: &mut Memory) -> Outcome<()> {
        if self.room(end) >= count { Ok(()) } else { self.find_room(end, count, memory) }
    }

    fn find_room(&mut self, end: End, count: usize, memory: &mut Memory) -> Outcome<()> {
        const SMALL: usize = 64;
        let needed = self.len.saturating_add(count);
        if self.capacity() < needed.saturating_add(self.len / 4) {
            // Near the limit it takes only half of what is left, so that other objects still fit.
            let affordable = self.capacity() + memory.available() / WORD;
            let spare = (self.len / 2)
                .max(self.len.clamp(3, SMALL))
                .min(affordable.saturating_sub(needed) / 2);
            // What seems to be used may be garbage.
            let spare = if memory.overdraft > 0 { spare.max(self.len / 32) } else { spare };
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
        let more = (capacity - self.capacity()).saturating_mul(WORD);
        memory.allocate_with(more, || {
            if let Some(lacking) = capacity.checked_sub(self.storage.len() + 1) {
                let mut words = std::mem::take(&mut self.storage).into_vec();
                let reserved = words.try_reserve_exact(lacking + 1).ok();
                reserved.inspect(|()| words.resize(capacity, 0));
                self.set_storage(words, self.capacity());
                reserved?;
            }
            self.end = self.start + WORD * capacity;
            Some(())
        })
    }
}
