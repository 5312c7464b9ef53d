//! When to compile, and the gates through which the interpreter enters the result.
//!
//! The interpreter stops after every so many jumps, and the loop or routine that it is in gains
//! heat: an estimate of the time spent there. What has cost more than compiling it would is compiled.

mod compiler;
mod facts;
mod loops;
mod runtime;
mod translate;

use std::sync::Arc;

use hashbrown::HashMap;

pub(crate) use compiler::probe;

use super::Entered;
use crate::interp::{Code, Fiber, Gated};
use crate::ir::{Callee, Inst, Pc};
use crate::machine::{Context, Engine, Settings};
use crate::program::RoutineId;
use compiler::Compiler;
use facts::Region;
use loops::Loops;
use runtime::{Function, Outcome};

const JUMPS_BETWEEN_SAMPLES: u32 = 4096;
/// Code that stops more often than this between samples, as a generator does, runs better interpreted.
const MOST_STOPS: u64 = JUMPS_BETWEEN_SAMPLES as u64 / 32;
/// Compiling may take this long at once, and after that this share of the time spent interpreting.
const ALLOWANCE: Nanoseconds = 20_000_000;
const SHARE: u64 = 16;
/// What a trip into native code and back costs.
const TRIP: Nanoseconds = 60;
/// After this many early exits a gate closes, until samples show again that it is worth it.
const MOST_EARLY_EXITS: u32 = 1024;

/// An estimate; the core reads no clock.
type Nanoseconds = u64;

/// What can be compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Target {
    /// The loop with this head. It runs on the interpreter's frame.
    Loop(Pc),
    Routine(RoutineId),
}

#[derive(Default)]
struct Progress {
    heat: Nanoseconds,
    cost: Option<Nanoseconds>,
    function: Option<Function>,
    /// It cannot be compiled.
    refused: bool,
    is_open: bool,
    early_exits: u32,
    /// How often its gate has closed because of code that is not compiled.
    closings: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Policy {
    #[default]
    Never,
    WhenItPays,
    /// At every sample, taken after this many jumps.
    AtOnce(u32),
}

#[derive(Default)]
pub(crate) struct Tier {
    policy: Policy,
    gated: Gated,
    /// Made at the first sample, which a short script never gets to.
    native: Option<Box<Native>>,
}

struct Native {
    code: Arc<Code>,
    /// Made when the first thing is hot.
    compiler: Option<Compiler>,
    loops: Loops,
    progress: HashMap<Target, Progress>,
    /// The routines that have a gate at their entry.
    entries: HashMap<Pc, RoutineId>,
    interpreted: Nanoseconds,
    compiling: Nanoseconds,
}

impl Tier {
    pub fn start(&mut self, code: &Arc<Code>, context: &mut Context, settings: &Settings) {
        self.policy = match (settings.engine, settings.compile_after) {
            (Engine::Auto | Engine::Jit, Some(jumps)) => Policy::AtOnce(jumps),
            (Engine::Auto, None) => Policy::WhenItPays,
            (Engine::Jit, None) => Policy::AtOnce(16),
            _ => return,
        };
        if settings.engine == Engine::Jit {
            let routines = (0..code.lowered.routines.len())
                .map(|index| Target::Routine(RoutineId(index as u32)));
            for target in routines.chain([Target::Loop(code.lowered.root.pc)]) {
                self.warm(code, context, target, 0);
            }
        }
    }

    pub fn jumps_between_samples(&self) -> u32 {
        if let Policy::AtOnce(jumps) = self.policy { jumps } else { JUMPS_BETWEEN_SAMPLES }
    }

    pub fn gated(&self) -> &Gated {
        &self.gated
    }

    fn native(&mut self, code: &Arc<Code>) -> &mut Native {
        self.native.get_or_insert_with(|| {
            Box::new(Native {
                code: code.clone(),
                compiler: None,
                loops: Loops::default(),
                progress: HashMap::new(),
                entries: HashMap::new(),
                interpreted: 0,
                compiling: 0,
            })
        })
    }

