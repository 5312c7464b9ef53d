//! When to compile, and the way from the interpreter into the result.
//!
//! The interpreter stops after every so many jumps, and the loop or routine that it is in gains
//! heat: an estimate of the time spent there. Once that is a fair part of what compiling would
//! cost, it is compiled. So short programs never wait for the compiler, and long ones get it early.

use std::sync::atomic::Ordering;

use hashbrown::HashMap;

use super::code::Code;
use super::settings::{Engine, Settings};
use crate::interp::Patches;
use crate::ir::{Callee, Inst, Loops, Module, Pc};
use crate::native::{self, Compiled, Ending, Runner, Target};
use crate::operand::RoutineId;
use crate::runtime::{Cause, Context, Exit, Stop};
use crate::ssa::{self, ExitKind, Fragment, Speculation};

const JUMPS_BETWEEN_SAMPLES: u32 = 4096;
/// Code that stops more often than this between samples, as for a fault in each round, runs better
/// interpreted.
const MOST_STOPS: u64 = JUMPS_BETWEEN_SAMPLES as u64 / 32;
/// Compiling may take this long at once, and after that this share of the time spent interpreting.
const ALLOWANCE: Nanoseconds = 30_000_000;
const SHARE: u64 = 16;
/// Heat is a low estimate and the cost of compiling a high one. They are about this far apart.
const CAUTION: u64 = 3;
/// What a trip into native code and back costs, with the interpreting around it.
const TRIP: Nanoseconds = 60;
/// After this many early exits an entry is removed, until samples show again that it is worth it.
const MOST_EARLY_EXITS: u32 = 1024;
/// After this many failed guards a function is compiled again.
const MOST_DEOPTIMISATIONS: u32 = 64;

/// An estimate; the core reads no clock.
type Nanoseconds = u64;

#[derive(Default)]
struct Progress {
    heat: Nanoseconds,
    cost: Option<Nanoseconds>,
    function: Option<Compiled>,
    /// It cannot be compiled.
    is_refused: bool,
    has_entry: bool,
    early_exits: u32,
    deoptimisations: u32,
    /// How often its entry has been removed because of code that is not compiled.
    removals: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Policy {
    #[default]
    Never,
    WhenItPays,
    /// At every sample, taken after this many jumps.
    AtOnce(u32),
}

/// The functions that start at one operation.
#[derive(Clone, Copy, Default)]
struct Entries {
    on_stack: Option<Compiled>,
    routine: Option<Compiled>,
}

#[derive(Default)]
pub(super) struct Tiering {
    policy: Policy,
    /// Both since the latest sample.
    jumps: u32,
    stops: u64,
    pub patches: Patches,
    loops: Loops,
    progress: HashMap<Target, Progress>,
    /// For each operation, 0 or its place in `entries`, from 1. Each change of turn looks here.
    entry_at: Vec<u32>,
    entries: Vec<Entries>,
    interpreted: Nanoseconds,
    compiling: Nanoseconds,
}

/// Choosing what to compile.
impl Tiering {
    pub fn start(&mut self, code: &Code, context: &Context, settings: &Settings) {
        self.policy = match (settings.engine, settings.compile_after) {
            _ if !code.mode().is_optimised() => return,
            (Engine::Auto | Engine::Jit, Some(jumps)) => Policy::AtOnce(jumps),
            (Engine::Auto, None) => Policy::WhenItPays,
            (Engine::Jit, None) => Policy::AtOnce(16),
            _ => return,
        };
        if settings.engine == Engine::Jit {
            let module = &code.executable.module;
            let routines = (0..module.routines.len() as u32).map(RoutineId).map(Target::Routine);
            for target in routines.chain([Target::OnStack(module.root.pc)]) {
                self.warm(code, context, target, 0);
            }
        }
    }

    fn jumps_between_samples(&self) -> u32 {
        if let Policy::AtOnce(jumps) = self.policy { jumps } else { JUMPS_BETWEEN_SAMPLES }
    }

