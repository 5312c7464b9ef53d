//! What the interpreter has seen of each operation, for a compiler to speculate on.
//!
//! Only unusual cases leave a mark, on paths that are slow anyway. Compiled code leaves out the
//! cases that have no mark, and goes back to the interpreter if one turns up after all.

use crate::ir::Pc;
use crate::operand::RoutineId;

/// One operation's record.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Seen {
    misses: u8,
    /// Reads or writes of an object that is no array.
    others: u8,
    /// Where an indirect call went first, from 1.
    callee: u16,
}

/// A case that has come up this often is not a one-off, such as the end of a long loop.
const COMMON: u8 = 3;

impl Seen {
    /// Of an operation about which nothing may be assumed.
    pub const EVERYTHING: Self = Self { misses: COMMON, others: COMMON, callee: 0 };

    /// Whether the quick way often does not apply: an index is out of range, an array is empty or
    /// full, a region needs its owner, or a call goes to another routine.
    pub fn misses(self) -> bool {
        self.misses >= COMMON
    }

    pub fn uses_other_objects(self) -> bool {
        self.others > 0
    }

    pub fn callee(self) -> Option<RoutineId> {
        self.callee.checked_sub(1).map(|index| RoutineId(index.into()))
    }
}

#[derive(Clone, Default)]
pub(crate) struct Feedback(Vec<Seen>);

impl Feedback {
    pub fn at(&self, pc: Pc) -> Seen {
        self.0.get(pc as usize).copied().unwrap_or_default()
    }

    #[inline]
    fn note(&mut self, pc: Pc, change: impl FnOnce(&mut Seen)) {
        if pc as usize >= self.0.len() {
            self.reach(pc);
        }
        self.0.get_mut(pc as usize).map(change);
    }

    /// It is only advice, so it can do without memory that the system does not have.
    #[cold]
    fn reach(&mut self, pc: Pc) {
        if self.0.try_reserve(pc as usize + 1 - self.0.len()).is_ok() {
            self.0.resize(pc as usize + 1, Seen::default());
        }
    }

    #[inline]
    pub fn note_miss(&mut self, pc: Pc) {
        self.note(pc, |seen| seen.misses = COMMON.min(seen.misses + 1));
    }

    #[inline]
    pub fn note_other_object(&mut self, pc: Pc) {
        self.note(pc, |seen| seen.others = COMMON);
    }

    #[inline]
    pub fn note_callee(&mut self, pc: Pc, routine: RoutineId) {
        let callee = u16::try_from(routine.0 + 1).unwrap_or(0);
        self.note(pc, |seen| match seen.callee {
            0 => seen.callee = callee,
            first if first != callee => seen.misses = COMMON,
            _ => {}
        });
    }

    /// Adds what another machine has seen. Returns whether a compiler would now decide otherwise.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let mut has_changed = false;
        for (pc, new) in (0..).zip(&other.0).filter(|(_, new)| **new != Seen::default()) {
            self.note(pc, |seen| {
                let decisions = |it: Seen| (it.misses(), it.others, it.callee);
                let before = decisions(*seen);
                let differs = seen.callee != 0 && new.callee != 0 && seen.callee != new.callee;
                seen.misses = if differs { COMMON } else { seen.misses.max(new.misses) };
                seen.others |= new.others;
                seen.callee = if seen.callee == 0 { new.callee } else { seen.callee };
                has_changed |= decisions(*seen) != before;
            });
        }
        has_changed
    }
}
