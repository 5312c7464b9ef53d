//! The table from handles to objects.
//!
//! Each handle has an entry in two lists. The engines look only at the first, in which one
//! comparison tells that a handle is a live array's. The second says what else it may be.

use super::array::{CONSTANT_KEY, WordArray};
use super::handle::{ENTRY_SIZE, GENERATION, Handle};
use super::scheduler::TaskId;

/// `O` is an extension's object.
pub(crate) enum Content<O> {
    Vacant,
    /// The entry of [`Table::arrays`] at the same index.
    Array,
    Task(TaskId),
    /// Empty while its own method runs.
    Object(Option<O>),
}

struct Slot<O> {
    /// Its current handle; while it is vacant, its next one.
    handle: Handle,
    content: Content<O>,
}

pub(crate) struct Table<O> {
    /// The engines find an array's entry at `address + (handle & mask)`, with no bounds check:
    /// the number of entries is a power of two.
    pub address: usize,
    pub mask: u64,
    /// It changes whenever Rust code may have moved or resized an array, so compiled code can tell
    /// after a call that what it has looked up still holds.
    pub revision: u64,
    arrays: Vec<WordArray>,
    slots: Vec<Slot<O>>,
    /// The latest is used first, since it is the likeliest to be in the cache.
    vacant: Vec<u32>,
}

/// A key that matches no handle, not even as a constant's: those that lead to this entry differ in
/// the second bit of the index.
#[inline]
fn no_key(index: usize) -> u64 {
    ((index ^ 2) * ENTRY_SIZE) as u64
}

impl<O> Table<O> {
    pub fn new() -> Self {
        let mut table = Self {
            address: 0,
            mask: 0,
            revision: 0,
            arrays: Vec::new(),
            slots: Vec::new(),
            vacant: Vec::new(),
        };
        table.resize(8);
        table
    }

    fn resize(&mut self, entries: usize) {
        self.arrays.extend((self.arrays.len()..entries).map(no_key).map(WordArray::vacant));
        self.address = self.arrays.as_mut_ptr().expose_provenance();
        self.mask = ((entries - 1) * ENTRY_SIZE) as u64;
    }

    /// The index of the entry that is to be used next. `None` if the system has no memory for it.
    #[inline]
    fn next_vacant(&mut self) -> Option<usize> {
        self.revision += 1;
        self.vacant.last().map(|&index| index as usize).or_else(|| self.add_entry())
    }

    #[inline(never)]
    fn add_entry(&mut self) -> Option<usize> {
        let index = self.slots.len();
        self.slots.try_reserve(1).ok()?;
        self.vacant.try_reserve(self.slots.capacity()).ok()?;
        if index == self.arrays.len() {
            let has_handles = ((index * ENTRY_SIZE) as u64) < GENERATION;
            self.arrays.try_reserve_exact(index).ok().filter(|()| has_handles)?;
            self.resize(2 * index);
        }
        self.vacant.push(index as u32);
        self.slots.push(Slot { handle: Handle::first_at(index), content: Content::Vacant });
        Some(index)
    }

    /// Adds an object that is no array.
    pub fn insert(&mut self, content: Content<O>) -> Option<Handle> {
        let index = self.next_vacant()?;
        self.vacant.pop();
        self.slots[index].content = content;
        Some(self.slots[index].handle)
    }

    /// Adds an array. `fill` sets its items, and is told whether they are zeros already.
    #[inline(always)]
    pub fn insert_array(
        &mut self,
        len: usize,
        fill: impl FnOnce(&mut [u64], bool),
    ) -> Option<Handle> {
        let index = self.next_vacant()?;
        let slot = &mut self.slots[index];
        let (items, is_zeroed) = self.arrays[index].occupy(slot.handle.0, len)?;
        fill(items, is_zeroed);
        // It was vacant, so there is nothing to drop.
        std::mem::forget(std::mem::replace(&mut slot.content, Content::Array));
        self.vacant.pop();
        Some(slot.handle)
    }

    /// Frees a live object's slot. Its next handle is `next`; if that is not positive, it retires.
    #[inline]
    fn vacate(&mut self, index: usize, next: Handle) -> Content<O> {
        self.revision += 1;
        if next.0.cast_signed() > 0 {
            self.vacant.push(index as u32);
        }
        let slot = &mut self.slots[index];
        slot.handle = next;
        std::mem::replace(&mut slot.content, Content::Vacant)
    }

    fn take(&mut self, handle: Handle, next: Handle) -> (Content<O>, WordArray) {
        let index = handle.index();
        let array = std::mem::replace(&mut self.arrays[index], WordArray::vacant(no_key(index)));
        (self.vacate(index, next), array)
    }

    pub fn remove(&mut self, handle: Handle) -> (Content<O>, WordArray) {
        self.take(handle, Handle(handle.0 + GENERATION))
    }

