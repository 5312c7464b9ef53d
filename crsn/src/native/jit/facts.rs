//! What the translation needs to know about a stretch of code, and what compiling it will cost.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::Nanoseconds;
use super::translate::{INLINING_BUDGET, is_worth_inlining};
use crate::ir::{
    Binary, Callee, Compare, Inst, Lowered, Pc, Reg, RegSet, SiteKind, Unary, Unit, Val,
};
use crate::program::RoutineId;
use crate::register::Bank;

/// Code with one way in. Every other way out than `ret` from a routine goes back to the interpreter.
#[derive(Clone)]
pub(super) struct Region {
    pub entry: Pc,
    pub range: Range<Pc>,
    /// If it is called as this routine, rather than entered on the interpreter's frame.
    pub routine: Option<RoutineId>,
}

impl Region {
    pub fn of_routine(lowered: &Lowered, routine: RoutineId) -> Self {
        let entry = lowered.entry(routine);
        Self {
            entry: entry.pc,
            range: lowered.unit_of(entry).range.clone(),
            routine: Some(routine),
        }
    }
}

/// Whether a routine is so small and plain that a trip into native code would cost more than running it.
pub(super) fn is_leaf(lowered: &Lowered, routine: RoutineId) -> bool {
    let range = lowered.unit_of(lowered.entry(routine)).range.clone();
    let is_plain = |pc| {
        !matches!(lowered.inst(pc), Inst::Call { .. })
            && lowered.targets(pc).iter().all(|&to| to > pc)
    };
    is_worth_inlining(lowered, routine) && range.into_iter().all(is_plain)
}

/// What the interpreter spends from `pc` up to where it may jump: a low estimate.
pub(super) fn time_to_next_jump(lowered: &Lowered, pc: Pc) -> Nanoseconds {
    let is_straight = |&pc: &Pc| {
        let inst = lowered.inst(pc);
        inst.goes_on() && lowered.targets(pc).is_empty() && !matches!(inst, Inst::Call { .. })
    };
    // Time in a call is the same on every engine, but it is time in which compiling can hide.
    let halves =
        |pc| if matches!(lowered.inst(pc), Inst::Host { .. } | Inst::Pure { .. }) { 6 } else { 1 };
    2 + (pc..).take_while(is_straight).map(halves).sum::<u64>() / 2
}

pub(super) fn compile_time(lowered: &Lowered, region: &Region) -> Nanoseconds {
    const EACH_FUNCTION: Nanoseconds = 150_000;
    const EACH_PLAIN: Nanoseconds = 6_000;
    const EACH_WITH_EXIT: Nanoseconds = 50_000;
    let cost = |pc| match lowered.inst(pc) {
        // Cranelift tries many ways to combine the constants of a sum.
        Inst::Binary { op: Binary::Add | Binary::Sub, b: Val::Imm(_), .. } => 8 * EACH_PLAIN,
        Inst::Move { .. } | Inst::Unary { .. } | Inst::Binary { .. } | Inst::GetGlobal { .. } => {
            EACH_PLAIN
        }
        Inst::Branch { .. } | Inst::Jump { .. } | Inst::SetGlobal { .. } => 3 * EACH_PLAIN,
        Inst::Table { .. } => EACH_WITH_EXIT * lowered.targets(pc).len() as u64,
        Inst::Call { callee: Callee::Indirect(_), .. } => 12 * EACH_WITH_EXIT,
        Inst::Call { callee: Callee::Direct(routine), .. }
            if is_worth_inlining(lowered, routine) =>
        {
            2 * EACH_WITH_EXIT
        }
        Inst::Call { .. } | Inst::Take { .. } | Inst::Put { .. } => 5 * EACH_WITH_EXIT,
        inst if uses_canvas(lowered, inst) => 8 * EACH_WITH_EXIT,
        Inst::Host { .. } => 2 * EACH_WITH_EXIT,
        _ => EACH_WITH_EXIT,
    };
    let inlined = region.range.clone().filter_map(|pc| match lowered.inst(pc) {
        Inst::Call { callee: Callee::Direct(routine), .. }
            if is_worth_inlining(lowered, routine) =>
        {
            Some(lowered.unit_of(lowered.entry(routine)).range.clone())
        }
        _ => None,
    });
    EACH_FUNCTION
        + region.range.clone().chain(inlined.flatten().take(INLINING_BUDGET)).map(cost).sum::<u64>()
}

