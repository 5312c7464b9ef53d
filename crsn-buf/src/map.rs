//! A hash map that keeps the order of insertion.
//!
//! Entries lie in that order, and a removal leaves a hole until there are more holes than entries.
//! (`indexmap` closes each hole at once, which takes linear time.)

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use crsn::extension::{Entries, MapKey, Object, ObjectType, to_char};
use foldhash::SharedSeed;
use foldhash::quality::SeedableRandomState;

use crate::index::Index;
use crate::key::{Key, KeyRef, OwnedKey};
use crate::ranks::Ranks;

/// What an empty map counts toward the memory limit.
const MAP_SIZE: usize = 136;

pub(crate) struct Entry {
    pub key: OwnedKey,
    /// So a write to a key that is there already is no more than a look-up.
    pub value: Cell<u64>,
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
    index: Index,
    entries: Vec<Option<Entry>>,
    len: usize,
    ranks: Ranks,
    bytes: usize,
}

fn random() -> u64 {
    RandomState::new().hash_one(0)
}

impl Map {
    pub fn new() -> Self {
        static SHARED: LazyLock<SharedSeed> = LazyLock::new(|| SharedSeed::from_u64(random()));
        Self {
            seed: SeedableRandomState::with_seed(random(), &SHARED),
            index: Index::default(),
            entries: Vec::new(),
            len: 0,
            ranks: Ranks::default(),
            bytes: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn find(&self, key: KeyRef<'_>) -> Option<(Position, &Entry)> {
        self.index.find(key.hash(&self.seed), |position| {
            let entry = self.entries.get(position as usize)?.as_ref()?;
            entry.key.is(key).then_some((Position(position), entry))
        })
    }

    #[inline(always)]
    pub fn get(&self, Position(position): Position) -> &Entry {
        self.entries[position as usize].as_ref().expect("the position is an entry's")
    }

    #[inline(always)]
    fn hash(&self, entry: &Entry) -> u64 {
        entry.key.borrow().hash(&self.seed)
    }

    /// Makes room for one more entry, if the system has it.
    #[inline]
    pub fn reserve(&mut self) -> Option<()> {
        self.entries.try_reserve(1).ok()?;
        if !self.index.has_room_for(self.entries.len()) {
            self.index = Index::with_room_for(self.entries.len())?;
            self.fill_index();
        }
        Some(())
    }

    #[inline(never)]
    fn fill_index(&mut self) {
        for (entry, position) in self.entries.iter().zip(0..) {
            if let Some(entry) = entry {
                self.index.insert(self.hash(entry), position);
            }
        }
    }

    /// Adds an entry whose key is new, after [`Map::reserve`].
    #[inline]
    pub fn push(&mut self, entry: Entry) -> Position {
        let position = Position(self.entries.len() as u32);
        self.count_in(position, &entry);
        self.entries.push(Some(entry));
        position
    }

    #[inline(always)]
    fn count_in(&mut self, Position(position): Position, entry: &Entry) {
        self.len += 1;
        self.bytes += entry.bytes();
        self.index.insert(self.hash(entry), position);
    }

    pub fn remove(&mut self, Position(position): Position) -> Entry {
        let entry = self.entries[position as usize].take().expect("the position is an entry's");
        self.index.remove(self.hash(&entry), position);
        self.len -= 1;
        self.bytes -= entry.bytes();
        self.ranks.note_hole(position as usize);
        entry
    }

    /// Undoes [`Map::remove`].
    pub fn restore(&mut self, position: Position, entry: Entry) {
        self.count_in(position, &entry);
        self.entries[position.0 as usize] = Some(entry);
        self.ranks = Ranks::default();
    }

    /// Closes the holes if they outnumber the entries, which moves entries to other positions.
    pub fn tidy(&mut self) {
        if self.entries.len() > 2 * self.len + 8 {
            self.entries.retain(Option::is_some);
            self.entries.shrink_to(2 * self.len);
            match Index::with_room_for(self.len) {
                Some(smaller) => self.index = smaller,
                None => self.index.clear(),
            }
            self.fill_index();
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

    fn object_type(&self) -> ObjectType {
        ObjectType::Map
    }

    fn entries(&self) -> Option<Entries<'_>> {
        Some(Box::new(self.entries.iter().flatten().map(|entry| {
            (entry.key.borrow().text().map_or_else(MapKey::Number, MapKey::Text), entry.value.get())
        })))
    }

    fn memory(&self) -> usize {
        MAP_SIZE + self.bytes
    }

    fn reports_handles(&self) -> bool {
        true
    }

    fn each_word(&self, visit: &mut dyn FnMut(u64)) {
        for entry in self.entries.iter().flatten() {
            visit(entry.value.get());
            match &entry.key {
                Key::Number(number) => visit(*number),
                Key::Text(words) => words.iter().copied().for_each(&mut *visit),
                Key::Short(_) => {}
            }
        }
    }

    fn describe(&self) -> String {
        const SHOWN: usize = 32;
        let show = |entry: &Entry| match entry.key.borrow().text() {
            Err(key) => format!("{}: {}", key.cast_signed(), entry.value.get().cast_signed()),
            Ok(key) => format!(
                "{:?}: {}",
                key.iter().take(SHOWN).copied().map(to_char).collect::<String>(),
                entry.value.get().cast_signed()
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
