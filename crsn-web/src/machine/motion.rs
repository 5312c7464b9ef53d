//! Moving a machine as the page's buttons say: freely, at a pace, by one instruction, or back.

use std::time::Duration;

use crsn::{Event, Fault, Machine};
use crsn_host::{Ending, Host, Step};

use super::budget::Budget;
use crate::page;

/// With no limit, a watched run takes so many cycles one by one, so that all of a short program
/// can be stepped back. After that it runs, which is far quicker and keeps no history.
const STEPPED_AT_START: u64 = 100_000;
/// Such a run goes on by so many steps when it is told to hold, so that there are some to undo.
const STEPPED_AT_END: usize = 1000;
/// After a longer stall a pace does not make up for the lost time.
const MOST_BEHIND: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq)]
enum Motion {
    Held,
    Free,
    Paced { period: Duration, due: Duration },
    OneInstruction,
    Ended,
}

/// What a move has led to.
pub(super) enum Moved {
    Onward,
    /// Nothing is to be done for so long, or else until the page says something.
    Resting(Option<Duration>),
    /// With the reason, unless it is that the step is done.
    Held(Option<&'static str>),
    Ended(Ending),
}

pub(super) struct Driver {
    pub host: Host,
    pub is_watched: bool,
    motion: Motion,
    budget: Budget,
    /// The machine's cycles when it last stood between two instructions.
    settled_at: Option<u64>,
    /// Whether the latest move was a run, which has cleared the history.
    has_run: bool,
}

impl Driver {
    pub fn new(mut host: Host, is_watched: bool) -> Self {
        if is_watched {
            // This gets as far as the first instruction. An ending comes again at the next move.
            let _ = host.machine_mut().run_for(0);
        }
        let settled_at = Some(host.machine().cycles());
        let budget = Budget::default();
        Self { host, is_watched, motion: Motion::Held, budget, settled_at, has_run: false }
    }

    pub fn is_moving(&self) -> bool {
        !matches!(self.motion, Motion::Held | Motion::Ended)
    }

    /// Whether it goes slowly enough for a person to follow.
    pub fn is_followed(&self) -> bool {
        self.motion != Motion::Free
    }

    pub fn go(&mut self, hertz: Option<f64>) {
        let period = hertz.and_then(|hertz| Duration::try_from_secs_f64(hertz.recip()).ok());
        self.set(match period.filter(|_| self.is_watched) {
            // The first line is in view for as long as any other.
            Some(period) => Motion::Paced { period, due: page::now() + period },
            None => Motion::Free,
        });
    }

    pub fn step(&mut self) {
        self.set(if self.is_watched { Motion::OneInstruction } else { Motion::Held });
    }

    /// The steps that it takes on the way may end the run.
    pub fn hold(&mut self) -> Option<Ending> {
        let steps = if self.has_run && self.is_moving() { STEPPED_AT_END } else { 0 };
        self.set(Motion::Held);
        for _ in 0..steps {
            match self.advance_by_step() {
                Moved::Onward => {}
                Moved::Ended(ending) => return Some(ending),
                Moved::Resting(_) | Moved::Held(_) => break,
            }
        }
        None
    }

    /// Undoes an instruction, also the one that ended the run, or says why it cannot.
    pub fn back(&mut self) -> Result<(), String> {
        self.set(Motion::Held);
        self.host.machine_mut().step_back().map_err(|why| why.to_string())?;
        // What the undone instruction was waiting for is of no more interest.
        let _ = self.host.pause();
        self.host.resume();
        self.motion = Motion::Held;
        self.settled_at = Some(self.host.machine().cycles());
        Ok(())
    }

    pub fn has_ended(&self) -> bool {
        self.motion == Motion::Ended
    }

    fn set(&mut self, motion: Motion) {
        if !self.has_ended() {
            self.motion = motion;
        }
    }

    /// Goes once round the wait loop, if it is time to.
    pub fn advance(&mut self, now: Duration) -> Moved {
        match self.motion {
            Motion::Held | Motion::Ended => Moved::Resting(None),
            Motion::Paced { due, .. } if due > now => Moved::Resting(Some(due - now)),
            Motion::Free if !self.is_watched || self.host.machine().cycles() > STEPPED_AT_START => {
                self.has_run = self.is_watched;
                let mut budget = self.budget;
                let moved = self.advance_with(|machine| budget.spend(machine));
                self.budget = budget;
                moved
            }
            _ => self.advance_by_step(),
        }
    }

    fn advance_by_step(&mut self) -> Moved {
        self.has_run = false;
        let moved = self.advance_with(Machine::step);
        let machine = self.host.machine();
        if !matches!(moved, Moved::Onward | Moved::Held(_)) || !machine.is_between_instructions() {
            return moved;
        }
        // A step that ends a wait may begin no instruction.
        let cycles = Some(machine.cycles());
        let is_done = std::mem::replace(&mut self.settled_at, cycles) != cycles;
        match &mut self.motion {
            Motion::OneInstruction if is_done => {
                self.motion = Motion::Held;
                return Moved::Held(None);
            }
            Motion::Paced { period, due } if is_done => {
                *due = page::now().saturating_sub(MOST_BEHIND).max(*due) + *period;
            }
            _ => {}
        }
        moved
    }

    fn advance_with(&mut self, run: impl FnOnce(&mut Machine) -> Result<Event, Fault>) -> Moved {
        let mut is_at_breakpoint = false;
        let step = self.host.step_with(|machine, _| {
            run(machine).inspect(|event| is_at_breakpoint = *event == Event::Breakpoint)
        });
        match step {
            Step::Ended(ending) => {
                self.motion = Motion::Ended;
                Moved::Ended(ending)
            }
            _ if is_at_breakpoint => {
                self.motion = Motion::Held;
                self.settled_at = Some(self.host.machine().cycles());
                Moved::Held(Some("the program has come to a breakpoint"))
            }
            Step::Ready => Moved::Onward,
            Step::Wait(wait) => Moved::Resting(wait.timeout()),
        }
    }
}