/// What holds after one operation.
#[derive(Clone, Copy)]
pub(super) struct After {
    pub live: RegSet,
    /// The registers that may next be used as floats.
    pub floats: RegSet,
    /// The registers whose array is indexed before anything can change it. Native code keeps
    /// each one's address and length at hand, as its view.
    pub views: RegSet,
}

/// How an operation is reached.
#[derive(Clone, Copy, Default)]
pub(super) struct Arrivals {
    pub is_reachable: bool,
    pub jumps: u32,
    pub is_loop_head: bool,
    /// A loop that comes back here may run for long, and so must look out for Ctrl-C.
    pub may_spin: bool,
}

pub(super) struct Facts {
    pub region: Region,
    unit_start: Pc,
    /// For the whole unit, since an exit must know what is live where it goes.
    live_after: Arc<[RegSet]>,
    floats_after: Vec<RegSet>,
    views_after: Vec<RegSet>,
    arrivals: Vec<Arrivals>,
    /// The registers that are ever used as floats.
    pub floats: RegSet,
    /// The registers that an exit must write back. For a loop, the interpreter's frame still has the others.
    pub unsaved: RegSet,
}

pub(super) fn liveness(lowered: &Lowered, unit: &Unit) -> Arc<[RegSet]> {
    // Unlike the optimiser, this counts every operation that is left as needed.
    lowered.flow_backwards(&unit.range, |pc, after| live_before(lowered, unit, pc, after)).into()
}

fn live_before(lowered: &Lowered, unit: &Unit, pc: Pc, after: RegSet) -> RegSet {
    (after - lowered.kills(lowered.inst(pc))) | lowered.uses(unit, lowered.inst(pc))
}

impl Facts {
    pub fn new(lowered: &Lowered, region: Region, live_after: Arc<[RegSet]>) -> Rc<Self> {
        let floats_after =
            lowered.flow_backwards(&region.range, |pc, after| floats_before(lowered, pc, after));
        let views_after =
            lowered.flow_backwards(&region.range, |pc, after| views_before(lowered, pc, after));
        let at_entry = floats_before(
            lowered,
            region.entry,
            floats_after[(region.entry - region.range.start) as usize],
        );
        Rc::new(Self {
            unit_start: lowered.unit_at(region.entry).range.start,
            live_after,
            floats: floats_after.iter().fold(at_entry, |all, &floats| all | floats),
            floats_after,
            views_after,
            arrivals: find_arrivals(lowered, &region),
            unsaved: if region.routine.is_some() {
                RegSet::ALL
            } else {
                written(lowered, &region.range)
            },
            region,
        })
    }

    /// `pc` may be anywhere in the unit.
    pub fn after(&self, pc: Pc) -> After {
        let within = |sets: &[RegSet]| {
            sets.get(pc.wrapping_sub(self.region.range.start) as usize).copied().unwrap_or_default()
        };
        let live = self.live_after[(pc - self.unit_start) as usize];
        After { live, floats: within(&self.floats_after), views: within(&self.views_after) }
    }

    pub fn before(&self, lowered: &Lowered, pc: Pc) -> After {
        let after = self.after(pc);
        After {
            live: live_before(lowered, lowered.unit_at(pc), pc, after.live),
            floats: floats_before(lowered, pc, after.floats),
            views: views_before(lowered, pc, after.views),
        }
    }

    pub fn arrivals(&self, pc: Pc) -> Arrivals {
        self.arrivals[(pc - self.region.range.start) as usize]
    }
}

fn written(lowered: &Lowered, range: &Range<Pc>) -> RegSet {
    range.clone().map(|pc| lowered.inst(pc)).fold(RegSet::EMPTY, |written, inst| {
        let results = if matches!(inst, Inst::Call { .. }) {
            RegSet::bank(Bank::Result)
        } else {
            RegSet::EMPTY
        };
        written | results | lowered.kills(inst)
    })
}

fn find_arrivals(lowered: &Lowered, Region { entry, range, .. }: &Region) -> Vec<Arrivals> {
    let mut arrivals = vec![Arrivals::default(); range.len()];
    let index = |pc: Pc| (pc - range.start) as usize;
    arrivals[index(*entry)].jumps = 1;
    let mut work = vec![*entry];
    while let Some(pc) = work.pop() {
        if !std::mem::replace(&mut arrivals[index(pc)].is_reachable, true) {
            for &target in lowered.targets(pc).iter().filter(|target| range.contains(target)) {
                arrivals[index(target)].jumps += 1;
                arrivals[index(target)].is_loop_head |= target <= pc;
                arrivals[index(target)].may_spin |=
                    target <= pc && !is_brief_loop(lowered, target, pc);
            }
            work.extend(lowered.successors(pc).filter(|next| range.contains(next)));
        }
    }
    arrivals
}

