//! The ways in which a host runs a machine, and calls its routines.

use std::fmt;

use super::fault::Fault;
use super::state::{Machine, State};
use crate::operand::RoutineId;
use crate::runtime::{Event, Role, TaskId};

/// Why a call by name gave no results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum CallError {
    /// The program has no routine of this name that takes that many arguments.
    NoSuchRoutine(String),
    /// The routine faulted.
    Fault(Fault),
    /// This came before the routine returned. The call is abandoned.
    Unfinished(Event),
}

impl fmt::Display for CallError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSuchRoutine(name) => write!(f, "there is no routine `{name}`"),
            Self::Fault(fault) => fault.fmt(f),
            Self::Unfinished(event) => write!(f, "the routine did not return: {event:?}"),
        }
    }
}

impl std::error::Error for CallError {}

/// Running.
impl Machine {
    /// Runs until something needs the host. After a fault, every run gives that fault again.
    pub fn run(&mut self) -> Result<Event, Fault> {
        self.forget_history();
        self.drive(None)
    }

    /// Runs for at most this many cycles. As for the step limit, an instruction also uses up one
    /// for each 64 values that it moves.
    ///
    /// A machine that began with [`Machine::run`] on an engine that counts no cycles counts jumps
    /// and calls instead.
    pub fn run_for(&mut self, cycles: u64) -> Result<Event, Fault> {
        if cycles > 0 {
            self.forget_history();
        }
        self.drive(Some(cycles))
    }

    pub(super) fn forget_history(&mut self) {
        if self.settings.history > 0 {
            self.history.get_or_insert_default().forget("it was run rather than stepped");
        }
    }

    /// Makes a routine the next thing to run, in a coroutine of its own; a run gives
    /// [`Event::Returned`] when it is done. This also works before the program has started and
    /// after it has ended. A fault in the routine ends only the call, as does starting another.
    pub fn start_call(&mut self, name: &str, arguments: &[u64]) -> Result<(), CallError> {
        let count = arguments.len();
        let candidates = self
            .program()
            .0
            .routines
            .iter()
            .enumerate()
            .filter(|(_, routine)| routine.name == name && routine.takes(count));
        let (index, _) = candidates
            .max_by_key(|(_, routine)| routine.arity)
            .ok_or_else(|| CallError::NoSuchRoutine(format!("{name}/{count}")))?;
        self.abandon_call();
        self.forget_history();
        self.begin_call(RoutineId(index as u32), arguments);
        Ok(())
    }

    /// Calls a routine and gives its results, if it returns within this many cycles and without
    /// waiting.
    pub fn call(
        &mut self,
        name: &str,
        arguments: &[u64],
        cycles: u64,
    ) -> Result<Vec<u64>, CallError> {
        self.start_call(name, arguments)?;
        let event = self.run_for(cycles);
        self.abandon_call();
        match event.map_err(CallError::Fault)? {
            Event::Returned(results) => Ok(results),
            event => Err(CallError::Unfinished(event)),
        }
    }

    fn begin_call(&mut self, routine: RoutineId, arguments: &[u64]) {
        self.context.hold_all(arguments);
        let is_at_tick = self.context.module.mode.is_counted() && self.is_between_instructions();
        let tasks = &mut self.context.tasks;
        match self.state {
            State::Running => {
                tasks.get(tasks.current).is_set_aside = !is_at_tick;
                tasks.ready.push_front(tasks.current);
            }
            State::New => tasks.ready.push_front(TaskId::ROOT),
            State::Switching | State::Idle(_) => {}
            State::Faulted(_) => return,
        }
        self.state = State::Switching;
        let id = tasks.add(Role::HostCall, Some(routine), arguments);
        tasks.ready.push_front(id);
        tasks.host_call = Some(id);
    }

    /// Drops the host's call, if there is one, wherever it has got to.
    pub(super) fn abandon_call(&mut self) {
        let Some(id) = self.context.tasks.host_call.take() else { return };
        self.context.delete_copies(id);
        self.context.tasks.remove(id);
        self.globals_changed = true;
        if matches!(self.state, State::Idle(_))
            || self.context.tasks.current == id && matches!(self.state, State::Running)
        {
            self.state = State::Switching;
        }
    }

    /// Flushes every object. A machine does this itself when its program ends or faults; a host
    /// that stops it earlier calls this.
    pub fn flush(&mut self) -> Result<(), Fault> {
        let flushed = self.context.flush_objects();
        self.fault_of(flushed).map_or(Ok(()), Err)
    }
}
