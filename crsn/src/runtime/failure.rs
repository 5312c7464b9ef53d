//! A failure that only set flags, as a strict machine keeps it until the program looks at them.

use super::reply::{Reason, Stop};
use crate::flags::Flags;

/// It is one word, so that a frame can hold it: its flags, its origins above those, and its slot in
/// the upper half. Two failures of one instruction are or-ed together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure(pub u64);

/// What in an instruction has failed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Itself,
    Read,
    Write,
    NotANumber,
}

impl Origin {
    fn bit(self) -> u64 {
        1 << (u16::BITS + self as u32)
    }
}

impl Failure {
    /// The flags that can tell of one. The others only compare values.
    pub const FLAGS: Flags =
        Flags::EMPTY_READ.union(Flags::INVAL).union(Flags::C).union(Flags::FULL).union(Flags::EOF);

    /// One that has no flags yet.
    pub fn at(slot: u32, origin: Origin) -> Self {
        Self(u64::from(slot) << u32::BITS | origin.bit())
    }

    pub fn slot(self) -> u32 {
        (self.0 >> u32::BITS) as u32
    }

    pub fn flags(self) -> Flags {
        Flags::from_word(self.0)
    }

    /// What went wrong, unless only the instruction's row can say.
    pub fn reason(self) -> Option<&'static str> {
        let is_of = |origin: Origin| self.0 & origin.bit() != 0;
        Some(if self.flags().contains(Flags::EMPTY) {
            "there is nothing to read"
        } else if self.flags().contains(Flags::OV | Flags::INVAL) {
            "an index is out of range"
        } else if is_of(Origin::Read) {
            "the object cannot be read, or what it has is not text"
        } else if is_of(Origin::NotANumber) {
            "a value is not a number"
        } else if is_of(Origin::Write) {
            "the object does not take the value"
        } else {
            return None;
        })
    }

    pub fn stop(self) -> Stop {
        Stop::new(Reason::Overlooked(self.0))
    }
}