    pub fn jumps_to_sample(&self) -> u32 {
        self.jumps_between_samples() - self.jumps
    }

    /// The interpreter has taken some jumps, and perhaps ended with an operation's stop.
    #[inline]
    pub fn count(&mut self, code: &Code, context: &Context, jumps: u32, has_stopped: bool) {
        self.jumps += jumps;
        self.stops += u64::from(has_stopped);
        if self.jumps_to_sample() == 0 {
            self.jumps = 0;
            self.sample(code, context);
        }
    }

    fn sample(&mut self, code: &Code, context: &Context) {
        let stops = std::mem::take(&mut self.stops);
        let is_choosy = self.policy == Policy::WhenItPays;
        if self.policy == Policy::Never || is_choosy && stops > MOST_STOPS {
            return;
        }
        let module = &code.executable.module;
        let heat = u64::from(self.jumps_between_samples())
            * ssa::time_to_next_jump(module, context.fiber.pc());
        // A small routine is best compiled as part of its caller.
        for frame in context.fiber.frames(module).take(ssa::DEEPEST_INLINING + 1) {
            let Some(target) = self.target_at(module, frame.pc, frame.depth > 0) else { break };
            if !(is_choosy && matches!(target, Target::Routine(it) if ssa::is_leaf(module, it))) {
                return self.warm(code, context, target, heat);
            }
        }
    }

    /// The innermost loop or routine around `pc` that is not yet running natively.
    fn target_at(&mut self, module: &Module, pc: Pc, is_called: bool) -> Option<Target> {
        let is_pending =
            |it: &Target| self.progress.get(it).is_none_or(|it| !it.has_entry && !it.is_refused);
        let slot = module.origins[pc as usize];
        let routine =
            (module.routines.partition_point(|routine| routine.slot <= slot).checked_sub(1))
                .map(|index| RoutineId(index as u32))
                .filter(|&routine| is_called && module.body(routine).contains(&pc))
                .map(Target::Routine)
                .filter(is_pending);
        // A recursive routine is entered all the time, so its loops need no entries of their own.
        if routine.is_some() && self.loops.is_recursive(module, pc) {
            return routine;
        }
        self.loops.around(module, pc).map(Target::OnStack).find(is_pending).or(routine)
    }

    fn fragment(&mut self, module: &Module, target: Target) -> Fragment {
        match target {
            Target::Routine(routine) => Fragment::of_routine(module, routine),
            Target::OnStack(entry) => {
                let own = self.loops.range(module, entry);
                let outermost = self.loops.around(module, entry).last();
                let range = own.or_else(|| self.loops.range(module, outermost?));
                Fragment {
                    entry,
                    range: range.unwrap_or(module.unit_at(entry).range.clone()),
                    routine: None,
                }
            }
        }
    }

    /// Adds heat, and compiles the target and gives it an entry if that makes it hot.
    fn warm(&mut self, code: &Code, context: &Context, target: Target, heat: Nanoseconds) {
        self.interpreted += heat;
        let cost = self.cost(code, target);
        let progress = self.progress.entry(target).or_default();
        progress.heat += heat;
        let needed = match progress.function {
            Some(_) => 1000 << progress.removals.min(40),
            None => cost / CAUTION,
        };
        let is_hot = match self.policy {
            Policy::Never => false,
            Policy::WhenItPays => progress.heat >= needed,
            Policy::AtOnce(_) => true,
        };
        if is_hot && !progress.has_entry && !progress.is_refused {
            match progress.function {
                Some(function) => self.add_entry(code, function),
                None => self.compile(code, context, target, None),
            }
        }
    }

    /// Nothing, if another machine has paid it.
    fn cost(&mut self, code: &Code, target: Target) -> Nanoseconds {
        if let Some(cost) = self.progress.get(&target).and_then(|progress| progress.cost) {
            return cost;
        }
        let module = &code.executable.module;
        let cost = match code.native().and_then(|cache| cache.latest(target)) {
            Some(_) => 0,
            None => ssa::compile_time(module, &self.fragment(module, target)),
        };
        *self.progress.entry(target).or_default().cost.insert(cost)
    }

