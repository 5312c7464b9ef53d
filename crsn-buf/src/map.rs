//! A hash map that keeps the order of insertion.
//!
//! Entries lie in that order, and a removal leaves a hole until there are more holes than entries.
//! (`indexmap` closes each hole at once, which takes linear time.)

use std::borrow::Cow;
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

use crsn::extension::{Object, to_char};
use hashbrown::HashTable;

/// What an entry counts toward the memory limit besides its text, with its share of holes and spare
/// room.
const ENTRY_SIZE: usize = 96;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Key<T> {
    Number(u64),
    /// The usual text: its bytes, and above them their count. It needs no memory of its own, and is
    /// quick to hash.
    Short([u64; 2]),
    Text(T),
}

pub(crate) type KeyRef<'a> = Key<&'a [u64]>;

pub(crate) struct Entry {
    pub key: Key<Box<[u64]>>,
    pub value: u64,
    pub hash: u64,
}

impl Entry {
    pub fn key(&self) -> KeyRef<'_> {
        match &self.key {
            Key::Number(number) => Key::Number(*number),
            Key::Short(packed) => Key::Short(*packed),
            Key::Text(text) => Key::Text(text),
        }
    }

    pub fn bytes(&self) -> usize {
        self.key().bytes()
    }
}

impl<'a> KeyRef<'a> {
    #[inline]
    pub fn of_text(text: &'a [u64]) -> Self {
        if text.len() > 15 {
            return Self::Text(text);
        }
        let (packed, all_bits) = text.iter().rfold((0u128, 0), |(packed, bits), &item| {
            (packed << 8 | u128::from(item), bits | item)
        });
        if all_bits > 0xff {
            return Self::Text(text);
        }
        Self::Short([packed as u64, (packed >> 64) as u64 | (text.len() as u64) << 56])
    }

    /// Its text, or its number.
    pub fn text(self) -> Result<Cow<'a, [u64]>, u64> {
        match self {
            Self::Number(number) => Err(number),
            Self::Short([low, high]) => {
                let bytes = low.to_le_bytes().into_iter().chain(high.to_le_bytes());
                Ok(bytes.take((high >> 56) as usize).map(u64::from).collect())
            }
            Self::Text(text) => Ok(text.into()),
        }
    }

    pub fn to_owned(self) -> Key<Box<[u64]>> {
        match self {
            Self::Number(number) => Key::Number(number),
            Self::Short(packed) => Key::Short(packed),
            Self::Text(text) => Key::Text(text.into()),
        }
    }

    /// What an entry with this key counts toward the memory limit.
    pub fn bytes(self) -> usize {
        ENTRY_SIZE + if let Key::Text(text) = self { size_of_val(text) } else { 0 }
    }
}

/// Where an entry lies. It holds until the holes are closed.
#[derive(Clone, Copy)]
pub(crate) struct Position(usize);

#[derive(Default)]
pub(crate) struct Map {
    /// Keyed at random for each map, so that nobody can choose keys that collide.
    hasher: RandomState,
    positions: HashTable<usize>,
    entries: Vec<Option<Entry>>,
    /// The position that was found last: a read of a key is so often followed by a write of it.
    latest: Cell<usize>,
    ranks: Ranks,
    bytes: usize,
}

fn entry_at(entries: &[Option<Entry>], position: usize) -> &Entry {
    entries[position].as_ref().expect("the table has no holes' positions")
}

impl Map {
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// The key's hash, and its entry if it has one.
    #[inline]
    pub fn find(&self, key: KeyRef<'_>) -> (u64, Option<Position>) {
        let latest = self.latest.get();
        if let Some(entry) =
            self.entries.get(latest).and_then(Option::as_ref).filter(|entry| entry.key() == key)
        {
            return (entry.hash, Some(Position(latest)));
        }
        let hash = match key {
            Key::Number(number) => self.hasher.hash_one(number),
            Key::Short([low, high]) => {
                self.hasher.hash_one(u128::from(low) | u128::from(high) << 64)
            }
            Key::Text(text) => self.hasher.hash_one(text),
        };
        let found =
            self.positions.find(hash, |&position| entry_at(&self.entries, position).key() == key);
        (hash, found.inspect(|&&position| self.latest.set(position)).copied().map(Position))
    }

