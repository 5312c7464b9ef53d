//! What a machine keeps of each step, so that it can take it back.

use std::collections::VecDeque;
use std::time::Duration;

use crate::runtime::{Change, Context, Snapshot, Undos};

/// The machine before one step.
pub(super) struct Record {
    pub frame: Snapshot,
    /// The globals that differ from the step before, each with its value then. A program may have
    /// too many for a copy of them all.
    pub earlier_globals: Vec<(usize, u64)>,
    pub cycles: u64,
    pub virtual_time: Duration,
    pub ready_tasks: usize,
    pub undos: Undos<Context>,
}

#[derive(Default)]
pub(super) struct History {
    pub records: VecDeque<Record>,
    /// As they were before the latest step.
    pub globals: Vec<u64>,
    /// Of all their undos.
    pub bytes: usize,
    /// Why the step before the oldest record cannot be undone; `None` at the program's start.
    pub barrier: Option<&'static str>,
    /// Those of the latest instruction.
    pub changes: Vec<Change>,
}

impl History {
    /// Brings its globals up to date for a new record, and gives what that replaces.
    pub fn note_globals(&mut self, now: &[u64]) -> Vec<(usize, u64)> {
        self.globals.resize(now.len(), 0);
        let pairs = self.globals.iter_mut().zip(now).enumerate();
        (pairs.filter(|(_, (known, now))| **known != **now))
            .map(|(index, (known, &now))| (index, std::mem::replace(known, now)))
            .collect()
    }

    /// Takes out the latest record.
    pub fn pop(&mut self) -> Option<Record> {
        let record = self.records.pop_back()?;
        record.earlier_globals.iter().for_each(|&(index, value)| self.globals[index] = value);
        Some(record)
    }

    /// Nothing before now can be undone.
    pub fn forget(&mut self, reason: &'static str) {
        self.records.clear();
        self.bytes = 0;
        self.barrier = Some(reason);
    }
}
