//! How many cycles to run at a time. A worker has no second thread to interrupt it, and a browser
//! optimises a function only for its later calls, so a run has to return often.

use std::time::Duration;

use crsn::{Event, Fault, Machine};

use crate::page;

const AIM: Duration = Duration::from_millis(2);
const FEWEST: u64 = 1 << 10;
/// A program that turns from quick instructions to the slowest keeps the worker for about a second.
const MOST: u64 = 1 << 22;

/// It follows the program's speed, which differs a thousandfold between programs and engines.
#[derive(Clone, Copy)]
pub(super) struct Budget(u64);

impl Default for Budget {
    fn default() -> Self {
        Self(1 << 16)
    }
}

impl Budget {
    pub fn spend(&mut self, machine: &mut Machine) -> Result<Event, Fault> {
        let start = page::now();
        let event = machine.run_for(self.0)?;
        let time = page::now().saturating_sub(start);
        if time > 2 * AIM {
            self.0 = FEWEST.max(self.0 / 2);
        } else if time < AIM && event == Event::Paused {
            self.0 = MOST.min(self.0 * 2);
        }
        Ok(event)
    }
}
