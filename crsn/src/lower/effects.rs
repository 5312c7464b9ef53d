//! What each unit's callers need to know of it, and the frames that follow from that.

use super::Mode;
use crate::ir::dataflow::Graph;
use crate::ir::{Callee, Inst, Layout, Lowered, Reg, RegSet, SiteKind};
use crate::register::{BANK_SIZE, Bank};

/// Beside a bit for each global that is written.
const DISTURBS: u32 = 1 << BANK_SIZE;

/// Fills in each unit's results and effects, and drops the reloads of globals that a call cannot change.
pub(super) fn summarise(lowered: &mut Lowered) {
    let mut own_effects = vec![0; lowered.units.len()];
    let mut calls = Vec::new();
    for (index, unit) in lowered.units.iter_mut().enumerate() {
        unit.results = (BANK_SIZE as u8, 0);
        for pc in unit.range.clone() {
            match lowered.insts[pc as usize] {
                Inst::Ret { count } => {
                    unit.results = (unit.results.0.min(count), unit.results.1.max(count))
                }
                Inst::SetGlobal { index: global, .. } => own_effects[index] |= 1 << global,
                Inst::Call { callee: Callee::Direct(routine), .. } => {
                    calls.push((index as u32, lowered.routines[routine.index()].unit));
                }
                // Each can create or resize an object, or wait while another coroutine runs.
                Inst::Call { .. } | Inst::Take { .. } | Inst::Put { .. } | Inst::Host { .. } => {
                    own_effects[index] |= DISTURBS;
                }
                _ => {}
            }
        }
    }
    let graph = Graph::new(own_effects.len(), calls.into_iter());
    let of_callees =
        graph.solve_backwards(|unit, callees: u32| own_effects[unit as usize] | callees);
    for ((unit, own), callees) in lowered.units.iter_mut().zip(own_effects).zip(of_callees) {
        unit.disturbs = (own | callees) & DISTURBS != 0;
        unit.writes_globals = if unit.disturbs { u16::MAX } else { (own | callees) as u16 };
    }
    drop_needless_reloads(lowered);
}

fn drop_needless_reloads(lowered: &mut Lowered) {
    let mut unchanged = 0;
    for pc in 0..lowered.insts.len() {
        match lowered.insts[pc] {
            Inst::Call { callee, .. } => {
                unchanged = lowered.callee_unit(callee).map_or(0, |unit| !unit.writes_globals)
            }
            Inst::GetGlobal { dst, index } if dst.temp_index().is_none() => {
                if unchanged & 1 << index != 0 {
                    lowered.insts[pc] = Inst::Nop;
                }
            }
            _ => unchanged = 0,
        }
    }
}

/// Gives each unit a frame with the registers that its code names, and room for the results of its calls.
pub(super) fn lay_out_frames(lowered: &mut Lowered, mode: Mode) {
    let most_of_any = lowered.units.iter().map(|unit| unit.results.1).max().unwrap_or(0);
    for index in 0..lowered.units.len() {
        let mut layout = Layout::default();
        if mode == Mode::Observed {
            RegSet::VISIBLE.iter().for_each(|reg| layout.include(reg));
        }
        for pc in lowered.units[index].range.clone() {
            let inst = lowered.inst(pc);
            lowered.each_operand(inst, |reg| layout.include(reg));
            lowered.each_destination(inst, |reg| layout.include(reg));
            let results = match inst {
                Inst::Call { callee, .. } => {
                    lowered.callee_unit(callee).map_or(most_of_any, |unit| unit.results.1)
                }
                Inst::Host { site } if lowered.sites[site as usize].kind == SiteKind::Join => {
                    most_of_any
                }
                _ => 0,
            };
            if let Some(last) = results.checked_sub(1) {
                layout.include(Reg::banked(Bank::Result, last.into()));
            }
        }
        lowered.units[index].layout = layout;
    }
}
