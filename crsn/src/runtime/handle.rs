//! The numbers by which programs know their objects.
//!
//! A handle's low bits are its entry's byte offset in the table, and the rest count the uses of
//! that entry. So a look-up is a mask and an add, and a handle is never given out twice.

pub(super) const GENERATION: u64 = 1 << 36;
pub(super) const ENTRY_SIZE: usize = 64;

/// A number that may name an object. It is checked at each use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle(pub(super) u64);

impl Handle {
    /// No smaller word is a handle.
    pub(crate) const LOWEST: u64 = GENERATION;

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
