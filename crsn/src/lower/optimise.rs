//! Clean-up of lowered code: dead values, needless copies and roundabout jumps.

use super::Mode;
use crate::ir::{Inst, Lowered, Pc, RegSet, Val};

pub(super) fn optimise(lowered: &mut Lowered, mode: Mode) {
    // A branch that goes may leave its operands dead, and those seldom free another branch.
    const ROUNDS: usize = 3;
    let pinned = if mode.is_optimised() { RegSet::EMPTY } else { RegSet::VISIBLE };
    for _ in 0..ROUNDS {
        remove_dead_values(lowered, pinned);
        compact(lowered);
        let dropped_a_branch = tidy_jumps(lowered);
        compact(lowered);
        if !dropped_a_branch {
            break;
        }
    }
    shorten_jumps(lowered);
    tidy_jumps(lowered);
    compact(lowered);
}

/// Visits every stored position.
fn each_position(lowered: &mut Lowered, visit: impl FnMut(&mut Pc)) {
    let Lowered { insts, tables, root, routines, skip_targets, .. } = lowered;
    let entries = routines.iter_mut().chain([root]).map(|entry| &mut entry.pc);
    let jumps = insts.iter_mut().filter_map(Inst::target_mut).chain(tables.iter_mut().flatten());
    jumps.chain(entries).chain(skip_targets.iter_mut().map(|(_, pc)| pc)).for_each(visit);
}

/// Whether each operation can be reached other than from the one before it.
fn find_targets(lowered: &mut Lowered) -> Vec<bool> {
    let mut is_target = vec![false; lowered.insts.len()];
    each_position(lowered, |pc| is_target[*pc as usize] = true);
    is_target
}

/// Drops what nothing reads, and turns `t = a + b; r = t` into `r = a + b`. `pinned` registers count as always read.
fn remove_dead_values(lowered: &mut Lowered, pinned: RegSet) {
    let is_target = find_targets(lowered);
    for index in 0..lowered.units.len() {
        let unit = &lowered.units[index];
        let live_after = lowered.flow_backwards(&unit.range, |pc, after| {
            lowered.live_before(unit, lowered.inst(pc), after | pinned)
        });
        let mut previous: Option<usize> = None;
        for (pc, live) in unit.range.clone().map(|pc| pc as usize).zip(live_after) {
            let live = live | pinned;
            previous = previous.filter(|_| !is_target[pc]);
            let inst = lowered.insts[pc];
            let mut needless =
                inst.is_removable() && inst.dst().is_some_and(|dst| !live.contains(dst));
            if let (false, Inst::Move { dst, src: Val::Reg(src) }, Some(previous)) =
                (needless, inst, previous)
                && !live.contains(src)
                && let Some(computed) =
                    lowered.insts[previous].dst_mut().filter(|computed| **computed == src)
            {
                *computed = dst;
                needless = true;
            }
            if needless {
                lowered.insts[pc] = Inst::Nop;
            } else if !matches!(inst, Inst::Nop) {
                previous = Some(pc);
            }
        }
    }
}

/// Drops unreachable code and jumps to the next operation, and folds a branch over a jump into one
/// branch. Returns whether a comparison went altogether.
fn tidy_jumps(lowered: &mut Lowered) -> bool {
    let is_target = find_targets(lowered);
    let insts = &mut lowered.insts;
    let (mut reachable, mut dropped_a_branch) = (false, false);
    for pc in 0..insts.len() {
        reachable |= is_target[pc];
        let next = pc as Pc + 1;
        match (insts[pc], insts.get(pc + 1).copied()) {
            _ if !reachable => insts[pc] = Inst::Nop,
            (Inst::Jump { target }, _) if target == next => insts[pc] = Inst::Nop,
            (Inst::Branch { target, .. }, _) if target == next => {
                (insts[pc], dropped_a_branch) = (Inst::Nop, true)
            }
            (Inst::Branch { compare, a, b, target: over }, Some(Inst::Jump { target }))
                if over == next + 1 && !is_target[pc + 1] =>
            {
                insts[pc] = Inst::Branch { compare: compare.negated(), a, b, target };
                insts[pc + 1] = Inst::Nop;
            }
            (inst, _) => reachable = inst.goes_on(),
        }
    }
    dropped_a_branch
}

/// Aims jumps past the jumps that they land on, and moves a loop's exit test to its end.
fn shorten_jumps(lowered: &mut Lowered) {
    // Jumps may form a ring.
    const MOST_HOPS: usize = 8;
    let insts = &mut lowered.insts;
    for pc in 0..insts.len() {
        if let Inst::Jump { target: head } = insts[pc]
            && let Inst::Branch { compare, a, b, target: exit } = insts[head as usize]
            && exit as usize == pc + 1
        {
            insts[pc] = Inst::Branch { compare: compare.negated(), a, b, target: head + 1 };
        }
    }
    for pc in 0..insts.len() {
        let mut inst = insts[pc];
        let Some(target) = inst.target_mut() else { continue };
        for _ in 0..MOST_HOPS {
            let Inst::Jump { target: further } = insts[*target as usize] else { break };
            *target = further;
        }
        insts[pc] = inst;
    }
}

/// Closes the gaps that `Nop`s leave.
fn compact(lowered: &mut Lowered) {
    let mut new_position = Vec::with_capacity(lowered.insts.len() + 1);
    let mut kept = 0;
    for pc in 0..lowered.insts.len() {
        new_position.push(kept as Pc);
        if !matches!(lowered.insts[pc], Inst::Nop) {
            lowered.insts[kept] = lowered.insts[pc];
            lowered.origins[kept] = lowered.origins[pc];
            kept += 1;
        }
    }
    new_position.push(kept as Pc);
    lowered.insts.truncate(kept);
    lowered.origins.truncate(kept);
    each_position(lowered, |pc| *pc = new_position[*pc as usize]);
    for unit in &mut lowered.units {
        unit.range = new_position[unit.range.start as usize]..new_position[unit.range.end as usize];
    }
}
