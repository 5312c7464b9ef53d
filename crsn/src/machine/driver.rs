//! The loop around the engines: it runs them, and deals with whatever makes them stop.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::scheduler::TaskId;
use super::{Engine, Event, Fault, Machine, State};
use crate::extension::{Cause, Outcome, Reason, Stop};
use crate::flags::Flags;
use crate::interp::{Code, Exit, FrameRef, Run};
use crate::ir::{Callee, Inst, Reg, Val};
use crate::lower::Mode;
use crate::native::Entered;
use crate::object::Handle;
use crate::register::Bank;

/// Either go on, or end the run with this.
pub(super) type Progress = ControlFlow<Result<Event, Fault>>;

/// Whether the call that a caller is making is a `try`.
pub(super) fn is_in_try(code: &Code, caller: FrameRef) -> bool {
    matches!(code.lowered.inst(caller.pc), Inst::Call { callee: Callee::Guarded(_), .. })
}

impl Machine {
    pub(super) fn drive(&mut self, budget: Option<u64>) -> Result<Event, Fault> {
        let code = match &self.code {
            Some(code) => code.clone(),
            None => self.prepare(budget.is_some()),
        };
        self.context.meter.set_budget(budget.unwrap_or(u64::MAX));
        let ending = self.run_engines(&code, budget.filter(|_| !code.mode.is_counted()));
        self.hand_over(ending)
    }

    /// Flushes what the host should have when a run returns.
    pub(super) fn hand_over(&mut self, ending: Result<Event, Fault>) -> Result<Event, Fault> {
        self.context.wait = ending
            .iter()
            .find(|event| matches!(event, Event::Sleeping(_) | Event::Blocked(_)))
            .cloned();
        let is_over = matches!(ending, Err(_) | Ok(Event::Exited(_)));
        let flushed =
            if is_over { self.context.flush_objects() } else { self.context.flush_devices() };
        match (ending, self.flush_failure(flushed)) {
            (Ok(_), Some(fault)) => {
                self.state = State::Faulted(fault.clone());
                Err(fault)
            }
            (ending, _) => ending,
        }
    }

    pub(super) fn flush_failure(&self, flushed: Outcome<()>) -> Option<Fault> {
        match flushed.err()?.reason()? {
            Reason::Fault(message) | Reason::Limit(message) => {
                Some(self.fault_here(message.to_string(), false))
            }
            _ => None,
        }
    }

    pub(super) fn prepare(&mut self, has_budget: bool) -> Arc<Code> {
        let settings = &self.settings;
        let counts = has_budget || settings.max_steps.is_some() || !settings.cycle_time.is_zero();
        let mode = match settings.engine {
            engine if engine == Engine::Observed || settings.history > 0 => Mode::Observed,
            engine if engine == Engine::Counting || counts => Mode::Counted,
            _ => Mode::Fast,
        };
        let code = self.program().0.code(mode);
        if mode == Mode::Fast {
            self.tier.start(&code, &mut self.context, settings);
        }
        self.code = Some(code.clone());
        code
    }

    /// `jumps_left` is the budget of a machine that counts no cycles.
    pub(super) fn run_engines(
        &mut self,
        code: &Arc<Code>,
        mut jumps_left: Option<u64>,
    ) -> Result<Event, Fault> {
        if matches!(self.state, State::New) {
            self.context.tasks.ready.push_back(TaskId::ROOT);
            self.state = State::Switching;
        }
        if std::mem::take(&mut self.globals_changed) {
            self.reload_all_globals(code);
        }
        let interval = self.tier.jumps_between_samples();
        let (mut fuel, mut stops, mut pass_gate) = (0, 0, false);
        loop {
            if self.context.interrupt.load(Ordering::Relaxed)
                && self.status.is_none()
                && !matches!(self.state, State::Faulted(_))
            {
                return Ok(Event::Interrupted);
            }
            if !matches!(self.state, State::Running)
                && let Break(ending) = self.next_turn(code)
            {
                return ending;
            }
            if fuel == 0 {
                fuel = jumps_left.map_or(interval, |left| left.min(interval.into()) as u32);
                jumps_left = jumps_left.map(|left| left - u64::from(fuel));
                if fuel == 0 {
                    return Ok(Event::Paused);
                }
            }
            let max_depth = self.own_depth_limit();
            let (context, fiber) = (&mut *self.context, &mut self.fiber);
            let pass = std::mem::take(&mut pass_gate);
            let exit = Run {
                code,
                gated: self.tier.gated(),
                context,
                fiber,
                max_depth,
                fuel: &mut fuel,
                pass_gate: pass,
            }
            .interpret();
            let progress = match exit {
                Exit::Breather => {
                    if fuel == 0 {
                        self.tier.sample(code, context, fiber, std::mem::take(&mut stops));
                    }
                    Continue(())
                }
                Exit::Gate => {
                    let entered = if jumps_left.is_some() {
                        Entered::Interpret
                    } else {
                        self.tier.enter(code, context, fiber, max_depth)
                    };
                    pass_gate = matches!(entered, Entered::Interpret);
                    match entered {
                        Entered::Left | Entered::Interpret => Continue(()),
                        Entered::Stopped(stop) => self.stopped(code, stop),
                    }
                }
                Exit::OutOfSteps if context.meter.is_budget_spent() => Break(Ok(Event::Paused)),
                Exit::OutOfSteps => self.stopped(code, self.context.meter.exceeded()),
                Exit::NoRoom => {
                    let grown = if fiber.depth() < max_depth {
                        fiber.grow(code)
                    } else {
                        Err(self.too_deep())
                    };
                    grown.map_or_else(|stop| self.stopped(code, stop), Continue)
                }
                Exit::NoCaller => self.task_returned(code),
                Exit::Rare => {
                    stops += 1;
                    fuel = fuel.saturating_sub(1);
                    self.rare(code).map_or_else(|stop| self.stopped(code, stop), Continue)
                }
                Exit::Stopped(stop) => {
                    stops += 1;
                    self.stopped(code, stop)
                }
            };
            if let Break(ending) = progress {
                return ending;
            }
        }
    }

