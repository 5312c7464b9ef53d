//! A hash map that keeps the order of insertion.
//!
//! Entries lie in that order, and a removal leaves a hole until there are more holes than entries.
//! (`indexmap` closes each hole at once, which takes linear time.)

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use crsn::extension::{Object, to_char};
use foldhash::SharedSeed;
use foldhash::quality::SeedableRandomState;
use hashbrown::HashTable;

use crate::key::{KeyRef, OwnedKey};
use crate::ranks::Ranks;

/// What an empty map counts toward the memory limit.
const MAP_SIZE: usize = 136;

pub(crate) struct Entry {
    pub key: OwnedKey,
    pub value: u64,
}

impl Entry {
    #[inline]
    pub fn bytes(&self) -> usize {
        self.key.borrow().bytes()
    }
}

/// Where an entry lies. It holds until the holes are closed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Position(u32);

pub(crate) struct Map {
    /// Random for each map. A program sees neither it nor any order that depends on it, so it
    /// cannot choose keys that collide.
    seed: SeedableRandomState,
    positions: HashTable<Position>,
    entries: Vec<Option<Entry>>,
    ranks: Ranks,
    bytes: usize,
}

#[inline(always)]
fn entry_at(entries: &[Option<Entry>], Position(position): Position) -> &Entry {
    entries[position as usize].as_ref().expect("the table has no holes' positions")
}

fn random() -> u64 {
    RandomState::new().hash_one(0)
}

impl Map {
    pub fn new() -> Self {
        static SHARED: LazyLock<SharedSeed> = LazyLock::new(|| SharedSeed::from_u64(random()));
        Self {
            seed: SeedableRandomState::with_seed(random(), &SHARED),
            positions: HashTable::new(),
            entries: Vec::new(),
            ranks: Ranks::default(),
            bytes: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    #[inline(always)]
    pub fn find(&self, key: KeyRef<'_>) -> Option<Position> {
        let is_wanted = |&position: &Position| self.get(position).key.is(key);
        self.positions.find(key.hash(&self.seed), is_wanted).copied()
    }

    #[inline(always)]
    pub fn get(&self, position: Position) -> &Entry {
        entry_at(&self.entries, position)
    }

    /// Gives back the old value.
    #[inline]
    pub fn replace(&mut self, Position(position): Position, value: u64) -> u64 {
        let entry = self.entries[position as usize].as_mut();
        entry.map_or(0, |entry| std::mem::replace(&mut entry.value, value))
    }

    /// Makes room for one more entry, if the system has it.
    #[inline]
    pub fn reserve(&mut self) -> Option<()> {
        u32::try_from(self.entries.len()).ok()?;
        self.entries.try_reserve(1).ok()?;
        if self.positions.len() == self.positions.capacity() {
            let mut larger = HashTable::new();
            larger.try_reserve(2 * self.len() + 1, |_| 0).ok()?;
            self.index_into(larger);
        }
        Some(())
    }

    /// Fills a table that has room for all entries. Going through them in their own order is much
    /// kinder to the cache than letting the old table grow, which would go by hash.
    #[inline(never)]
    fn index_into(&mut self, positions: HashTable<Position>) {
        self.positions = positions;
        for position in 0..self.entries.len() {
            if self.entries[position].is_some() {
                self.index(Position(position as u32));
            }
        }
    }

    #[inline(always)]
    fn index(&mut self, position: Position) {
        let hash_at = |&at: &Position| entry_at(&self.entries, at).key.borrow().hash(&self.seed);
        self.positions.insert_unique(hash_at(&position), position, hash_at);
    }

    /// Adds an entry whose key is new, after [`Map::reserve`].
    #[inline]
    pub fn push(&mut self, entry: Entry) -> Position {
        let position = Position(self.entries.len() as u32);
        self.bytes += entry.bytes();
        self.entries.push(Some(entry));
        self.index(position);
        position
    }

    pub fn remove(&mut self, position: Position) -> Entry {
        let entry = self.entries[position.0 as usize].take().expect("the position is an entry's");
        let hash = entry.key.borrow().hash(&self.seed);
        if let Ok(found) = self.positions.find_entry(hash, |&other| other == position) {
            found.remove();
        }
        self.bytes -= entry.bytes();
        self.ranks.note_hole(position.0 as usize);
        entry
    }

    /// Undoes [`Map::remove`].
    pub fn restore(&mut self, position: Position, entry: Entry) {
        self.bytes += entry.bytes();
        self.entries[position.0 as usize] = Some(entry);
        self.index(position);
        self.ranks = Ranks::default();
    }

    /// Closes the holes if they outnumber the entries, which moves entries to other positions.
    pub fn tidy(&mut self) {
        if self.entries.len() > 2 * self.len() + 8 {
            self.entries.retain(Option::is_some);
            self.entries.shrink_to(2 * self.entries.len());
            self.index_into(HashTable::with_capacity(2 * self.entries.len()));
            self.ranks = Ranks::default();
        }
    }

    /// The entry that has `rank` others before it.
    pub fn nth(&mut self, rank: usize) -> Option<Position> {
        let has_holes = self.len() < self.entries.len();
        (rank < self.len()).then(|| {
            let position = if has_holes { self.ranks.position(&self.entries, rank) } else { rank };
            Position(position as u32)
        })
    }
}

impl Object for Map {
    fn kind(&self) -> &'static str {
        "map"
    }

    fn memory(&self) -> usize {
        MAP_SIZE + self.bytes
    }

    fn describe(&self) -> String {
        const SHOWN: usize = 32;
        let show = |entry: &Entry| match entry.key.borrow().text() {
            Err(key) => format!("{}: {}", key.cast_signed(), entry.value.cast_signed()),
            Ok(key) => format!(
                "{:?}: {}",
                key.iter().take(SHOWN).copied().map(to_char).collect::<String>(),
                entry.value.cast_signed()
            ),
        };
        let shown: Vec<_> = self.entries.iter().flatten().take(SHOWN).map(show).collect();
        format!(
            "map of {}: {{{}{}}}",
            self.len(),
            shown.join(", "),
            if self.len() > SHOWN { ", …" } else { "" }
        )
    }
}