    /// [`Table::remove`] for a live array that is not wanted back.
    #[inline]
    pub fn free_array(&mut self, handle: Handle) {
        /// In words. Storage that is kept counts toward no limit, so only a few entries keep more
        /// than an object's fixed charge covers.
        const KEPT_BY_ALL: usize = 9;
        const KEPT_BY_FEW: usize = 160;
        const FEW: usize = 2048;
        let index = handle.index();
        let kept = if index < FEW { KEPT_BY_FEW } else { KEPT_BY_ALL };
        self.arrays[index].vacate(no_key(index), kept);
        std::mem::forget(self.vacate(index, Handle(handle.0 + GENERATION)));
    }

    /// Undoes the latest insert, so that the next one gives the same handle.
    pub fn undo_insert(&mut self, handle: Handle) -> (Content<O>, WordArray) {
        self.take(handle, handle)
    }

    /// Undoes the latest removal.
    pub fn undo_remove(&mut self, handle: Handle, content: Content<O>, array: WordArray) {
        let index = handle.index();
        self.vacant.pop_if(|vacant| *vacant as usize == index);
        self.slots[index] = Slot { handle, content };
        self.arrays[index] = array;
    }

    #[inline]
    pub fn first_entry(&mut self) -> *mut WordArray {
        self.arrays.as_mut_ptr()
    }

    #[inline]
    fn position(&self, handle: Handle) -> usize {
        (handle.0 & self.mask) as usize / ENTRY_SIZE
    }

    /// The entry that a handle leads to, which is its array only if the key matches.
    #[inline]
    pub fn entry(&self, handle: Handle) -> &WordArray {
        &self.arrays[self.position(handle)]
    }

    #[inline]
    pub fn entry_mut(&mut self, handle: Handle) -> &mut WordArray {
        self.revision += 1;
        let position = self.position(handle);
        &mut self.arrays[position]
    }

    /// The entries of two different arrays, to copy from the second into the first.
    #[inline]
    pub fn pair(&mut self, to: Handle, from: Handle) -> Option<(&mut WordArray, &WordArray)> {
        let positions = [to, from].map(|handle| self.position(handle));
        self.arrays.get_disjoint_mut(positions).ok().map(|[to, from]| (to, &*from))
    }

    #[inline]
    pub fn array_mut(&mut self, handle: Handle) -> Option<&mut WordArray> {
        self.is_mutable_array(handle).then(|| self.entry_mut(handle))
    }

    #[inline]
    pub fn is_array(&self, handle: Handle) -> bool {
        (self.entry(handle).key ^ handle.0) & !CONSTANT_KEY == 0
    }

    #[inline]
    pub fn is_mutable_array(&self, handle: Handle) -> bool {
        self.entry(handle).key == handle.0
    }

    #[inline]
    pub fn is_constant(&self, handle: Handle) -> bool {
        self.entry(handle).key == handle.0 ^ CONSTANT_KEY
    }

    /// From now on this live array is neither changed nor freed.
    pub fn make_constant(&mut self, handle: Handle) {
        self.entry_mut(handle).key = handle.0 ^ CONSTANT_KEY;
    }

    /// `None` if the handle is not live.
    #[inline]
    pub fn content(&self, handle: Handle) -> Option<&Content<O>> {
        let slot = self.slots.get(handle.index()).filter(|slot| slot.handle == handle)?;
        Some(&slot.content).filter(|content| !matches!(content, Content::Vacant))
    }

    /// The place of an extension's object.
    #[inline]
    pub fn object_mut(&mut self, handle: Handle) -> Option<&mut Option<O>> {
        match self.slots.get_mut(handle.index())? {
            Slot { handle: current, content: Content::Object(object) } if *current == handle => {
                Some(object)
            }
            _ => None,
        }
    }

    /// Whether a handle that is not live once was.
    pub fn was_deleted(&self, handle: Handle) -> bool {
        self.slots.get(handle.index()).is_some_and(|slot| {
            let is_same_entry = slot.handle.0 % GENERATION == handle.0 % GENERATION;
            is_same_entry && (GENERATION..slot.handle.0).contains(&handle.0)
        })
    }

    /// The handles of the extensions' objects.
    pub fn objects(&self) -> impl Iterator<Item = Handle> {
        let objects = self.slots.iter().filter(|slot| matches!(slot.content, Content::Object(_)));
        objects.map(|slot| slot.handle)
    }

    /// The handles of all that is no array.
    pub fn others(&self) -> impl Iterator<Item = Handle> {
        let is_other = |slot: &&Slot<O>| !matches!(slot.content, Content::Vacant | Content::Array);
        self.slots.iter().filter(is_other).map(|slot| slot.handle)
    }

    pub fn tasks(&self) -> impl Iterator<Item = (Handle, TaskId)> {
        self.slots.iter().filter_map(|slot| match slot.content {
            Content::Task(id) => Some((slot.handle, id)),
            _ => None,
        })
    }

    /// The handle of the array at an index, unless that is a constant.
    #[inline]
    pub fn mutable_array_at(&self, index: usize) -> Option<Handle> {
        Some(Handle(self.arrays[index].key)).filter(|handle| handle.index() == index)
    }

    /// How many entries have ever been used.
    pub fn len(&self) -> usize {
        self.slots.len()
    }
}
