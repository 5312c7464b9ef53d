//! The steps that a machine can take back.

use std::fmt;

use super::driver::is_in_try;
use super::record::Record;
use super::state::{Machine, State};
use crate::runtime::{Change, HISTORY_BYTES, Journal, Meter, Undos};

const NO_HISTORY: &str = "the machine keeps no history";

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

/// Stepping back.
impl Machine {
    /// Undoes the last [`Machine::step`], also one that faulted or ended the program. Output stays
    /// written. The machine needs [`Settings::history`](crate::Settings::history).
    pub fn step_back(&mut self) -> Result<(), CannotUndo> {
        let history = self.history.get_or_insert_default();
        let no_history = (self.settings.history == 0).then_some(NO_HISTORY);
        if !history.records.is_empty() {
            self.context.globals.copy_from_slice(&history.globals);
        }
        let record = history.pop().ok_or(CannotUndo(no_history.or(history.barrier)))?;
        history.bytes -= record.undos.bytes;
        history.changes.clear();

        let context = &mut *self.context;
        // Putting back what was there is not new use.
        let memory_limit = std::mem::replace(&mut context.memory.limit, usize::MAX);
        let meter = std::mem::replace(&mut context.meter, Meter::new(None));
        let undone = record.undos.functions.into_iter().rev().try_for_each(|undo| undo(context));
        context.memory.limit = memory_limit;
        context.meter = meter;

        context.meter.set_cycles(record.cycles);
        context.virtual_time = record.virtual_time;
        context.tasks.resume_current();

        record
            .undos
            .frames
            .iter()
            .chain([&record.frame])
            .for_each(|frames| context.fiber.restore(&context.module, frames));
        self.state = State::Running;
        self.status = None;
        undone.map_err(|_| {
            const REASON: &str = "an object could not be put back";
            history.forget(REASON);
            CannotUndo(Some(REASON))
        })
    }

    /// The first few objects, devices aside, that the instruction stepped last has changed.
    /// Only [`Engine::Observed`](crate::Engine::Observed) keeps track of them.
    pub fn changes(&self) -> &[Change] {
        self.history.as_ref().map_or(&[], |history| &history.changes)
    }

    /// Starts to record an instruction, or goes on with the one that is under way.
    pub(super) fn open_record(&mut self, at_start: bool) {
        let history = self.history.get_or_insert_default();
        let context = &mut *self.context;
        if at_start {
            history.changes.clear();
        }
        if at_start && self.settings.history > 0 {
            // A return also finishes its caller's `try`, which sets the flags there.
            let top = context.fiber.top();
            let lowest = context
                .fiber
                .caller(&context.module, top)
                .filter(|&caller| is_in_try(&context.module, caller))
                .unwrap_or(top);
            let earlier_globals = history.note_globals(&context.globals);
            history.records.push_back(Record {
                frame: context.fiber.snapshot(&context.module, lowest),
                earlier_globals,
                cycles: context.meter.cycles(),
                virtual_time: context.virtual_time,
                ready_tasks: context.tasks.ready.len(),
                undos: Undos::default(),
            });
        }
        let undos = history.records.back_mut().map(|record| std::mem::take(&mut record.undos));
        history.bytes -= undos.as_ref().map_or(0, |undos| undos.bytes);
        context.journal =
            Some(Journal::new(undos.ok_or(NO_HISTORY), std::mem::take(&mut history.changes)));
    }

    pub(super) fn close_record(&mut self) {
        let context = &mut *self.context;
        let (Some(history), Some(mut journal)) = (&mut self.history, context.journal.take()) else {
            return;
        };
        history.changes = std::mem::take(&mut journal.changes);
        let Some(record) = history.records.back_mut() else { return };
        match journal.into_undos() {
            Err(reason) => return history.forget(reason),
            Ok(_) if context.tasks.find(context.tasks.current).is_none() => {
                return history.forget("it ended the host's call");
            }
            Ok(_) if context.tasks.ready.len() > record.ready_tasks => {
                return history.forget("it woke another coroutine");
            }
            Ok(undos) => record.undos = undos,
        }
        history.bytes += record.undos.bytes;
        // An interrupt came before the instruction had begun.
        if record.cycles == context.meter.cycles() && matches!(self.state, State::Running) {
            history.pop();
        }
        while (history.records.len() > self.settings.history || history.bytes > HISTORY_BYTES)
            && let Some(oldest) = history.records.pop_front()
        {
            history.bytes -= oldest.undos.bytes;
            history.barrier = Some("the history goes back no further");
        }
    }
}
