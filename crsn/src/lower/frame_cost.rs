//! What a frame counts toward the memory limit.
//!
//! Its real size differs a little between the modes, and the limit must not. So this goes by the
//! program's text alone.

use hashbrown::HashSet;

use crate::operand::{Leaf, Place};
use crate::program::Assembled;
use crate::register::Bank;

/// The link to the caller, the flags, and the temporaries of an ordinary instruction.
const ALWAYS: usize = 4;
/// Of the globals, a frame has copies of only the sixteen and some variables.
const MOST_COPIES: usize = 48;

/// In bytes, for the unit of these slots.
pub(super) fn frame_cost(program: &Assembled, slots: &[u32]) -> usize {
    let mut registers = HashSet::new();
    let mut most_fetched = 0;
    for &index in slots {
        let mut fetched = 0;
        for operand in program.slot(index).operands.iter() {
            operand.each_nested_leaf(&mut |leaf| {
                let is_global = match leaf.place() {
                    Place::Register(register) => {
                        registers.insert(register);
                        register.bank() == Bank::Global
                    }
                    Place::Constant(_) | Place::Routine(_) => false,
                };
                fetched += usize::from(is_global || !matches!(leaf, Leaf::Value(_)));
            });
        }
        most_fetched = most_fetched.max(fetched);
    }
    let globals = registers.iter().filter(|register| register.bank() == Bank::Global).count();
    let own = registers.len() - globals;
    (ALWAYS + own + globals.min(MOST_COPIES) + 2 * most_fetched) * size_of::<u64>()
}
