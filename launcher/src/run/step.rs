//! Running a session for a tool that watches each instruction.

use std::ops::ControlFlow::{self, Continue};

use crsn::Event;

use super::{Ending, Session};

/// Where a step has left the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stepped {
    Onward,
    AfterBrk,
}

impl Session {
    /// Runs one instruction, or the rest of one, with all the waiting that this takes.
    pub fn step(&mut self) -> ControlFlow<Ending, Stepped> {
        let mut stepped = Stepped::Onward;
        let cycles = self.machine.cycles();
        let is_at_start = self.machine.is_between_instructions();
        loop {
            let event = self.machine.step();
            if matches!(event, Ok(Event::Breakpoint)) {
                stepped = Stepped::AfterBrk;
            }
            let was_interrupted = matches!(event, Ok(Event::Interrupted));
            self.handle(event)?;
            // An interrupt can come before the instruction has begun.
            if is_at_start && was_interrupted && self.machine.cycles() == cycles {
                continue;
            }
            // A `(brk)` that is the last instruction still stops before the program ends.
            if self.machine.is_between_instructions()
                || stepped == Stepped::AfterBrk && self.is_past_the_end()
            {
                return Continue(stepped);
            }
        }
    }

    fn is_past_the_end(&self) -> bool {
        self.machine
            .frames()
            .next()
            .is_none_or(|frame| self.machine.program().instruction(frame.slot()).is_none())
    }

    /// The most cycles to run between two calls of [`Session::handle`], so that `-C` keeps its pace.
    pub fn longest_burst(&self) -> u64 {
        self.pace.as_ref().map_or(u64::MAX, |pace| pace.burst())
    }
}