    fn compile(
        &mut self,
        code: &Code,
        context: &Context,
        target: Target,
        failing: Option<Compiled>,
    ) {
        let cost = self.cost(code, target);
        if self.policy == Policy::WhenItPays
            && self.compiling + cost > ALLOWANCE + self.interpreted / SHARE
        {
            return;
        }
        self.compiling += cost;
        let fragment = self.fragment(&code.executable.module, target);
        let compiled = (code.start_native().map_err(Clone::clone)).and_then(|cache| {
            cache.compile(&code.executable, &fragment, &context.feedback, failing)
        });
        let progress = self.progress.entry(target).or_default();
        progress.deoptimisations = 0;
        match compiled {
            Ok(Some(function)) => {
                log::debug!(
                    "compiled {target:?}, operations {:?}, {:?}",
                    fragment.range,
                    function.speculation
                );
                // With one more routine compiled, an entry that kept exiting may now be worth it.
                if fragment.routine.is_some() {
                    self.progress.values_mut().take(1024).for_each(|it| it.removals = 0);
                }
                self.add_entry(code, function);
            }
            Ok(None) => {
                log::debug!("refused {target:?}, operations {:?}", fragment.range);
                progress.is_refused = true;
            }
            Err(why) => {
                log::info!("{why}; interpreting");
                self.policy = Policy::Never;
            }
        }
    }

    fn add_entry(&mut self, code: &Code, function: Compiled) {
        self.progress.entry(function.target).or_default().function = Some(function);
        self.set_entry(code, function.target, Some(function));
    }

    fn set_entry(&mut self, code: &Code, target: Target, function: Option<Compiled>) {
        let module = &code.executable.module;
        self.progress.entry(target).or_default().has_entry = function.is_some();
        let pc = match target {
            Target::OnStack(pc) => pc,
            Target::Routine(routine) => module.entry(routine).pc,
        };
        self.entry_at.resize(module.insts.len(), 0);
        if self.entry_at[pc as usize] == 0 {
            self.entries.push(Entries::default());
            self.entry_at[pc as usize] = self.entries.len() as u32;
        }
        let entries = &mut self.entries[self.entry_at[pc as usize] as usize - 1];
        match target {
            Target::OnStack(_) => entries.on_stack = function,
            Target::Routine(_) => entries.routine = function,
        }
        if entries.on_stack.or(entries.routine).is_some() {
            self.patches.add_entry(&code.bytecode, pc);
        } else {
            self.patches.remove_entry(&code.bytecode, pc);
        }
    }
}

/// Running native code.
impl Tiering {
    #[inline(always)]
    fn entry(&self, context: &Context) -> Option<&Compiled> {
        let index = self.entry_at.get(context.fiber.pc() as usize)?.checked_sub(1)?;
        let Entries { on_stack, routine } = &self.entries[index as usize];
        // A first frame's `ret` is the driver's business.
        on_stack.as_ref().or_else(|| routine.as_ref().filter(|_| context.fiber.depth() > 0))
    }

    /// The interpreter has come to an entry. [`Exit::Unhandled`] means that it has to do the next
    /// operation itself, and [`Exit::NativeEntry`] that any engine may go on.
    pub fn enter(&mut self, code: &Code, context: &mut Context) -> Exit {
        let Some(cache) = code.native() else { return Exit::Unhandled };
        native::with_runner(cache, |runner| self.run(runner, code, context)).unwrap_or_else(|| {
            // To ask the system again at each entry would take far longer than the program.
            log::info!("the system has no memory for native code's stack; interpreting");
            *self = Self::default();
            Exit::Unhandled
        })
    }