    /// The interpreter has taken its jumps, and has stopped `stops` times for other reasons meanwhile.
    pub fn sample(&mut self, code: &Arc<Code>, context: &mut Context, fiber: &Fiber, stops: u64) {
        if self.policy == Policy::Never || self.policy == Policy::WhenItPays && stops > MOST_STOPS {
            return;
        }
        let heat = u64::from(self.jumps_between_samples())
            * facts::time_to_next_jump(&code.lowered, fiber.pc());
        self.native(code).interpreted += heat;
        // A small routine is best compiled as part of its caller.
        for frame in fiber.frames(code).take(translate::DEEPEST_INLINING + 1) {
            let Some(target) = self.native(code).target_at(context, frame.pc, frame.depth > 0)
            else {
                break;
            };
            let is_inlined = matches!(target, Target::Routine(routine) if facts::is_leaf(&code.lowered, routine));
            if !is_inlined || self.policy != Policy::WhenItPays {
                return self.warm(code, context, target, heat);
            }
        }
    }

    /// Adds heat, and compiles and opens the target if that makes it hot.
    fn warm(&mut self, code: &Arc<Code>, context: &mut Context, target: Target, heat: Nanoseconds) {
        let at_once = self.policy != Policy::WhenItPays;
        let native = self.native(code);
        let region = native.region(target);
        let progress = native.progress.entry(target).or_default();
        progress.heat += heat;
        let cost =
            *progress.cost.get_or_insert_with(|| facts::compile_time(&code.lowered, &region));
        let needed = if progress.function.is_some() {
            (1u64 << progress.closings.min(40)) * 1000
        } else {
            cost
        };
        if progress.is_open || progress.refused || !at_once && progress.heat < needed {
            return;
        }
        if progress.function.is_none() {
            if !at_once && native.compiling + cost > ALLOWANCE + native.interpreted / SHARE {
                return;
            }
            native.compiling += cost;
            if let Err(why) = native.compile(context, target, &region) {
                log::info!("{why}; interpreting");
                self.policy = Policy::Never;
                return;
            }
        }
        let progress = native.progress.entry(target).or_default();
        progress.is_open = !progress.refused;
        if progress.is_open {
            native.entries.extend(region.routine.map(|routine| (region.entry, routine)));
            self.gated.open_gate(code, region.entry);
        }
    }

    /// The interpreter has come to a gate. The fiber may make `max_depth` calls in all.
    pub fn enter(
        &mut self,
        code: &Arc<Code>,
        context: &mut Context,
        fiber: &mut Fiber,
        max_depth: usize,
    ) -> Entered {
        let (pc, depth) = (fiber.pc(), fiber.depth());
        let native = self.native(code);
        let open = |target| {
            native
                .progress
                .get(&target)
                .filter(|it| it.is_open)
                .and_then(|it| Some((target, it.function?)))
        };
        // A first frame's `ret` is the interpreter's business.
        let routine = || {
            native
                .entries
                .get(&pc)
                .filter(|_| depth > 0)
                .and_then(|&routine| open(Target::Routine(routine)))
        };
        let (Some((target, function)), Some(compiler)) =
            (open(Target::Loop(pc)).or_else(routine), &mut native.compiler)
        else {
            return Entered::Interpret;
        };
        let Some(outcome) =
            compiler.runtime().run(function, context, fiber, max_depth.saturating_sub(depth))
        else {
            return Entered::Interpret;
        };

        let entered = match outcome {
            Outcome::Left => {
                // Whatever enters it so often is worth compiling too.
                let outer = native.target_at(context, fiber.pc(), fiber.depth() > 0);
                if let Some(outer) = outer.filter(|_| self.policy != Policy::Never) {
                    self.native(code).interpreted += TRIP;
                    self.warm(code, context, outer, TRIP);
                }
                return Entered::Left;
            }
            Outcome::Stopped(stop) => Entered::Stopped(stop),
            Outcome::Interpret => Entered::Interpret,
        };
        if let (Entered::Interpret, Some(callee)) = (&entered, callee_at(code, context, fiber))
            && self.policy != Policy::Never
        {
            self.warm(code, context, Target::Routine(callee), 8 * TRIP);
        }
        self.count_early_exit(code, target, pc, matches!(entered, Entered::Interpret));
        entered
    }

