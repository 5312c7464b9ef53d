//! The loop around the engines: it runs them, and deals with whatever makes them stop.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::code::Code;
use super::fault::{Fault, overlooked};
use super::settings::Engine;
use super::state::{Machine, State};
use crate::flags::Flags;
use crate::interp::Interpreter;
use crate::ir::{Callee, Inst, Mode, Module, Reg};
use crate::reference;
use crate::register::Bank;
use crate::runtime::{
    Cause, Event, Exit, Failure, FaultKind, Fiber, FrameRef, Outcome, Reason, Role, Status, Stop,
    TaskId,
};

/// See [`Stop::retry_by`].
const RETRY_INTERVAL: Duration = Duration::from_millis(2);

/// Either go on, or end the run with this.
type Progress = ControlFlow<Result<Event, Fault>>;

/// Whether the call that a caller is making is a `try`.
pub(super) fn is_in_try(module: &Module, caller: FrameRef) -> bool {
    matches!(module.inst(caller.pc), Inst::Call { callee: Callee::Guarded(_), .. })
}

impl Machine {
    pub(super) fn drive(&mut self, budget: Option<u64>) -> Result<Event, Fault> {
        let code = self.prepare(budget.is_some())?;
        self.context.meter.set_budget(budget.unwrap_or(u64::MAX));
        let jumps = budget.filter(|_| !code.mode().is_counted());
        self.context.heap.holds_new = false;
        let ending = self.run_engines(&code, jumps);
        self.hand_over(ending)
    }

    /// Flushes what the host should have when a run returns.
    pub(super) fn hand_over(&mut self, ending: Result<Event, Fault>) -> Result<Event, Fault> {
        self.context.heap.holds_new = self.context.heap.is_traced;
        let is_wait = |event: &&Event| matches!(event, Event::Sleeping(_) | Event::Blocked(_));
        self.context.wait = ending.iter().find(is_wait).cloned();
        let is_over = matches!(ending, Err(_) | Ok(Event::Exited(_)));
        let flushed =
            if is_over { self.context.flush_objects() } else { self.context.flush_devices() };
        match (ending, self.fault_of(flushed)) {
            (Ok(_), Some(fault)) => {
                self.state = State::Faulted(fault.clone());
                Err(fault)
            }
            (ending, _) => ending,
        }
    }

    pub(super) fn fault_of(&self, outcome: Outcome<()>) -> Option<Fault> {
        let stop = outcome.err()?;
        let Reason::Fault(kind) = stop.reason()? else { return None };
        Some(self.fault_here(kind.clone()))
    }

    /// The first run decides how much the code has to count and keep.
    pub(super) fn prepare(&mut self, has_budget: bool) -> Result<Arc<Code>, Fault> {
        if let Some(code) = &self.code {
            assert!(code.executable.is_bound_to(&self.context), "the machine has its own context");
            return Ok(code.clone());
        }
        let settings = &self.settings;
        let limits = &settings.limits;
        let mode = match settings.engine {
            _ if settings.history > 0 => Mode::Observed,
            Engine::Observed => Mode::Observed,
            Engine::Reference => Mode::Reference,
            Engine::Counting => Mode::Counted,
            _ if has_budget || limits.max_steps.is_some() || !limits.cycle_time.is_zero() => {
                Mode::Counted
            }
            _ => Mode::Fast,
        };
        assert!(self.context.is_at_home(), "the machine has its own context");
        let code = Code::of(self.program(), mode, settings.strictness)
            .map_err(|kind| self.fault_here(kind))?;
        code.executable.bind(&mut self.context);
        self.tiering.start(&code, &self.context, settings);
        Ok(self.code.insert(code).clone())
    }

    /// `budget` is in jumps, for a machine that counts no cycles.
    pub(super) fn run_engines(
        &mut self,
        code: &Code,
        mut budget: Option<u64>,
    ) -> Result<Event, Fault> {
        if matches!(self.state, State::New) {
            self.context.tasks.ready.push_back(TaskId::ROOT);
            self.state = State::Switching;
        }
        if std::mem::take(&mut self.globals_changed) {
            self.context.reload_all_globals();
        }
        let mut ignores_first_entry = false;
        loop {
            let is_over = self.status.is_some() || matches!(self.state, State::Faulted(_));
            if self.context.interrupt.load(Ordering::Relaxed) && !is_over {
                return Ok(Event::Interrupted);
            }
            if !matches!(self.state, State::Running)
                && let Break(ending) = self.next_turn(code)
            {
                return ending;
            }
            let allowed =
                budget.unwrap_or(u64::MAX).min(self.tiering.jumps_to_sample().into()) as u32;
            if allowed == 0 {
                return Ok(Event::Paused);
            }
            let mut jumps_left = allowed;
            let mut exit =
                self.interpret(code, &mut jumps_left, std::mem::take(&mut ignores_first_entry));
            budget = budget.map(|budget| budget - u64::from(allowed - jumps_left));
            self.tiering.count(
                code,
                &self.context,
                allowed - jumps_left,
                matches!(exit, Exit::Stopped(_)),
            );

            if let Exit::NativeEntry = exit {
                // Native code counts no jumps.
                exit = if budget.is_some() {
                    Exit::Unhandled
                } else {
                    self.tiering.enter(code, &mut self.context)
                };
                ignores_first_entry = matches!(exit, Exit::Unhandled);
            }
            if let Break(ending) = self.handle(code, exit) {
                return ending;
            }
        }
    }

