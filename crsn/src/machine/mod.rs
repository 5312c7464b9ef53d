//! A machine: a program's state, and the ways to run it.

mod context;
mod coroutines;
mod driver;
mod fault;
mod history;
mod inspect;
mod journal;
mod limits;
mod objects;
mod scheduler;
mod settings;
mod states;
mod stepping;
mod turns;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

pub use context::Context;
pub use fault::{Fault, StackEntry};
pub use history::CannotUndo;
pub use inspect::{Coroutine, Frame};
pub use journal::Change;
pub(crate) use limits::{Memory, Meter};
pub(crate) use scheduler::{Scheduler, TaskId};
pub use settings::{Engine, Settings};
pub use stepping::Cycle;

use crate::interp::{Code, Fiber};
use crate::native::Tier;
use crate::program::{Program, RoutineId};

/// Why a run handed control back to the host. After any of these the machine can be run again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The program has ended with this status.
    Exited(u8),
    /// The budget is spent.
    Paused,
    /// Nothing is due before this time of the machine's clock.
    Sleeping(Duration),
    /// The program waits for input; it wants to be run again by this time, if there is one.
    Blocked(Option<Duration>),
    /// An extension has something for the host, such as a frame to show.
    Attention,
    /// The flag of [`Settings::interrupt`] is set.
    Interrupted,
    /// An [`Engine::Observed`] machine has run a `(brk)`.
    Breakpoint,
    /// The routine of [`Machine::start_call`] has returned these results.
    Returned(Vec<u64>),
}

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

/// A tag of its own is quicker to test, at every change of turn, than one hidden in the fault.
#[repr(u8)]
enum State {
    New,
    Running,
    /// The current task's turn has ended.
    Switching,
    /// As `Switching`, and the host has been told to wait until then.
    Idle(Duration),
    Faulted(Fault),
}

/// One running program. It does no I/O of its own and never blocks its thread: whenever the
/// program has to wait, a run returns an [`Event`].
pub struct Machine {
    /// Boxed, because native code holds its address.
    context: Box<Context>,
    settings: Settings,
    state: State,
    /// The exit status, once the program has ended.
    status: Option<u8>,
    /// Chosen at the first run.
    code: Option<Arc<Code>>,
    /// The current task's frames.
    fiber: Box<Fiber>,
    tier: Tier,
    host_call: Option<TaskId>,
    /// Frames may hold outdated copies of the globals.
    globals_changed: bool,
    history: Option<Box<history::History>>,
}

impl Machine {
    /// A machine at the start of a program.
    pub fn new(program: Program, settings: Settings) -> Self {
        Self {
            context: Box::new(Context::new(program, &settings)),
            settings,
            state: State::New,
            status: None,
            code: None,
            fiber: Box::default(),
            tier: Tier::default(),
            host_call: None,
            globals_changed: false,
            history: None,
        }
    }

    /// Runs until something needs the host. After a fault, every run gives that fault again.
    pub fn run(&mut self) -> Result<Event, Fault> {
        self.forget_history();
        self.drive(None)
    }

    /// Runs for at most this many cycles. As for the step limit, an instruction also uses up one
    /// for each 64 values that it moves.
    ///
    /// A machine that began with [`Machine::run`] on an engine that counts no cycles counts jumps and calls instead.
    pub fn run_for(&mut self, cycles: u64) -> Result<Event, Fault> {
        if cycles > 0 {
            self.forget_history();
        }
        self.drive(Some(cycles))
    }

    fn forget_history(&mut self) {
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

    /// Calls a routine and gives its results, if it returns within this many cycles and without waiting.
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

    /// Flushes every object. A machine does this itself when its program ends or faults; a host that stops it earlier calls this.
    pub fn flush(&mut self) -> Result<(), Fault> {
        let flushed = self.context.flush_objects();
        self.flush_failure(flushed).map_or(Ok(()), Err)
    }
}