    fn count_early_exit(&mut self, code: &Arc<Code>, target: Target, gate: Pc, will_recur: bool) {
        let may_close = self.policy == Policy::WhenItPays;
        let native = self.native(code);
        let progress = native.progress.entry(target).or_default();
        progress.early_exits = progress.early_exits.saturating_add(1);
        if may_close && progress.early_exits >= MOST_EARLY_EXITS {
            let closings = progress.closings + u32::from(will_recur);
            *progress = Progress {
                closings,
                function: progress.function,
                cost: progress.cost,
                ..Progress::default()
            };
            let is_open =
                |target| native.progress.get(&target).is_some_and(|progress| progress.is_open);
            if !is_open(Target::Loop(gate))
                && !native.entries.get(&gate).is_some_and(|&id| is_open(Target::Routine(id)))
            {
                self.gated.close_gate(code, gate);
            }
        }
    }
}

/// The routine that the fiber is about to call, if that is what it does next.
fn callee_at(code: &Code, context: &Context, fiber: &Fiber) -> Option<RoutineId> {
    match code.lowered.inst(fiber.pc()) {
        Inst::Call { callee: Callee::Direct(routine) | Callee::Guarded(routine), .. } => {
            Some(routine)
        }
        Inst::Call { callee: Callee::Indirect(value), count } => context
            .program
            .0
            .routine_of_value(fiber.get(code, fiber.top(), value)?, count.into())
            .ok(),
        _ => None,
    }
}

impl Native {
    /// The innermost loop or routine around `pc` that is not yet running natively.
    fn target_at(&mut self, context: &Context, pc: Pc, is_called: bool) -> Option<Target> {
        let lowered = &self.code.lowered;
        let is_pending =
            |target: &Target| self.progress.get(target).is_none_or(|it| !it.is_open && !it.refused);
        let slot = lowered.origins[pc as usize];
        let marked_before = context
            .program
            .0
            .routines
            .partition_point(|routine| routine.slot <= slot)
            .checked_sub(1);
        let routine = marked_before
            .map(|index| RoutineId(index as u32))
            .filter(|&routine| {
                is_called && lowered.unit_of(lowered.entry(routine)).range.contains(&pc)
            })
            .map(Target::Routine)
            .filter(is_pending);
        // A recursive routine is entered all the time, so its loops need no entries of their own.
        if routine.is_some() && self.loops.is_recursive(lowered, pc) {
            return routine;
        }
        self.loops.around(lowered, pc).map(Target::Loop).find(is_pending).or(routine)
    }

    fn region(&mut self, target: Target) -> Region {
        let lowered = &self.code.lowered;
        match target {
            Target::Routine(routine) => Region::of_routine(lowered, routine),
            Target::Loop(head) => {
                let whole_root =
                    (head == lowered.root.pc).then(|| lowered.unit_of(lowered.root).range.clone());
                let range = self.loops.range(lowered, head).or(whole_root).unwrap_or(head..head);
                Region { entry: head, range, routine: None }
            }
        }
    }

    /// Fails only if nothing can be compiled here.
    fn compile(
        &mut self,
        context: &mut Context,
        target: Target,
        region: &Region,
    ) -> Result<(), super::NativeUnavailable> {
        let compiler = match &mut self.compiler {
            Some(compiler) => compiler,
            None => self.compiler.insert(Compiler::new(self.code.clone(), context)?),
        };
        let function = compiler.compile(region, &context.console)?;
        log::debug!(
            "{} {target:?}, operations {:?}",
            if function.is_some() { "compiled" } else { "refused" },
            region.range
        );
        // With one more routine compiled, a gate that kept closing may now be worth it.
        if region.routine.is_some() {
            self.progress.values_mut().take(1024).for_each(|progress| progress.closings = 0);
        }
        let progress = self.progress.entry(target).or_default();
        (progress.function, progress.refused) = (function, function.is_none());
        Ok(())
    }
}
