//! The table from handles to objects.

use super::{Object, WordArray};
use crate::machine::TaskId;

/// A handle's low bits are its entry's byte offset in the table, and the rest count the uses of
/// that entry. So a look-up is a mask and an add, and a handle is never given out twice.
const OFFSET_BITS: u32 = 36;
const GENERATION: u64 = 1 << OFFSET_BITS;
const ENTRY_SIZE: usize = size_of::<WordArray>();

/// A number that may name an object. It is checked at each use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle(u64);

impl Handle {
    /// A register's value, as a handle.
    #[inline]
    pub const fn new(value: u64) -> Self {
        Self(value)
    }

    /// The value that a register holds for it.
    #[inline]
    pub const fn value(self) -> u64 {
        self.0
    }

    /// The first handle of a table entry.
    pub(crate) fn first_at(index: usize) -> Self {
        Self(GENERATION | (index * ENTRY_SIZE) as u64)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        (self.0 % GENERATION) as usize / ENTRY_SIZE
    }
}

pub(crate) enum Content {
    Vacant,
    /// The entry of [`Table::arrays`] at the same index.
    Array,
    Task(TaskId),
    /// Empty while its own method runs.
    Object(Option<Box<dyn Object>>),
}

struct Slot {
    /// Its current handle; while it is vacant, its next one.
    handle: Handle,
    content: Content,
}

pub(crate) struct Table {
    /// The engines find an array's entry at `address + (handle & mask)`, with no bounds check:
    /// the number of entries is a power of two.
    pub address: usize,
    pub mask: u64,
    arrays: Vec<WordArray>,
    slots: Vec<Slot>,
    vacant: Vec<u32>,
}

/// An entry that matches no handle: those that lead to it have another lowest index bit.
fn no_array(index: usize) -> WordArray {
    WordArray::new(((index ^ 1) * ENTRY_SIZE) as u64, Vec::new())
}

impl Table {
    pub fn new() -> Self {
        let mut table =
            Self { address: 0, mask: 0, arrays: Vec::new(), slots: Vec::new(), vacant: Vec::new() };
        table.resize(8);
        table
    }

    fn resize(&mut self, entries: usize) {
        self.arrays.extend((self.arrays.len()..entries).map(no_array));
        self.address = self.arrays.as_mut_ptr().expose_provenance();
        self.mask = ((entries - 1) * ENTRY_SIZE) as u64;
    }

    /// Makes sure that the next [`Table::insert`] needs no memory. `None` if there is none.
    pub fn reserve(&mut self) -> Option<()> {
        if self.vacant.is_empty() {
            self.slots.try_reserve(1).ok()?;
            self.vacant.try_reserve(self.slots.capacity()).ok()?;
            let entries = self.arrays.len();
            if self.slots.len() == entries {
                self.arrays
                    .try_reserve_exact(entries)
                    .ok()
                    .filter(|()| ((entries * ENTRY_SIZE) as u64) < GENERATION)?;
                self.resize(2 * entries);
            }
            self.vacant.push(self.slots.len() as u32);
            self.slots.push(Slot {
                handle: Handle::first_at(self.slots.len()),
                content: Content::Vacant,
            });
        }
        Some(())
    }

    /// Adds an object after [`Table::reserve`]. `items` are an array's.
    pub fn insert(&mut self, content: Content, items: Vec<u64>) -> Handle {
        let index = self.vacant.pop().expect("an entry was reserved") as usize;
        let handle = self.slots[index].handle;
        if matches!(content, Content::Array) {
            self.arrays[index] = WordArray::new(handle.0, items);
        }
        self.slots[index].content = content;
        handle
    }

    /// Takes a live object out. Its entry's next handle is `next`, and it is retired if that is not positive.
    fn vacate(&mut self, handle: Handle, next: Handle) -> (Content, WordArray) {
        let index = handle.index();
        if next.0.cast_signed() > 0 {
            self.vacant.push(index as u32);
        }
        let slot = std::mem::replace(
            &mut self.slots[index],
            Slot { handle: next, content: Content::Vacant },
        );
        (slot.content, std::mem::replace(&mut self.arrays[index], no_array(index)))
    }

    pub fn remove(&mut self, handle: Handle) -> (Content, WordArray) {
        self.vacate(handle, Handle(handle.0 + GENERATION))
    }

    /// Undoes the latest insert, so that the next one gives the same handle.
    pub fn undo_insert(&mut self, handle: Handle) -> (Content, WordArray) {
        self.vacate(handle, handle)
    }

    /// Undoes the latest removal.
    pub fn undo_remove(&mut self, handle: Handle, content: Content, array: WordArray) {
        let index = handle.index();
        self.vacant.pop_if(|vacant| *vacant as usize == index);
        self.slots[index] = Slot { handle, content };
        self.arrays[index] = array;
    }

    #[inline]
    pub fn first_entry(&mut self) -> *mut WordArray {
        self.arrays.as_mut_ptr()
    }

    /// The entry that a handle leads to, which is its array only if the key matches.
    #[inline]
    pub fn entry(&self, handle: Handle) -> &WordArray {
        &self.arrays[(handle.0 & self.mask) as usize / ENTRY_SIZE]
    }

    #[inline]
    pub fn entry_mut(&mut self, handle: Handle) -> &mut WordArray {
        &mut self.arrays[(handle.0 & self.mask) as usize / ENTRY_SIZE]
    }

    #[inline]
    pub fn array_mut(&mut self, handle: Handle) -> Option<&mut WordArray> {
        Some(self.entry_mut(handle)).filter(|array| array.key == handle.0)
    }

    #[inline]
    pub fn is_array(&self, handle: Handle) -> bool {
        self.entry(handle).key == handle.0
    }

    #[inline]
    pub fn content(&self, handle: Handle) -> &Content {
        self.slots
            .get(handle.index())
            .filter(|slot| slot.handle == handle)
            .map_or(&Content::Vacant, |slot| &slot.content)
    }

    /// The place of an extension's object.
    #[inline]
    pub fn object_mut(&mut self, handle: Handle) -> Option<&mut Option<Box<dyn Object>>> {
        match self.slots.get_mut(handle.index())? {
            Slot { handle: current, content: Content::Object(object) } if *current == handle => {
                Some(object)
            }
            _ => None,
        }
    }

    /// Whether a handle that is not live once was.
    pub fn was_deleted(&self, handle: Handle) -> bool {
        let same_entry = |slot: &Slot| slot.handle.0 % GENERATION == handle.0 % GENERATION;
        self.slots
            .get(handle.index())
            .is_some_and(|slot| same_entry(slot) && (GENERATION..slot.handle.0).contains(&handle.0))
    }

    /// The handles of the extensions' objects.
    pub fn objects(&self) -> impl Iterator<Item = Handle> {
        self.slots
            .iter()
            .filter(|slot| matches!(slot.content, Content::Object(_)))
            .map(|slot| slot.handle)
    }

    /// How many entries have ever been used.
    pub fn len(&self) -> usize {
        self.slots.len()
    }
}