/// Whether the jump at `last` closes a loop of quick operations that counts up to a small constant, as a row of pixels does.
fn is_brief_loop(lowered: &Lowered, head: Pc, last: Pc) -> bool {
    const MOST_ROUNDS: u64 = 4096;
    let Inst::Branch {
        compare: Compare::ULt | Compare::ULe,
        a: counter,
        b: Val::Imm(..=MOST_ROUNDS),
        ..
    } = lowered.inst(last)
    else {
        return false;
    };
    let counts = |pc| match lowered.inst(pc) {
        Inst::Binary { op: Binary::Add, dst, a, b: Val::Imm(1..) } => {
            dst == counter && a == counter
        }
        _ => false,
    };
    let is_harmless = |pc| {
        let inst = lowered.inst(pc);
        let is_quick = match inst {
            Inst::Host { .. } => uses_canvas(lowered, inst),
            Inst::Pure { .. } | Inst::Call { .. } | Inst::Take { .. } | Inst::Put { .. } => false,
            _ => true,
        };
        let leads_to_count =
            lowered.targets(pc).iter().all(|&target| target > pc && target != last);
        let mut keeps_counter = true;
        lowered.each_destination(inst, |reg| keeps_counter &= reg != counter);
        is_quick && leads_to_count && keeps_counter
    };
    head < last && counts(last - 1) && (head..last - 1).rev().all(is_harmless)
}

pub(super) fn is_float_operation(op: Binary) -> bool {
    matches!(op, Binary::FAdd | Binary::FSub | Binary::FMul | Binary::FDiv)
}

/// Whether an operation reads its operands as floats.
pub(super) fn reads_floats(inst: Inst) -> bool {
    use Compare::*;
    use Unary::*;
    match inst {
        Inst::Unary { op, .. } => matches!(op, FloatToInt | FAbs | FSqrt | FFloor | FCeil | FRound),
        Inst::Binary { op, .. } => is_float_operation(op),
        Inst::Branch { compare, .. } => !matches!(
            compare,
            Eq | Ne | ULt | ULe | UGt | UGe | SLt | SLe | SGt | SGe | AnyBits | NoBits
        ),
        _ => false,
    }
}

fn floats_before(lowered: &Lowered, pc: Pc, after: RegSet) -> RegSet {
    let inst = lowered.inst(pc);
    let mut before = after - lowered.kills(inst);
    if reads_floats(inst)
        || matches!(inst, Inst::Move { dst, src: Val::Reg(_) } if after.contains(dst))
    {
        lowered.each_operand(inst, |reg| before |= RegSet::of(reg));
    }
    before
}

/// The canvas has a view too. It goes by this register, which never holds a handle.
pub(super) const CANVAS: Reg = Reg::FLAGS;

fn uses_canvas(lowered: &Lowered, inst: Inst) -> bool {
    matches!(inst, Inst::Host { site } if matches!(lowered.sites[site as usize].kind, SiteKind::Plot | SiteKind::Peek))
}

/// The registers whose views an operation makes stale.
pub(super) fn spoiled_views(lowered: &Lowered, inst: Inst) -> RegSet {
    match inst {
        Inst::Call { callee: callee @ Callee::Direct(_), .. }
            if lowered.callee_unit(callee).is_some_and(|unit| !unit.disturbs) =>
        {
            RegSet::bank(Bank::Result)
        }
        // Its call is rare, and is followed by fresh views of its own.
        _ if uses_canvas(lowered, inst) => lowered.kills(inst),
        Inst::Call { .. } | Inst::Take { .. } | Inst::Put { .. } | Inst::Host { .. } => RegSet::ALL,
        _ => lowered.kills(inst),
    }
}

fn views_before(lowered: &Lowered, pc: Pc, after: RegSet) -> RegSet {
    let inst = lowered.inst(pc);
    let used = match inst {
        Inst::Load { handle, .. }
        | Inst::Store { handle, .. }
        | Inst::Len { handle, .. }
        | Inst::Check { handle } => RegSet::of(handle).tracked(),
        _ if uses_canvas(lowered, inst) => RegSet::of(CANVAS),
        _ => RegSet::EMPTY,
    };
    (after - spoiled_views(lowered, inst)) | used
}
