//! The registers that the collector looks at, and the operations at which it may.
//!
//! A register keeps an object alive even if the program never reads it again. Optimised code would
//! drop such a value, so these operations count as reading all the *roots* of their unit. Liveness
//! does the rest: every engine then has the same words in them.

use super::inst::{Callee, Inst, Val};
use super::module::{Mode, Module, Unit};
use super::reg::{Reg, RegSet};
use crate::register::Bank;

/// Gives each unit its roots: those of the program's registers that can ever be other than 0.
pub(crate) fn find_roots(module: &mut Module) {
    let most_of_any = module.most_results();
    for index in 0..module.units.len() {
        let unit = &module.units[index];
        let mut written = RegSet::EMPTY;
        for inst in unit.range.clone().map(|pc| module.inst(pc)) {
            if !matches!(inst, Inst::Move { src: Val::Imm(0), .. }) {
                module.each_destination(inst, |reg| written |= RegSet::of(reg));
            }
            let has_message = matches!(inst, Inst::Call { callee: Callee::Guarded(_), .. });
            let results = module.results_of(inst, most_of_any).max(has_message.into());
            written |= RegSet::run(Reg::banked(Bank::Result, 0), results.into());
        }
        // A debugger can set any register.
        let possible = if module.mode == Mode::Observed { unit.live } else { written & unit.live };
        let copies = unit.homes.copies.iter().map(|&(_, copy)| copy).collect();
        module.units[index].roots =
            possible - [Reg::FLAGS, Reg::FAILURE].into_iter().collect() - copies;
    }
    for entry in module.routines.iter().map(|routine| routine.entry) {
        let passed = RegSet::run(Reg::banked(Bank::Argument, 0), entry.arguments.into());
        module.units[entry.unit as usize].roots |= passed;
    }
}

impl Unit {
    /// Its roots one by one, with all the `local`s that share one bit of the set.
    pub(super) fn each_root(&self) -> impl Iterator<Item = Reg> {
        let locals = self.homes.locals.iter().map(|&(_, home)| home);
        let untracked = locals.filter(|&home| !home.is_tracked() && self.roots.contains(home));
        self.roots.iter().chain(untracked)
    }

    /// Where its roots are in its frame.
    pub fn root_offsets(&self) -> impl Iterator<Item = i16> {
        self.each_root().map(|root| self.layout.offset(root))
    }
}
