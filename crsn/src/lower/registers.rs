//! Which registers a unit's frame has.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::flow::FlowFacts;
use crate::ir::{Homes, Mode, Reg, RegSet};
use crate::operand::Place;
use crate::program::Assembled;
use crate::register::{Bank, Register};
use crate::runtime::FaultKind;

/// Each copy is reloaded whenever the coroutine's turn comes round.
const MOST_COPIED_VARIABLES: usize = 32;
/// The engines reach a frame's words by 16 bits.
const MOST_LOCALS: usize = 16_000;

/// Decides where the `local`s go and which globals the frame has a copy of. Also gives all the
/// registers of the frame.
pub(super) fn choose(
    program: &Assembled,
    facts: &FlowFacts,
    slots: &[u32],
    mode: Mode,
) -> Result<(Homes, RegSet), FaultKind> {
    let mut named = RegSet::of(Reg::FLAGS);
    // The `local`s, and the globals that loops use, each with its largest share of a loop.
    let mut shares = BTreeMap::<Register, u32>::new();
    for &index in slots {
        let share = facts.slots[index as usize].loop_length.map_or(0, |length| u32::MAX / length);
        let mut note = |register| {
            let largest = shares.entry(register).or_default();
            *largest = share.max(*largest);
        };
        for operand in program.slot(index).operands.iter() {
            operand.each_nested_leaf(&mut |leaf| match leaf.place() {
                Place::Register(register) if register.bank() == Bank::Global => {
                    if share > 0 && mode.is_optimised() {
                        note(register);
                    }
                }
                Place::Register(register) if register.is_declared() => note(register),
                Place::Register(register) => {
                    named |= RegSet::of(Reg::banked(register.bank(), register.index()));
                }
                Place::Constant(_) | Place::Routine(_) => {}
            });
        }
    }

    // The first spare registers are those that the optimisers can keep track of. The shorter
    // a loop is, the more it gains from them.
    let mut by_use = Vec::from_iter(shares);
    by_use.sort_by_key(|&(_, share)| Reverse(share));
    let mut homes = Homes::default();
    let mut variables = 0;
    for (register, _) in by_use {
        let spare = Reg::spare(homes.locals.len() + variables);
        if !register.is_declared() {
            homes.copies.push((register, Reg::banked(Bank::Global, register.index())));
        } else if register.bank() != Bank::Global {
            homes.locals.push((register, spare));
        } else if variables < MOST_COPIED_VARIABLES && spare.is_tracked() {
            homes.copies.push((register, spare));
            variables += 1;
        }
        if homes.locals.len() > MOST_LOCALS {
            return Err(FaultKind::OutOfMemory);
        }
    }
    homes.locals.sort_unstable();
    homes.copies.sort_unstable();

    let own = homes.locals.iter().chain(&homes.copies).map(|&(_, home)| home).collect::<RegSet>();
    Ok((homes, own | if mode == Mode::Observed { RegSet::VISIBLE } else { named }))
}
