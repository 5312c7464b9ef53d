//! What a machine keeps of each step, so that it can take it back.

use std::collections::VecDeque;
use std::time::Duration;

use crate::register::BANK_SIZE;
use crate::runtime::{Change, Context, Snapshot, Undos};

/// The machine before one step.
pub(super) struct Record {
    pub frame: Snapshot,
    pub globals: [u64; BANK_SIZE],
    pub cycles: u64,
    pub virtual_time: Duration,
    pub ready_tasks: usize,
    pub undos: Undos<Context>,
}

#[derive(Default)]
pub(super) struct History {
    pub records: VecDeque<Record>,
    /// Of all their undos.
    pub bytes: usize,
    /// Why the step before the oldest record cannot be undone; `None` at the program's start.
    pub barrier: Option<&'static str>,
    /// Those of the latest instruction.
    pub changes: Vec<Change>,
}

impl History {
    /// Nothing before now can be undone.
    pub fn forget(&mut self, reason: &'static str) {
        self.records.clear();
        self.bytes = 0;
        self.barrier = Some(reason);
    }
}
