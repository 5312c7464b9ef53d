//! Stepping forwards and backwards.

use std::collections::VecDeque;
use std::fmt;
use std::time::Duration;

use super::{Context, Event, Fault, Machine, State};
use crate::extension::Outcome;
use crate::interp::Snapshot;
use crate::ir::Inst;
use crate::register::BANK_SIZE;

/// The most that the changes to objects may take, over all the steps kept.
const HISTORY_BYTES: usize = 256 << 20;

type Undo = Box<dyn FnOnce(&mut Context) -> Outcome<()> + Send>;

/// What one step has done to objects.
#[derive(Default)]
pub(crate) struct Journal {
    undos: Vec<Undo>,
    bytes: usize,
    obstacle: Option<&'static str>,
    /// An object was lent for a change, and no way to undo that has been given since.
    awaits_undo: bool,
}

impl Journal {
    pub(super) fn expect_undo(&mut self) {
        self.awaits_undo = true;
    }
}

/// Undoing, for a debugger. These cost next to nothing in a machine that keeps no history.
impl Context {
    /// Whether changes are being recorded, and a record of this size still fits.
    #[inline]
    pub fn can_record(&mut self, bytes: usize) -> bool {
        if self.journal.as_ref().is_some_and(|journal| journal.bytes.saturating_add(bytes) > HISTORY_BYTES) {
            self.cannot_undo("it changed too much to keep");
        }
        self.journal.as_ref().is_some_and(|journal| journal.obstacle.is_none())
    }

    /// Gives the way to undo a change that this instruction makes. `bytes` is what the function holds on to.
    #[inline]
    pub fn on_undo(&mut self, bytes: usize, undo: impl FnOnce(&mut Self) -> Outcome<()> + Send + 'static) {
        if self.can_record(bytes)
            && let Some(journal) = &mut self.journal
        {
            journal.bytes += bytes + size_of_val(&undo) + size_of::<Undo>();
            journal.undos.push(Box::new(undo));
            journal.awaits_undo = false;
        }
    }

    /// Says that this instruction cannot be undone. The reason follows "because", as in "it read input".
    #[inline]
    pub fn cannot_undo(&mut self, reason: &'static str) {
        if let Some(journal) = &mut self.journal {
            *journal = Journal { obstacle: journal.obstacle.or(Some(reason)), ..Journal::default() };
        }
    }
}

/// The machine before one step.
struct Record {
    frame: Snapshot,
    globals: [u64; BANK_SIZE],
    cycles: u64,
    virtual_time: Duration,
    journal: Journal,
}

#[derive(Default)]
pub(super) struct History {
    records: VecDeque<Record>,
    bytes: usize,
    /// Why the step before the oldest record cannot be undone; `None` at the program's start.
    barrier: Option<&'static str>,
}

impl History {
    /// Nothing before now can be undone.
    pub fn forget(&mut self, reason: &'static str) {
        *self = Self { barrier: Some(reason), ..Self::default() };
    }
}

/// Why [`Machine::step_back`] did nothing.
#[derive(Clone, Debug)]
pub struct CannotUndo(Option<&'static str>);

impl fmt::Display for CannotUndo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(reason) => write!(f, "the step before cannot be undone, because {reason}"),
            None => f.write_str("this is the start of the program"),
        }
    }
}

impl std::error::Error for CannotUndo {}

/// Stepping.
impl Machine {
    /// Runs one whole instruction and gives [`Event::Paused`], unless another event comes first.
    /// After such an event, the next step only finishes what was begun.
    pub fn step(&mut self) -> Result<Event, Fault> {
        if matches!(self.state, State::New) {
            self.run_with_budget(0)?;
        }
        let at_start = self.is_between_instructions();
        self.context.meter.pauses_inside = false;
        if self.settings.history > 0 {
            self.open_record(at_start);
        }
        let event = self.run_with_budget(at_start.into());
        self.close_record();
        self.context.meter.pauses_inside = true;
        event
    }

    /// Whether the machine is about to start an instruction, rather than in the middle of one or waiting.
    pub fn is_between_instructions(&self) -> bool {
        let code = self.code.as_ref().filter(|_| matches!(self.state, State::Running));
        code.is_some_and(|code| !code.mode.is_counted() || matches!(code.lowered.inst(self.fiber.pc()), Inst::Tick))
    }

    fn open_record(&mut self, at_start: bool) {
        let history = self.history.get_or_insert_default();
        if at_start && let Some(code) = &self.code {
            history.records.push_back(Record {
                frame: self.fiber.snapshot(code),
                globals: self.context.globals,
                cycles: self.context.meter.cycles(),
                virtual_time: *self.context.virtual_time(),
                journal: Journal::default(),
            });
        }
        self.context.journal = history.records.back_mut().map(|record| std::mem::take(&mut record.journal));
        history.bytes -= self.context.journal.as_ref().map_or(0, |journal| journal.bytes);
    }

    fn close_record(&mut self) {
        let (Some(history), Some(journal)) = (&mut self.history, self.context.journal.take()) else { return };
        let unrecorded = journal.awaits_undo.then_some("it changed an object that keeps no history");
        if let Some(reason) = journal.obstacle.or(unrecorded) {
            return history.forget(reason);
        }
        history.bytes += journal.bytes;
        if let Some(record) = history.records.back_mut() {
            record.journal = journal;
        }
        while (history.records.len() > self.settings.history || history.bytes > HISTORY_BYTES)
            && let Some(oldest) = history.records.pop_front()
        {
            history.bytes -= oldest.journal.bytes;
            history.barrier = Some("the history goes back no further");
        }
    }

    /// Undoes the last [`Machine::step`], also one that faulted or ended the program. Output stays written.
    /// The machine needs [`Settings::history`](super::Settings::history).
    pub fn step_back(&mut self) -> Result<(), CannotUndo> {
        let history = self.history.get_or_insert_default();
        let no_history = (self.settings.history == 0).then_some("the machine keeps no history");
        let record = history.records.pop_back().ok_or(CannotUndo(no_history.or(history.barrier)))?;
        history.bytes -= record.journal.bytes;

        let context = &mut *self.context;
        // Putting back what was there is not new use.
        let memory_limit = std::mem::replace(&mut context.memory.limit, usize::MAX);
        let meter = std::mem::replace(&mut context.meter, super::limits::Meter::new(None));
        let undone = record.journal.undos.into_iter().rev().try_for_each(|undo| undo(context));
        (context.memory.limit, context.meter) = (memory_limit, meter);

        context.globals = record.globals;
        context.meter.set_cycles(record.cycles);
        *context.virtual_time() = record.virtual_time;
        context.tasks.resume_current();
        self.fiber.restore(&record.frame);
        self.state = State::Running;
        self.status = None;
        undone.map_err(|_| {
            const REASON: &str = "an object could not be put back";
            history.forget(REASON);
            CannotUndo(Some(REASON))
        })
    }
}
