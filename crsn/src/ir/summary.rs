//! What each unit's callers need to know of it, and the frames that follow from that.

use super::dataflow::Graph;
use super::frame::Layout;
use super::inst::{Callee, Effect, Inst};
use super::module::{Mode, Module, Unit, global_bit};
use super::reg::Reg;
use crate::register::{BANK_SIZE, Bank};

const ALL_GLOBALS: u128 = u64::MAX as u128;
const EFFECTS: [Effect; 4] = [Effect::Reads, Effect::Edits, Effect::Allocates, Effect::Anything];

/// An effect as a bit above those for the globals, so that one solver spreads both to callers.
fn bit(effect: Effect) -> u128 {
    1 << (u64::BITS + effect as u32)
}

/// Fills in each unit's results and effects, and drops the reloads of globals that a call cannot
/// change.
pub(crate) fn summarise(module: &mut Module) {
    let mut own_effects = vec![0; module.units.len()];
    let mut calls = Vec::new();
    for (index, unit) in module.units.iter_mut().enumerate() {
        unit.results = (BANK_SIZE as u8, 0);
        for pc in unit.range.clone() {
            own_effects[index] |= match module.insts[pc as usize] {
                Inst::Ret { count } => {
                    unit.results = (unit.results.0.min(count), unit.results.1.max(count));
                    0
                }
                Inst::Call { callee: Callee::Direct(routine), .. } => {
                    calls.push((index as u32, module.routines[routine.index()].entry.unit));
                    0
                }
                Inst::SetGlobal { index, .. } => global_bit(index).into(),
                Inst::Host { site } => ALL_GLOBALS | bit(module.sites[site as usize].effect),
                inst if inst.may_wait() || matches!(inst, Inst::Call { .. }) => {
                    ALL_GLOBALS | bit(Effect::Anything)
                }
                _ => 0,
            };
        }
    }
    let graph = Graph::new(own_effects.len(), calls.into_iter());
    let of_callees = graph.solve_backwards(|unit, later: u128| own_effects[unit as usize] | later);
    for ((unit, own), callees) in module.units.iter_mut().zip(own_effects).zip(of_callees) {
        let all = own | callees;
        unit.writes_globals = all as u64;
        unit.effect = EFFECTS.into_iter().rfind(|&it| all & bit(it) != 0).unwrap_or_default();
        unit.may_collect = EFFECTS.into_iter().any(|it| all & bit(it) != 0);
    }
    drop_needless_reloads(module);
}

fn drop_needless_reloads(module: &mut Module) {
    let mut callee_unit: Option<usize> = None;
    for pc in 0..module.insts.len() {
        match module.insts[pc] {
            Inst::Call { callee: Callee::Direct(routine) | Callee::Guarded(routine), .. } => {
                callee_unit = Some(module.entry(routine).unit as usize);
            }
            Inst::GetGlobal { dst, index } if dst.temp_index().is_none() => {
                if callee_unit.is_some_and(|unit| !module.units[unit].may_write_global(index)) {
                    module.insts[pc] = Inst::Nop;
                }
            }
            _ => callee_unit = None,
        }
    }
}

/// Gives each unit a frame with the registers that its code names, and room for the results of
/// its calls. This is the last pass.
pub(crate) fn lay_out_frames(module: &mut Module) {
    let most_of_any = module.most_results();
    let mut most_passed = module.routines.iter().map(|it| it.entry.arguments).max().unwrap_or(0);
    module.unit_of_inst.reserve_exact(module.insts.len());
    for index in 0..module.units.len() {
        let mut layout = Layout::default();
        if module.mode == Mode::Observed {
            module.units[index].live.iter().for_each(|reg| layout.include(reg));
        }
        module.units[index].each_root().for_each(|root| layout.include(root));
        for pc in module.units[index].range.clone() {
            module.unit_of_inst.push(index as u32);
            let inst = module.inst(pc);
            module.each_operand(inst, |reg| layout.include(reg));
            module.each_destination(inst, |reg| layout.include(reg));
            if let Inst::Call { count, .. } | Inst::Ret { count } = inst {
                most_passed = most_passed.max(count);
            }
            if let Some(last) = module.results_of(inst, most_of_any).checked_sub(1) {
                layout.include(Reg::banked(Bank::Result, last.into()));
            }
        }
        let Unit { homes, layout: own_layout, .. } = &mut module.units[index];
        *own_layout = layout;
        homes.copies.retain(|&(_, copy)| layout.find(copy).is_some());
        homes.copy_offsets = homes.copies.iter().map(|&(_, copy)| layout.offset(copy)).collect();
        module.largest_frame = module.largest_frame.max(layout.size());
        module.caches_globals |= !homes.copies.is_empty();
    }
    module.margin = 1 + usize::from(most_passed);
}