    fn run(&mut self, mut runner: Runner<'_>, code: &Code, context: &mut Context) -> Exit {
        let Some(mut function) = self.entry(context) else { return Exit::Unhandled };
        let module = &*code.executable.module;
        let mut has_switched = false;
        // A coroutine that waits goes on where it stopped, in native code again.
        loop {
            match runner.run(function, context) {
                None | Some(Ending::Exited(ExitKind::Safepoint, _)) => return Exit::Unhandled,
                Some(
                    Ending::Exited(ExitKind::TurnEnded, _) | Ending::Stopped(Stop(Cause::Wait)),
                ) => {
                    if !context.try_next_turn() {
                        return Exit::TurnEnded;
                    }
                    has_switched = true;
                }
                Some(Ending::Exited(ExitKind::Returning, _)) => {
                    if !has_switched {
                        self.warm_enclosing(code, context);
                        return Exit::Unhandled;
                    }
                    if !context.fiber.pop_frame(module) {
                        return Exit::NoCaller;
                    }
                }
                Some(Ending::Returned | Ending::Exited(ExitKind::Left, _)) => {
                    self.warm_enclosing(code, context);
                    return Exit::NativeEntry;
                }
                Some(Ending::Exited(kind, owner)) => {
                    self.note_exit(code, context, function.target, kind, *owner);
                    return Exit::Unhandled;
                }
                Some(Ending::Stopped(stop)) => {
                    self.count_early_exit(code, function.target, false);
                    return Exit::Stopped(stop);
                }
            }
            function = match self.entry(context) {
                _ if context.interrupt.load(Ordering::Relaxed) => return Exit::NativeEntry,
                Some(next) => next,
                None => {
                    self.warm(code, context, Target::OnStack(context.fiber.pc()), TRIP);
                    return Exit::NativeEntry;
                }
            };
        }
    }

    /// Whatever enters native code so often is worth compiling too.
    fn warm_enclosing(&mut self, code: &Code, context: &Context) {
        let fiber = &context.fiber;
        if let Some(outer) = self.target_at(&code.executable.module, fiber.pc(), fiber.depth() > 0)
        {
            self.warm(code, context, outer, TRIP);
        }
    }

    #[cold]
    fn note_exit(
        &mut self,
        code: &Code,
        context: &Context,
        entered: Target,
        kind: ExitKind,
        owner: Compiled,
    ) {
        if context.interrupt.load(Ordering::Relaxed) {
            return;
        }
        if kind == ExitKind::Deoptimised && owner.speculation != Speculation::None {
            let most = if self.policy == Policy::WhenItPays { MOST_DEOPTIMISATIONS } else { 4 };
            let progress = self.progress.entry(owner.target).or_default();
            progress.deoptimisations = progress.deoptimisations.saturating_add(1);
            if progress.deoptimisations >= most && !progress.is_refused {
                self.interpreted += 8 * TRIP;
                self.compile(code, context, owner.target, Some(owner));
            }
        } else if let Some(callee) = callee_at(&code.executable.module, context) {
            self.warm(code, context, Target::Routine(callee), 8 * TRIP);
        }
        self.count_early_exit(code, entered, true);
    }

    fn count_early_exit(&mut self, code: &Code, target: Target, will_recur: bool) {
        let progress = self.progress.entry(target).or_default();
        progress.early_exits = progress.early_exits.saturating_add(1);
        if self.policy == Policy::WhenItPays && progress.early_exits >= MOST_EARLY_EXITS {
            progress.removals += u32::from(will_recur);
            progress.heat = 0;
            progress.early_exits = 0;
            self.set_entry(code, target, None);
        }
    }
}

/// The routine that the fiber is about to call, if that is what it does next.
fn callee_at(module: &Module, context: &Context) -> Option<RoutineId> {
    let fiber = &context.fiber;
    match module.inst(fiber.pc()) {
        Inst::Call { callee: Callee::Direct(routine) | Callee::Guarded(routine), .. } => {
            Some(routine)
        }
        Inst::Call { callee: Callee::Indirect(value), .. } => {
            module.routine_of_value(fiber.get(module, fiber.top(), value)?).map(|(id, _)| id)
        }
        _ => None,
    }
}