    fn interpret(&mut self, code: &Code, jumps_left: &mut u32, ignores_first_entry: bool) -> Exit {
        let Code { executable, bytecode, .. } = code;
        if code.mode() == Mode::Reference {
            return reference::run(executable, &mut self.context, jumps_left);
        }
        let patches = &self.tiering.patches;
        match (Interpreter { executable, bytecode, patches, ignores_first_entry })
            .run(&mut self.context, jumps_left)
        {
            Exit::Unhandled => {
                *jumps_left -= 1;
                reference::step(executable, &mut self.context).unwrap_or(Exit::Safepoint)
            }
            exit => exit,
        }
    }

    fn handle(&mut self, code: &Code, exit: Exit) -> Progress {
        match exit {
            Exit::Safepoint | Exit::NativeEntry | Exit::Unhandled => {}
            Exit::TurnEnded => self.state = State::Switching,
            Exit::OutOfSteps if self.context.meter.is_budget_spent() => {
                return Break(Ok(Event::Paused));
            }
            Exit::OutOfSteps => return self.stopped(code, self.context.meter.exceeded()),
            Exit::NoCaller => return self.task_returned(code),
            Exit::Stopped(stop) => return self.stopped(code, stop),
        }
        Continue(())
    }

    /// Gives the turn to the next task, or says why none can have it.
    fn next_turn(&mut self, code: &Code) -> Progress {
        let context = &mut *self.context;
        match self.state {
            State::Faulted(ref fault) => return Break(Err(fault.clone())),
            State::Idle(until) => context.advance_clock(until.saturating_sub(context.now())),
            _ => {}
        }
        if let (Some(status), None) = (self.status, context.tasks.host_call) {
            return Break(Ok(match self.state {
                State::Idle(until) if context.now() < until => Event::Sleeping(until),
                _ => Event::Exited(status),
            }));
        }
        self.state = State::Running;
        match context.next_turn() {
            Ok(None) => Continue(()),
            Ok(Some(until)) => {
                self.state = State::Idle(until);
                Break(Ok(Event::Sleeping(until)))
            }
            Err(stop) => match stop.reason() {
                Some(Reason::Fault(
                    kind @ (FaultKind::DepthLimit(_) | FaultKind::MemoryLimit(_)),
                )) => self.fail_to_start(code, kind.clone()),
                _ => self.stopped(code, stop),
            },
        }
    }

    /// Which operation a routine starts with depends on the optimiser, but its first slot does not.
    fn fail_to_start(&mut self, code: &Code, kind: FaultKind) -> Progress {
        let tasks = &mut self.context.tasks;
        let routine = tasks.get(tasks.current).routine;
        let slot = routine.map(|routine| code.executable.module.routines[routine.index()].slot);
        self.fail(self.fault_at(kind, slot))
    }

    /// Deals with an operation's [`Stop`].
    fn stopped(&mut self, code: &Code, Stop(cause): Stop) -> Progress {
        let module = &*code.executable.module;
        let reason = match cause {
            Cause::Other(reason) => *reason,
            Cause::NextTurn | Cause::Wait => {
                if let Cause::NextTurn = cause {
                    self.context.fiber.finish_operation(module);
                }
                self.state = State::Switching;
                return Continue(());
            }
        };
        let event = match reason {
            Reason::Fault(kind) => return self.unwind(code, kind, None),
            Reason::Overlooked(word) => {
                let failure = Failure(word);
                return self.unwind(
                    code,
                    overlooked(self.program(), failure),
                    Some(failure.slot()),
                );
            }
            Reason::Exit(status) => return self.exit(status),
            Reason::Finish => return self.finish(),
            Reason::Retry { by } => {
                let soon = self.context.now().saturating_add(RETRY_INTERVAL);
                let tasks = &mut self.context.tasks;
                tasks.sleep(tasks.current, if tasks.has_others() { by.min(soon) } else { by });
                self.state = State::Switching;
                return Continue(());
            }
            Reason::Blocked { until } => return Break(Ok(Event::Blocked(until))),
            Reason::Sleep { until, attention } => {
                self.context.tasks.sleep(self.context.tasks.current, until);
                self.state = State::Switching;
                attention.then_some(Event::Attention)
            }
            Reason::Results(results) => {
                let fiber = &mut self.context.fiber;
                for (index, &value) in results.iter().enumerate() {
                    fiber.set(module, fiber.top(), Reg::banked(Bank::Result, index), value);
                }
                None
            }
            Reason::Attention => Some(Event::Attention),
            Reason::Breakpoint => (code.mode() == Mode::Observed).then_some(Event::Breakpoint),
            Reason::BudgetSpent => Some(Event::Paused),
        };
        self.context.fiber.finish_operation(module);
        event.map_or(Continue(()), |event| Break(Ok(event)))
    }