    /// Runs an operation that has no handler in the dispatch loop.
    fn rare(&mut self, code: &Code) -> Outcome<()> {
        let (lowered, pc) = (&code.lowered, self.fiber.pc());
        let value = |value: Val| match value {
            Val::Reg(reg) => self.fiber.get(code, self.fiber.top(), reg).unwrap_or_default(),
            Val::Imm(constant) => constant,
        };
        match lowered.inst(pc) {
            Inst::Skip { distance } => {
                let program = &self.context.program.0;
                let slot = program
                    .skip(lowered.origins[pc as usize], value(Val::Reg(distance)).cast_signed())?;
                // Only the slot past the last has no code.
                let found = lowered
                    .skip_targets
                    .binary_search_by_key(&slot, |&(slot, _)| slot)
                    .map_err(|_| Stop::exit(0))?;
                self.fiber.jump(code, lowered.skip_targets[found].1);
            }
            Inst::Store { handle, index, value: item } => {
                let (handle, index, item) =
                    (Handle::new(value(Val::Reg(handle))), value(index), value(item));
                self.context.array_mut(handle)?.set(index, item);
                self.fiber.advance(code);
            }
            _ => return Err(Stop::exit(0)),
        }
        Ok(())
    }

    /// Deals with an operation's [`Stop`].
    #[inline(always)]
    pub(super) fn stopped(&mut self, code: &Code, Stop(cause): Stop) -> Progress {
        match cause {
            Cause::NextTurn => self.fiber.finish_operation(code),
            Cause::Wait => {}
            Cause::Other(reason) => return self.stopped_for(code, *reason),
        }
        self.state = State::Switching;
        Continue(())
    }

    fn stopped_for(&mut self, code: &Code, reason: Reason) -> Progress {
        let event = match reason {
            Reason::Fault(message) => return self.unwind(code, &message),
            Reason::Limit(message) => return self.fail(message.into(), true),
            Reason::Exit(status) => return self.exit(status),
            Reason::Blocked { until } => return Break(Ok(Event::Blocked(until))),
            Reason::Sleep { until, attention } => {
                self.context.tasks.sleep(self.context.tasks.current, until);
                self.state = State::Switching;
                attention.then_some(Event::Attention)
            }
            Reason::Results(results) => {
                for (index, &value) in results.iter().enumerate() {
                    self.fiber.set(code, self.fiber.top(), Reg::banked(Bank::Result, index), value);
                }
                None
            }
            Reason::Attention => Some(Event::Attention),
            Reason::Breakpoint => (code.mode == Mode::Observed).then_some(Event::Breakpoint),
            Reason::BudgetSpent => Some(Event::Paused),
        };
        self.fiber.finish_operation(code);
        event.map_or(Continue(()), |event| Break(Ok(event)))
    }

    /// Goes on after the innermost `try`, or fails if there is none.
    fn unwind(&mut self, code: &Code, message: &str) -> Progress {
        let Some(frame) = self.fiber.frames(code).skip(1).find(|frame| is_in_try(code, *frame))
        else {
            return self.fail(message.into(), false);
        };
        self.keep_unwound_frames(code, frame);
        self.context.delete_copies(self.context.tasks.current);
        let text = match self.context.create_text(message) {
            Ok(text) => text,
            Err(limit) => return self.stopped(code, limit),
        };
        self.fiber.set(code, frame, Reg::banked(Bank::Result, 0), text.value());
        self.fiber.set(code, frame, Reg::FLAGS, Flags::INVAL.word());
        self.fiber.return_to(frame);
        Continue(())
    }

    pub(super) fn fail(&mut self, message: String, is_limit: bool) -> Progress {
        let fault = self.fault_here(message, is_limit);
        if self.host_call == Some(self.context.tasks.current) {
            self.abandon_call();
        } else {
            self.state = State::Faulted(fault.clone());
        }
        Break(Err(fault))
    }

    fn fault_here(&self, message: String, is_limit: bool) -> Fault {
        let slots = self.frames().map(|frame| frame.slot() as u32);
        let ends_in_root = self.context.tasks.current == TaskId::ROOT;
        Fault::new(self.program(), message, is_limit, slots, self.fiber.depth() + 1, ends_in_root)
    }

    pub(super) fn too_deep(&self) -> Stop {
        Stop::limit(format!(
            "the call depth limit of {} is exceeded (--max-depth)",
            self.settings.max_depth
        ))
    }
}
