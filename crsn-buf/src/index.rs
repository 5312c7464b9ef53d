//! The hash table that finds a map's entries: open addressing, with linear probing.
//!
//! A slot holds an entry's position in its low bits, and more of the hash in the rest. So a search
//! reads one cache line here and then the entry, where `hashbrown` would read two lines first.

/// Both have more in their low bits than any position.
const EMPTY: u32 = u32::MAX;
const TOMBSTONE: u32 = u32::MAX - 1;

#[derive(Default)]
pub(crate) struct Index {
    /// None, or a power of two.
    slots: Box<[u32]>,
    /// Positions are below this, which is at most half the slots. So a search always ends.
    room: usize,
}

impl Index {
    /// One for positions up to `last` at least. `None` if the system has no memory for it.
    pub fn with_room_for(last: usize) -> Option<Self> {
        // While all is in the cache, a second probe costs most, for its mispredicted branch.
        const SMALL: usize = 1024;
        let room = (last + 1).max(4).next_power_of_two();
        let len = room.checked_mul(if room <= SMALL { 4 } else { 2 })?;
        u32::try_from(len).ok()?;
        let mut slots = Vec::new();
        slots.try_reserve_exact(len).ok()?;
        slots.resize(len, EMPTY);
        Some(Self { slots: slots.into(), room })
    }

    #[inline]
    pub fn has_room_for(&self, position: usize) -> bool {
        position < self.room
    }

    #[inline(always)]
    fn mask(&self) -> u32 {
        (self.slots.len() as u32).wrapping_sub(1)
    }

    /// The first thing that `check` makes of a position that may have this hash.
    #[inline(always)]
    pub fn find<T>(&self, hash: u64, check: impl Fn(u32) -> Option<T>) -> Option<T> {
        let mask = self.mask();
        let tag = hash as u32 & !mask;
        let mut at = hash as u32;
        loop {
            let slot = *self.slots.get((at & mask) as usize).filter(|&&slot| slot != EMPTY)?;
            if slot ^ tag <= mask
                && let Some(found) = check(slot ^ tag)
            {
                return Some(found);
            }
            at = at.wrapping_add(1);
        }
    }

    /// Adds a position that there is room for, and that is not there yet.
    #[inline(always)]
    pub fn insert(&mut self, hash: u64, position: u32) {
        let slot = hash as u32 & !self.mask() | position;
        *self.first_slot(hash, |slot| slot >= TOMBSTONE) = slot;
    }

    /// Takes out a position that was added with this hash.
    pub fn remove(&mut self, hash: u64, position: u32) {
        let mask = self.mask();
        *self.first_slot(hash, |slot| slot & mask == position) = TOMBSTONE;
    }

    pub fn clear(&mut self) {
        self.slots.fill(EMPTY);
    }

    #[inline(always)]
    fn first_slot(&mut self, hash: u64, is_wanted: impl Fn(u32) -> bool) -> &mut u32 {
        let mask = self.mask() as usize;
        let mut at = hash as usize & mask;
        while !is_wanted(self.slots[at]) {
            at = (at + 1) & mask;
        }
        &mut self.slots[at]
    }
}
