//! Where a unit's registers are in its frame.
//!
//! ```text
//! … res1 res0 | link arg0 arg1 … locals … res1 res0 | link arg0 …
//!    caller   ^ frame pointer                       ^ callee's frame pointer
//! ```
//!
//! Arguments and results are at the edges, so that a call and a return can write them in the
//! neighbouring frame without knowing its layout. The link is the position of the call.
//! A frame has only the registers that its code names, so a call costs no more than it uses.

use super::reg::{Reg, RegSet};
use crate::register::Bank;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    arguments: u16,
    locals: RegSet,
    /// Each return asks for it, and not every processor counts bits quickly.
    local_count: u16,
    overflow: u16,
    /// Temporaries come last of the locals, with no gaps.
    temps: u16,
    results: u16,
}

impl Layout {
    /// Makes room for a register.
    pub fn include(&mut self, reg: Reg) {
        let count = reg.index() as u16 + 1;
        if let Some(index) = reg.temp_index() {
            self.temps = self.temps.max(index as u16 + 1);
        } else if let Some(index) = reg.overflow_index() {
            self.overflow = self.overflow.max(index as u16 + 1);
        } else if RegSet::bank(Bank::Argument).contains(reg) {
            self.arguments = self.arguments.max(count);
        } else if RegSet::bank(Bank::Result).contains(reg) {
            self.results = self.results.max(count);
        } else if !(RegSet::OUTGOING | RegSet::RETURNED).contains(reg) {
            self.locals |= RegSet::of(reg);
            self.local_count = self.locals.len() as u16;
        }
    }

    /// In words.
    #[inline]
    pub fn size(&self) -> usize {
        let own = self.local_count + self.overflow + self.temps;
        1 + usize::from(self.arguments + own + self.results)
    }

    /// A register's distance from the frame pointer in words, if the frame has it.
    pub fn find(&self, reg: Reg) -> Option<i16> {
        let first_local = 1 + usize::from(self.arguments);
        let within = |index: usize, count: u16| (index < count.into()).then_some(index);
        let offset = if let Some(index) = reg.temp_index() {
            first_local + usize::from(self.local_count + self.overflow) + within(index, self.temps)?
        } else if let Some(index) = reg.overflow_index() {
            first_local + usize::from(self.local_count) + within(index, self.overflow)?
        } else if RegSet::bank(Bank::Argument).contains(reg) {
            1 + within(reg.index(), self.arguments)?
        } else if RegSet::bank(Bank::Result).contains(reg) {
            self.size() - 1 - within(reg.index(), self.results)?
        } else if RegSet::OUTGOING.contains(reg) {
            self.size() + 1 + reg.index()
        } else if RegSet::RETURNED.contains(reg) {
            return Some(-1 - reg.index() as i16);
        } else {
            self.locals.contains(reg).then(|| first_local + self.locals.rank(reg))?
        };
        i16::try_from(offset).ok()
    }

    /// [`Layout::find`] for a register that the unit's code names.
    pub fn offset(&self, reg: Reg) -> i16 {
        self.find(reg).expect("the layout has every register that its unit names")
    }
}
