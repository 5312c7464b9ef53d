//! Which of its registers a unit keeps each of the program's in.
//!
//! A program may declare thousands, and a unit names few of them. So each unit hands out the same
//! spare registers, and sets of registers stay a few words long.

use super::reg::Reg;
use crate::register::{Bank, Register};

#[derive(Clone, Default)]
pub(crate) struct Homes {
    /// The unit's `local`s, in order.
    pub locals: Vec<(Register, Reg)>,
    /// The globals that its frame has a copy of.
    pub copies: Vec<(Register, Reg)>,
    /// Where those copies are in the frame, once it is laid out. Each change of turn renews them.
    pub copy_offsets: Vec<i16>,
}

impl Homes {
    /// Where a register is in the frame, if it is there.
    pub fn find(&self, register: Register) -> Option<Reg> {
        if register.bank() == Bank::Global {
            self.copies.iter().find(|(global, _)| *global == register).map(|&(_, copy)| copy)
        } else if register.is_declared() {
            let position = self.locals.binary_search_by_key(&register, |&(local, _)| local);
            position.ok().map(|position| self.locals[position].1)
        } else {
            Some(Reg::banked(register.bank(), register.index()))
        }
    }

    pub fn is_copy(&self, reg: Reg) -> bool {
        self.copies.iter().any(|&(_, copy)| copy == reg)
    }
}