    /// Goes on after the innermost `try`, or fails if there is none. `blamed` is the slot at
    /// fault, if the top frame has gone past that.
    fn unwind(&mut self, code: &Code, kind: FaultKind, blamed: Option<u32>) -> Progress {
        let module = &*code.executable.module;
        let catcher = self.context.fiber.frames(module).skip(1).find(|&it| is_in_try(module, it));
        let Some(frame) = catcher.filter(|_| !kind.is_limit()) else {
            return self.fail(self.fault_at(kind, blamed));
        };
        if self.context.can_record(0) {
            self.context.keep_frames(self.context.fiber.snapshot(module, frame));
        }
        self.context.delete_copies(self.context.tasks.current);
        let text = match self.context.create_text(&kind.to_string()) {
            Ok(text) => text,
            Err(limit) => return self.stopped(code, limit),
        };
        let fiber = &mut self.context.fiber;
        fiber.set(module, frame, Reg::banked(Bank::Result, 0), text.value());
        fiber.set(module, frame, Reg::FLAGS, Flags::INVAL.word());
        fiber.return_to(frame);
        Continue(())
    }

    fn fail(&mut self, fault: Fault) -> Progress {
        if self.context.tasks.host_call == Some(self.context.tasks.current) {
            self.abandon_call();
        } else {
            self.state = State::Faulted(fault.clone());
        }
        Break(Err(fault))
    }

    fn fault_here(&self, kind: FaultKind) -> Fault {
        self.fault_at(kind, None)
    }

    fn fault_at(&self, kind: FaultKind, mut top: Option<u32>) -> Fault {
        let slots = self.frames().map(|frame| top.take().unwrap_or(frame.slot() as u32));
        let ends_in_root = self.context.tasks.current == TaskId::ROOT;
        Fault::new(self.program(), kind, slots, self.context.fiber.depth() + 1, ends_in_root)
    }

    /// The current task's first frame has run `ret`.
    fn task_returned(&mut self, code: &Code) -> Progress {
        let module = &*code.executable.module;
        let fiber = &self.context.fiber;
        let Inst::Ret { count } = module.inst(fiber.pc()) else {
            unreachable!("only `ret` lacks a caller")
        };
        let result =
            |index| fiber.get(module, fiber.top(), Reg::returned(index)).unwrap_or_default();
        let results: Vec<u64> = (0..count.into()).map(result).collect();
        let tasks = &mut self.context.tasks;
        let current = tasks.current;
        let task = tasks.get(current);
        match &mut task.role {
            Role::Root => return self.fail(self.fault_here(FaultKind::NoCaller)),
            Role::HostCall => {
                self.abandon_call();
                self.context.hold_all(&results);
                return Break(Ok(Event::Returned(results)));
            }
            Role::Coroutine => {
                task.status = Status::Finished(results.into());
                tasks.wake_waiters(current);
            }
            Role::Timer { interval, due } => {
                *due = due.saturating_add(*interval);
                let due = *due;
                tasks.sleep(current, due);
            }
            Role::LastRun => tasks.remove(current),
        }
        self.context.cannot_undo("a coroutine ended");
        *self.context.fiber = Fiber::default();
        self.state = State::Switching;
        Continue(())
    }

    /// The program has run past its end, which comes once its extensions are done.
    fn finish(&mut self) -> Progress {
        let until = self.program().registry().clone().busy_until(&mut self.context);
        let exited = self.exit(0);
        if until <= self.context.now() {
            return exited;
        }
        self.context.cannot_undo("it waited for the end");
        self.state = State::Idle(until);
        Break(Ok(Event::Sleeping(until)))
    }

    fn exit(&mut self, status: u8) -> Progress {
        self.abandon_call();
        if self.context.tasks.has_others() {
            self.context.cannot_undo("it stopped other coroutines");
        }
        self.context.tasks.stop_all();
        self.state = State::Switching;
        Break(Ok(Event::Exited(*self.status.get_or_insert(status))))
    }
}
