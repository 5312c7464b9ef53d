//! Changing from one task's frames to another's.

use std::time::Duration;

use super::context::Context;
use super::fault::FaultKind;
use super::fiber::Fiber;
use super::reply::Outcome;
use super::scheduler::{TaskId, frames_of};

/// After this many turns in a row, each further one moves a virtual clock by a microsecond.
/// Otherwise a loop that yields until a sleeper wakes would never end.
const FREE_TURNS: u32 = 1000;

impl Context {
    /// Gives the turn to the next task. If all are asleep, gives the time when the first wakes.
    pub(crate) fn next_turn(&mut self) -> Outcome<Option<Duration>> {
        if self.tasks.next_alarm().is_some() {
            self.tasks.busy_turns = self.tasks.busy_turns.saturating_add(1);
            if self.tasks.busy_turns > FREE_TURNS {
                self.advance_clock(Duration::from_micros(1));
            }
            self.tasks.wake(self.now());
        }
        match (self.tasks.next_ready(), self.tasks.next_alarm()) {
            (Some(next), _) => self.switch_to(next).map(|()| None),
            (None, Some(until)) => Ok(Some(until)),
            (None, None) => {
                self.switch_to(self.tasks.host_call.unwrap_or(TaskId::ROOT))?;
                Err(FaultKind::Deadlock.stop())
            }
        }
    }

    /// [`Context::next_turn`] in the usual case, which an engine can do without leaving its loop:
    /// no clock to read, no debugger, and a next task that is under way. Returns whether it was.
    #[inline(always)]
    pub(crate) fn try_next_turn(&mut self) -> bool {
        self.fiber.trim(&self.module);
        let has_passed = self.journal.is_none() && self.tasks.try_pass_turn(&mut self.fiber);
        if has_passed {
            self.reload_globals();
        }
        has_passed
    }

    fn switch_to(&mut self, next: TaskId) -> Outcome<()> {
        let previous = self.tasks.current;
        self.tasks.get(next).is_set_aside = false;
        if next == previous && self.fiber.is_live() {
            return Ok(());
        }
        self.cannot_undo("the turn passed to another coroutine");
        self.swap_frames(next);
        if !self.fiber.is_live() {
            self.start_task(next)?;
        }
        // Callers reload the globals themselves, unless the task was stopped where it could not
        // expect that.
        if self.tasks.host_call == Some(previous) {
            self.reload_all_globals();
        } else {
            self.reload_globals();
        }
        Ok(())
    }

    fn swap_frames(&mut self, next: TaskId) {
        let tasks = &mut self.tasks;
        let frames = frames_of(tasks.current, &self.fiber);
        match tasks.find(tasks.current) {
            Some(task) => {
                self.fiber.trim(&self.module);
                std::mem::swap(&mut self.fiber, &mut task.fiber);
                tasks.parked_frames += frames;
            }
            None => *self.fiber = Fiber::default(),
        }
        std::mem::swap(&mut self.fiber, &mut tasks.get(next).fiber);
        tasks.parked_frames -= frames_of(next, &self.fiber);
        tasks.current = next;
    }

    #[cold]
    fn start_task(&mut self, id: TaskId) -> Outcome<()> {
        let task = self.tasks.get(id);
        let entry = task.routine.map_or(self.module.root, |routine| self.module.entry(routine));
        *self.fiber = Fiber::new(&self.module, entry, &task.arguments)?;
        self.allow_frames(self.tasks.parked_frames + frames_of(id, &self.fiber))
    }

    #[inline(always)]
    fn reload_globals(&mut self) {
        if self.module.caches_globals {
            self.fiber.reload_globals(&self.module, self.fiber.top(), &self.globals);
        }
    }

    /// Brings every frame's copies of the globals up to date.
    pub(crate) fn reload_all_globals(&mut self) {
        if !self.module.caches_globals {
            return;
        }
        for fiber in self.tasks.all().map(|task| &mut task.fiber).chain([&mut self.fiber]) {
            let mut next = fiber.is_live().then(|| fiber.top());
            while let Some(frame) = next {
                fiber.reload_globals(&self.module, frame, &self.globals);
                next = fiber.caller(&self.module, frame);
            }
        }
    }
}
