//! The passes that every engine gains from: dead code elimination, copy coalescing and jump
//! threading.
//!
//! Instructions are lowered one at a time, each describing all that it could do. These passes take
//! out what the program never looks at, which is most of it.

use super::inst::{Inst, Pc, Val};
use super::module::{Mode, Module};
use super::reg::RegSet;

pub(crate) fn optimise(module: &mut Module) {
    // A branch that goes may leave its operands dead, and those seldom free another branch.
    const ROUNDS: usize = 3;

    for _ in 0..ROUNDS {
        remove_dead_values(module);
        compact(module);
        let dropped_a_branch = tidy_jumps(module);
        compact(module);
        if !dropped_a_branch {
            break;
        }
    }
    shorten_jumps(module);
    tidy_jumps(module);
    compact(module);
}

/// Visits every stored position.
fn each_position(module: &mut Module, visit: impl FnMut(&mut Pc)) {
    let Module { insts, tables, root, routines, skip_targets, .. } = module;
    let entries = routines.iter_mut().map(|routine| &mut routine.entry.pc).chain([&mut root.pc]);
    let jumps = insts.iter_mut().filter_map(Inst::target_mut).chain(tables.iter_mut().flatten());
    jumps.chain(entries).chain(skip_targets.iter_mut().map(|(_, pc)| pc)).for_each(visit);
}

/// Whether each operation can be reached other than from the one before it.
fn find_targets(module: &mut Module) -> Vec<bool> {
    let mut is_target = vec![false; module.insts.len()];
    each_position(module, |pc| is_target[*pc as usize] = true);
    is_target
}

/// Whether nothing comes of an operation, given the registers that are read after it.
fn is_dead(inst: Inst, live: RegSet) -> bool {
    inst.is_removable() && inst.dst().is_some_and(|dst| !live.contains(dst))
}

/// Drops what nothing reads, and turns `t = a + b; r = t` into `r = a + b`. For a debugger, all
/// the program's registers count as always read.
fn remove_dead_values(module: &mut Module) {
    let is_target = find_targets(module);
    for index in 0..module.units.len() {
        let unit = &module.units[index];
        let pinned = if module.mode == Mode::Observed { unit.live } else { RegSet::EMPTY };
        let live_after = module.flow_backwards(&unit.range, |pc, after| {
            let live = after | pinned;
            let inst = module.inst(pc);
            if is_dead(inst, live) { live } else { module.live_before(unit, inst, live) }
        });
        let mut previous: Option<usize> = None;
        for (pc, live) in unit.range.clone().map(|pc| pc as usize).zip(live_after) {
            let live = live | pinned;
            previous = previous.filter(|_| !is_target[pc]);
            let inst = module.insts[pc];
            let mut needless = is_dead(inst, live);
            if let (false, Inst::Move { dst, src: Val::Reg(src) }, Some(previous)) =
                (needless, inst, previous)
                && !live.contains(src)
                && let Some(computed) =
                    module.insts[previous].dst_mut().filter(|computed| **computed == src)
            {
                *computed = dst;
                needless = true;
            }
            if needless {
                module.insts[pc] = Inst::Nop;
            } else if !matches!(inst, Inst::Nop) {
                previous = Some(pc);
            }
        }
    }
}

/// Drops unreachable code and jumps to the next operation, and folds a branch over a jump into one
/// branch. Returns whether a comparison went altogether.
fn tidy_jumps(module: &mut Module) -> bool {
    let is_target = find_targets(module);
    let insts = &mut module.insts;
    let mut reachable = false;
    let mut dropped_a_branch = false;
    for pc in 0..insts.len() {
        reachable |= is_target[pc];
        let next = pc as Pc + 1;
        match (insts[pc], insts.get(pc + 1).copied()) {
            _ if !reachable => insts[pc] = Inst::Nop,
            (Inst::Jump { target }, _) if target == next => insts[pc] = Inst::Nop,
            (Inst::Branch { target, .. }, _) if target == next => {
                insts[pc] = Inst::Nop;
                dropped_a_branch = true;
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
fn shorten_jumps(module: &mut Module) {
    // Jumps may form a ring.
    const MOST_HOPS: usize = 8;
    let insts = &mut module.insts;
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
fn compact(module: &mut Module) {
    let mut new_position = Vec::with_capacity(module.insts.len() + 1);
    let mut kept = 0;
    for pc in 0..module.insts.len() {
        new_position.push(kept as Pc);
        if !matches!(module.insts[pc], Inst::Nop) {
            module.insts[kept] = module.insts[pc];
            module.origins[kept] = module.origins[pc];
            kept += 1;
        }
    }
    new_position.push(kept as Pc);
    module.insts.truncate(kept);
    module.origins.truncate(kept);
    each_position(module, |pc| *pc = new_position[*pc as usize]);
    for unit in &mut module.units {
        unit.range = new_position[unit.range.start as usize]..new_position[unit.range.end as usize];
    }
}
