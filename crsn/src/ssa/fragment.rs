//! The stretch of code that is compiled as one function, and estimates of what that is worth.

use std::ops::Range;

use crate::ir::{Callee, Inst, Module, Pc, SiteKind};
use crate::operand::RoutineId;
use crate::runtime::{Executable, Feedback};

pub(crate) const DEEPEST_INLINING: usize = 3;
/// In operations, for one compiled function.
pub(super) const INLINING_BUDGET: usize = 400;

/// Code with one way in. Every way out but a routine's `ret` goes back to the interpreter.
#[derive(Clone)]
pub(crate) struct Fragment {
    pub entry: Pc,
    pub range: Range<Pc>,
    /// If it is called as this routine. Otherwise it takes over the interpreter's top frame in
    /// mid-run: on-stack replacement.
    pub routine: Option<RoutineId>,
}

impl Fragment {
    pub fn of_routine(module: &Module, routine: RoutineId) -> Self {
        Self {
            entry: module.entry(routine).pc,
            range: module.body(routine),
            routine: Some(routine),
        }
    }
}

/// How much the optimiser may assume. Code whose guards keep failing is compiled again with less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Speculation {
    /// It has every case.
    None,
    /// It leaves out the cases that the interpreter has not seen.
    Unseen,
    /// It also checks early, as before a loop, for what the program might never have come to.
    Early,
}

pub(crate) struct Request<'a> {
    pub executable: &'a Executable,
    pub fragment: &'a Fragment,
    pub feedback: &'a Feedback,
    pub speculation: Speculation,
    /// Whether a routine has been compiled, so that a call need not check.
    pub is_compiled: &'a dyn Fn(RoutineId) -> bool,
}

/// A routine's operations without the ticks and polls, which come to next to nothing.
pub(super) fn size(module: &Module, routine: RoutineId) -> usize {
    const FAR_TOO_LONG: usize = 1000;
    module
        .body(routine)
        .take(FAR_TOO_LONG)
        .filter(|&pc| !matches!(module.inst(pc), Inst::Tick | Inst::Poll))
        .count()
}

fn is_straight(module: &Module, routine: RoutineId) -> bool {
    module.body(routine).all(|pc| module.targets(pc).iter().all(|&target| target > pc))
}

/// Whether the cost of a call matters beside the routine's own work.
pub(super) fn is_worth_inlining(module: &Module, routine: RoutineId) -> bool {
    const LONGEST: usize = 64;
    const LONGEST_WITH_LOOP: usize = 20;
    let size = size(module, routine);
    size <= LONGEST_WITH_LOOP || size <= LONGEST && is_straight(module, routine)
}

/// Whether a routine is so small and plain that a trip into native code would cost more than
/// running it.
pub(crate) fn is_leaf(module: &Module, routine: RoutineId) -> bool {
    let calls = |pc| matches!(module.inst(pc), Inst::Call { .. });
    is_worth_inlining(module, routine)
        && is_straight(module, routine)
        && !module.body(routine).any(calls)
}

/// The nanoseconds that the interpreter spends from `pc` up to where it may jump: a low estimate.
pub(crate) fn time_to_next_jump(module: &Module, pc: Pc) -> u64 {
    let is_straight = |&pc: &Pc| {
        let inst = module.inst(pc);
        inst.goes_on() && module.targets(pc).is_empty() && !matches!(inst, Inst::Call { .. })
    };
    // Time in a call is the same on every engine, but it is time in which compiling can hide.
    let halves =
        |pc| if matches!(module.inst(pc), Inst::Host { .. } | Inst::Pure { .. }) { 6 } else { 1 };
    2 + (pc..).take_while(is_straight).map(halves).sum::<u64>() / 2
}

/// The nanoseconds that compiling will take: a high estimate.
pub(crate) fn compile_time(module: &Module, fragment: &Fragment) -> u64 {
    const EACH_FUNCTION: u64 = 120_000;
    const EACH_PLAIN: u64 = 3_000;
    const EACH_WITH_EXIT: u64 = 25_000;
    let cost = |pc| match module.inst(pc) {
        Inst::Tick | Inst::Move { .. } => 0,
        Inst::Unary { .. }
        | Inst::Binary { .. }
        | Inst::GetGlobal { .. }
        | Inst::SetGlobal { .. } => EACH_PLAIN,
        Inst::Branch { .. } | Inst::Jump { .. } => 4 * EACH_PLAIN,
        Inst::Table { .. } => EACH_WITH_EXIT * module.targets(pc).len() as u64,
        Inst::Call { callee: Callee::Direct(routine), .. }
            if is_worth_inlining(module, routine) =>
        {
            EACH_WITH_EXIT
        }
        Inst::Call { .. } | Inst::Take { .. } | Inst::Put { .. } => 4 * EACH_WITH_EXIT,
        Inst::Host { site } if module.sites[site as usize].kind == SiteKind::Plain => {
            2 * EACH_WITH_EXIT
        }
        Inst::Host { .. } => 6 * EACH_WITH_EXIT,
        _ => EACH_WITH_EXIT,
    };
    let inlined = fragment.range.clone().filter_map(|pc| match module.inst(pc) {
        Inst::Call { callee: Callee::Direct(routine), .. }
            if is_worth_inlining(module, routine) =>
        {
            Some(module.body(routine))
        }
        _ => None,
    });
    let operations = fragment.range.clone().chain(inlined.flatten().take(INLINING_BUDGET));
    EACH_FUNCTION + operations.map(cost).sum::<u64>()
}
