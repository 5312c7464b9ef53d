//! What the coroutine instructions do to the scheduler.

use std::time::Duration;

use super::context::Context;
use super::fault::FaultKind;
use super::handle::Handle;
use super::memory::out_of_memory;
use super::reply::{Cause, Outcome, Reason, Stop, Taken};
use super::scheduler::{Role, Status, TASK_SIZE, TaskId};
use super::table::Content;
use crate::flags::Flags;
use crate::operand::RoutineId;

const UNDO_OBSTACLE: &str = "it involves another coroutine";
const NEXT_TURN: Stop = Stop(Cause::NextTurn);
const WAIT: Stop = Stop(Cause::Wait);

/// What a read of a coroutine comes to. It fits two machine registers, as an [`Outcome`] does not.
#[derive(Clone, Copy)]
pub(crate) enum Reading {
    Value(u64),
    Ended,
    /// The reader is now among those that wait for it.
    NotYet,
}

impl Reading {
    #[inline(always)]
    pub fn outcome(self) -> Outcome<Taken> {
        match self {
            Self::Value(value) => Ok(Ok(value)),
            Self::Ended => Ok(Err(Flags::EOF)),
            Self::NotYet => Err(WAIT),
        }
    }
}

impl Context {
    /// The routine that a value made by `&name` stands for, if it takes `count` arguments.
    pub(crate) fn routine_of_value(&self, value: u64, count: usize) -> Outcome<RoutineId> {
        match self.module.routine_of_value(value) {
            Some((id, routine)) if routine.takes(count) => Ok(id),
            Some((_, routine)) => {
                let routine = routine.name.to_string();
                Err(FaultKind::WrongArgumentCount { routine, given: count }.stop())
            }
            None => Err(FaultKind::NotARoutine(value).stop()),
        }
    }

    fn add_task(
        &mut self,
        role: Role,
        routine: u64,
        arguments: &[u64],
    ) -> Outcome<(Handle, TaskId)> {
        self.cannot_undo(UNDO_OBSTACLE);
        let routine = self.routine_of_value(routine, arguments.len())?;
        self.tasks.reserve().ok_or_else(out_of_memory)?;
        let handle = self.insert(TASK_SIZE, Content::Task(self.tasks.next_id()))?;
        Ok((handle, self.tasks.add(role, Some(routine), arguments)))
    }

    /// Creates a coroutine that is first in line.
    pub(crate) fn spawn(&mut self, routine: u64, arguments: &[u64]) -> Outcome<Handle> {
        let (handle, id) = self.add_task(Role::Coroutine, routine, arguments)?;
        self.tasks.ready.push_front(id);
        self.collect_if_frames_pile_up();
        Ok(handle)
    }

    /// Lets the coroutine just spawned have a turn, and then goes on with this one's.
    pub(crate) fn let_spawned_run(&mut self) -> Stop {
        self.tasks.ready.insert(self.tasks.ready.len().min(1), self.tasks.current);
        NEXT_TURN
    }

    pub(crate) fn start_timer(&mut self, routine: u64, interval: Duration) -> Outcome<Handle> {
        let due = self.now().saturating_add(interval);
        let (handle, id) = self.add_task(Role::Timer { interval, due }, routine, &[])?;
        self.tasks.sleep(id, due);
        Ok(handle)
    }

    /// Ends the current task's turn. With a value it waits until that is read.
    #[inline(always)]
    pub(crate) fn yield_turn(&mut self, value: Option<u64>) {
        let Some(value) = value else { return self.tasks.requeue = true };
        self.cannot_undo(UNDO_OBSTACLE);
        let tasks = &mut self.tasks;
        while let Some(id) = tasks.get(tasks.current).readers.pop_front() {
            if let Some(reader) = tasks.find(id) {
                reader.delivered = Some(value);
                tasks.make_ready(id);
                return tasks.requeue = true;
            }
        }
        tasks.get(tasks.current).status = Status::Offering(value);
    }

    /// The value that the current task's read has been waiting for. It is the task's even if its
    /// source has been deleted since.
    #[inline(always)]
    pub(super) fn take_delivered(&mut self) -> Option<u64> {
        let value = self.tasks.find(self.tasks.current)?.delivered.take()?;
        self.cannot_undo(UNDO_OBSTACLE);
        Some(value)
    }

    /// A copy of an array that lasts until the end of the current instruction.
    pub(crate) fn copy_for_instruction(&mut self, handle: Handle) -> Outcome<Handle> {
        // No read takes anything out of a map.
        if self.entries(handle).is_some() {
            return Ok(handle);
        }
        let items = self.copy_of_array(handle)?;
        let copy = self.create_array(&items)?;
        let task = self.tasks.current;
        self.tasks.get(task).copies.push(copy);
        self.keep_undo(0, move |context| {
            context.tasks.get(task).copies.clear();
            Ok(())
        });
        Ok(copy)
    }

    /// Ends a task's instruction, be it by a fault or by the task's own end.
    pub(crate) fn delete_copies(&mut self, id: TaskId) {
        for copy in
            self.tasks.find(id).map(|task| std::mem::take(&mut task.copies)).unwrap_or_default()
        {
            // It fails only if the program has guessed the handle and deleted it.
            let _ = self.delete(copy);
        }
    }

    #[inline(always)]
    pub(super) fn read_task(&mut self, id: TaskId) -> Reading {
        self.cannot_undo(UNDO_OBSTACLE);
        let tasks = &mut self.tasks;
        let task = tasks.get(id);
        match task.status {
            Status::Offering(value) => {
                task.status = Status::Active;
                tasks.make_ready(id);
                Reading::Value(value)
            }
            Status::Finished(_) => Reading::Ended,
            Status::Active | Status::Asleep(_) => {
                tasks.wait_for(id, |task| &mut task.readers);
                Reading::NotYet
            }
        }
    }

    pub(crate) fn join(&mut self, handle: Handle) -> Stop {
        let Some(&Content::Task(id)) = self.objects.content(handle) else {
            return self.wrong_object(handle, "coroutine");
        };
        if let Status::Finished(results) = &self.tasks.get(id).status {
            return Stop::new(Reason::Results(results.clone()));
        }
        self.cannot_undo(UNDO_OBSTACLE);
        self.tasks.wait_for(id, |task| &mut task.joiners);
        WAIT
    }

    /// Stops a task whose handle has been deleted.
    pub(super) fn cancel(&mut self, id: TaskId) -> Outcome<()> {
        self.cannot_undo(UNDO_OBSTACLE);
        let is_current = id == self.tasks.current;
        let task = self.tasks.get(id);
        if is_current && matches!(task.role, Role::Timer { .. }) {
            // A timer that stops itself still finishes this run.
            task.role = Role::LastRun;
            self.tasks.wake_waiters(id);
            return Ok(());
        }
        self.delete_copies(id);
        self.tasks.remove(id);
        if is_current { Err(NEXT_TURN) } else { Ok(()) }
    }
}
