//! Changing from one task's frames to another's.

use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

use super::driver::Progress;
use super::scheduler::{Role, Status, TaskId, frames_of};
use super::{Event, Machine, State};
use crate::extension::{Outcome, Stop};
use crate::interp::{Code, Fiber};
use crate::ir::{Inst, Reg};
use crate::program::RoutineId;

/// After this many turns in a row, each further one moves a virtual clock by a microsecond.
/// Otherwise a loop that yields until a sleeper wakes would never end.
const FREE_TURNS: u32 = 1000;

impl Machine {
    /// Gives the turn to the next task, or says why none can have it.
    #[inline(always)]
    pub(super) fn next_turn(&mut self, code: &Code) -> Progress {
        let context = &mut *self.context;
        match self.state {
            State::Faulted(ref fault) => return Break(Err(fault.clone())),
            State::Idle(until) => context.advance_clock(until.saturating_sub(context.now())),
            _ => {}
        }
        if let (Some(status), None) = (self.status, self.host_call) {
            return Break(Ok(Event::Exited(status)));
        }
        if context.tasks.next_alarm().is_some() {
            context.tasks.busy_turns = context.tasks.busy_turns.saturating_add(1);
            if context.tasks.busy_turns > FREE_TURNS {
                context.advance_clock(Duration::from_micros(1));
            }
            context.tasks.wake(context.now());
        }
        let switched = match (context.tasks.next_ready(), context.tasks.next_alarm()) {
            (Some(next), _) => self.switch_to(code, next),
            (None, Some(until)) => {
                self.state = State::Idle(until);
                return Break(Ok(Event::Sleeping(until)));
            }
            (None, None) => self.deadlock(code),
        };
        switched.map_or_else(|stop| self.stopped(code, stop), Continue)
    }

    #[inline(always)]
    fn switch_to(&mut self, code: &Code, next: TaskId) -> Outcome<()> {
        self.state = State::Running;
        let previous = self.context.tasks.current;
        if next == previous && self.fiber.is_live() {
            return Ok(());
        }
        self.context.cannot_undo("the turn passed to another coroutine");
        let tasks = &mut self.context.tasks;
        let frames = frames_of(previous, &self.fiber);
        match tasks.find(previous) {
            Some(task) => {
                self.fiber.trim(code);
                std::mem::swap(&mut self.fiber, &mut task.fiber);
                tasks.parked_frames += frames;
            }
            None => *self.fiber = Fiber::default(),
        }
        let incoming = &mut tasks.get(next).fiber;
        let frames = frames_of(next, incoming);
        std::mem::swap(&mut self.fiber, incoming);
        tasks.parked_frames -= frames;
        tasks.current = next;

        if !self.fiber.is_live() {
            self.start_task(code, next)?;
        }
        // A task's callers reload the globals themselves, unless it was stopped where it could not expect that.
        if self.host_call == Some(previous) {
            self.reload_all_globals(code);
        } else if code.caches_globals {
            self.fiber.reload_globals(code, self.fiber.top(), &self.context.globals);
        }
        Ok(())
    }

    #[cold]
    fn deadlock(&mut self, code: &Code) -> Outcome<()> {
        self.switch_to(code, self.host_call.unwrap_or(TaskId::ROOT))?;
        Err(Stop::limit("deadlock: every coroutine is waiting for another"))
    }

    #[cold]
    fn start_task(&mut self, code: &Code, id: TaskId) -> Outcome<()> {
        let tasks = &mut self.context.tasks;
        let task = tasks.get(id);
        let entry = task.routine.map_or(code.lowered.root, |routine| code.lowered.entry(routine));
        *self.fiber = Fiber::new(code, entry, &task.arguments)?;
        if tasks.parked_frames + frames_of(id, &self.fiber) > self.settings.max_depth {
            return Err(self.too_deep());
        }
        Ok(())
    }

    pub(super) fn reload_all_globals(&mut self, code: &Code) {
        if !code.caches_globals {
            return;
        }
        let context = &mut *self.context;
        for fiber in context.tasks.all().map(|task| &mut task.fiber).chain([&mut self.fiber]) {
            let mut next = fiber.is_live().then(|| fiber.top());
            while let Some(frame) = next {
                fiber.reload_globals(code, frame, &context.globals);
                next = fiber.caller(code, frame);
            }
        }
    }

    /// How many calls the current task may have under way.
    #[inline]
    pub(super) fn own_depth_limit(&self) -> usize {
        let tasks = &self.context.tasks;
        self.settings
            .max_depth
            .saturating_sub(tasks.parked_frames + usize::from(tasks.current != TaskId::ROOT))
    }

    /// The current task's first frame has run `ret`.
    pub(super) fn task_returned(&mut self, code: &Code) -> Progress {
        let Inst::Ret { count } = code.lowered.inst(self.fiber.pc()) else {
            unreachable!("only `ret` lacks a caller")
        };
        let result = |index| {
            self.fiber.get(code, self.fiber.top(), Reg::returned(index)).unwrap_or_default()
        };
        let results: Vec<u64> = (0..count.into()).map(result).collect();
        let tasks = &mut self.context.tasks;
        let current = tasks.current;
        let task = tasks.get(current);
        match &mut task.role {
            Role::Root => {
                return self.stopped(code, Stop::fault("`ret` has no caller to return to"));
            }
            Role::HostCall => {
                self.abandon_call();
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
        *self.fiber = Fiber::default();
        self.state = State::Switching;
        Continue(())
    }

    pub(super) fn exit(&mut self, status: u8) -> Progress {
        self.abandon_call();
        if self.context.tasks.has_others() {
            self.context.cannot_undo("it stopped other coroutines");
        }
        self.context.tasks.stop_all();
        self.state = State::Switching;
        Break(Ok(Event::Exited(*self.status.get_or_insert(status))))
    }

    pub(super) fn begin_call(&mut self, routine: RoutineId, arguments: &[u64]) {
        let tasks = &mut self.context.tasks;
        match self.state {
            State::Running => tasks.ready.push_front(tasks.current),
            State::New => tasks.ready.push_front(TaskId::ROOT),
            State::Switching | State::Idle(_) => {}
            State::Faulted(_) => return,
        }
        self.state = State::Switching;
        let id = tasks.add(Role::HostCall, Some(routine), arguments);
        tasks.ready.push_front(id);
        self.host_call = Some(id);
    }

    /// Drops the host's call, if there is one, wherever it has got to.
    pub(super) fn abandon_call(&mut self) {
        let Some(id) = self.host_call.take() else { return };
        self.context.delete_copies(id);
        self.context.tasks.remove(id);
        self.globals_changed = true;
        if matches!(self.state, State::Idle(_))
            || self.context.tasks.current == id && matches!(self.state, State::Running)
        {
            self.state = State::Switching;
        }
    }
}