    pub fn get(&self, Position(position): Position) -> &Entry {
        entry_at(&self.entries, position)
    }

    /// Gives back the old value.
    pub fn replace(&mut self, Position(position): Position, value: u64) -> u64 {
        self.entries[position]
            .as_mut()
            .map_or(0, |entry| std::mem::replace(&mut entry.value, value))
    }

    /// Makes room for one more entry, if the system has it.
    pub fn reserve(&mut self) -> Option<()> {
        self.entries.try_reserve(1).ok()?;
        self.positions.try_reserve(1, |&position| entry_at(&self.entries, position).hash).ok()
    }

    /// Adds an entry whose key is new.
    pub fn push(&mut self, entry: Entry) -> Position {
        let position = Position(self.entries.len());
        self.entries.push(None);
        self.place(position, entry);
        position
    }

    fn place(&mut self, Position(position): Position, entry: Entry) {
        let hash = entry.hash;
        self.bytes += entry.bytes();
        self.entries[position] = Some(entry);
        self.positions
            .insert_unique(hash, position, |&position| entry_at(&self.entries, position).hash);
    }

    pub fn remove(&mut self, Position(position): Position) -> Entry {
        let entry = self.entries[position].take().expect("the position is an entry's");
        if let Ok(found) = self.positions.find_entry(entry.hash, |&other| other == position) {
            found.remove();
        }
        self.bytes -= entry.bytes();
        self.ranks.note_hole(position);
        entry
    }

    /// Undoes [`Map::remove`].
    pub fn restore(&mut self, position: Position, entry: Entry) {
        self.place(position, entry);
        self.ranks = Ranks::default();
    }

    /// Closes the holes if they outnumber the entries, which moves entries to other positions.
    pub fn tidy(&mut self) {
        if self.entries.len() > 2 * self.len() + 8 {
            self.entries.retain(Option::is_some);
            self.entries.shrink_to(2 * self.entries.len());
            self.positions = HashTable::with_capacity(self.entries.len());
            for (position, entry) in self.entries.iter().flatten().enumerate() {
                self.positions.insert_unique(entry.hash, position, |&position| {
                    entry_at(&self.entries, position).hash
                });
            }
            self.ranks = Ranks::default();
        }
    }

    /// The entry that has `rank` others before it.
    pub fn nth(&mut self, rank: usize) -> Option<Position> {
        let has_holes = self.len() < self.entries.len();
        (rank < self.len()).then(|| {
            Position(if has_holes { self.ranks.position(&self.entries, rank) } else { rank })
        })
    }
}

impl Object for Map {
    fn kind(&self) -> &'static str {
        "map"
    }

    fn memory(&self) -> usize {
        size_of::<Self>() + self.bytes
    }

    fn describe(&self) -> String {
        const SHOWN: usize = 32;
        let show = |entry: &Entry| match entry.key().text() {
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

/// A Fenwick tree that counts entries, to find the nth among the holes. It catches up only when it
/// is asked, so inserting and removing stay O(1).
#[derive(Default)]
struct Ranks {
    /// Element `i` counts the entries among the `lowest_bit(i + 1)` positions that end at `i`.
    counts: Vec<usize>,
    uncounted_holes: Vec<usize>,
}

fn lowest_bit(n: usize) -> usize {
    1 << n.trailing_zeros()
}

impl Ranks {
    fn note_hole(&mut self, position: usize) {
        if position < self.counts.len() {
            self.uncounted_holes.push(position);
        }
    }

    fn position(&mut self, entries: &[Option<Entry>], mut rank: usize) -> usize {
        for mut at in self.uncounted_holes.drain(..) {
            while let Some(count) = self.counts.get_mut(at) {
                *count -= 1;
                at += lowest_bit(at + 1);
            }
        }
        for (at, entry) in entries.iter().enumerate().skip(self.counts.len()) {
            let covered: usize =
                (0..(at + 1).trailing_zeros()).map(|level| self.counts[at - (1 << level)]).sum();
            self.counts.push(covered + usize::from(entry.is_some()));
        }

        let mut position = 0;
        for level in (0..=self.counts.len().ilog2()).rev() {
            if let Some(&count) =
                self.counts.get(position + (1 << level) - 1).filter(|&&count| count <= rank)
            {
                rank -= count;
                position += 1 << level;
            }
        }
        position
    }
}
