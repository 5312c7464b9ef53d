//! Running one instruction at a time, for debuggers and profilers.

use super::fault::Fault;
use super::inspect::Coroutine;
use super::state::{Machine, State};
use crate::ir::{Inst, Mode};
use crate::runtime::Event;

/// One executed instruction, as [`Machine::run_sampled`] reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle {
    /// The instruction's slot. A frame's first is that of its routine.
    pub slot: usize,
    /// How many frames were below its own.
    pub depth: usize,
    /// Whose frames those were.
    pub coroutine: Coroutine,
}

/// Stepping. A machine that began with [`Machine::run`] on an engine that counts no cycles cannot
/// tell its instructions apart.
impl Machine {
    /// Runs one whole instruction and gives [`Event::Paused`], unless another event comes first.
    /// After such an event, the next step only finishes what was begun.
    pub fn step(&mut self) -> Result<Event, Fault> {
        if matches!(self.state, State::New) {
            self.drive(Some(0))?;
        }
        let at_start = self.is_between_instructions();
        self.context.meter.pauses_inside = false;
        if self.code.as_ref().is_some_and(|code| code.mode() == Mode::Observed) {
            self.open_record(at_start);
        }
        let event = self.drive(Some(at_start.into()));
        self.close_record();
        self.context.meter.pauses_inside = true;
        event
    }

    /// Whether the machine is about to start an instruction, rather than in the middle of one or
    /// waiting.
    #[inline]
    pub fn is_between_instructions(&self) -> bool {
        let code = self.code.as_ref().filter(|_| matches!(self.state, State::Running));
        code.is_some_and(|code| {
            !code.mode().is_counted()
                || matches!(code.executable.module.inst(self.context.fiber.pc()), Inst::Tick)
        })
    }

    /// [`Machine::run_for`], which also tells a function of each cycle. It is much faster than as
    /// many steps.
    pub fn run_sampled(
        &mut self,
        cycles: u64,
        mut sample: impl FnMut(Cycle),
    ) -> Result<Event, Fault> {
        let code = self.prepare(true)?;
        if !code.mode().is_counted() {
            return self.run_for(cycles);
        }
        self.forget_history();
        self.context.heap.holds_new = false;
        let mut ending = Ok(Event::Paused);
        for _ in 0..cycles {
            let before = self.cycles();
            let pc = self.context.fiber.pc();
            let depth = self.context.fiber.depth();
            let coroutine = self.coroutine();
            // With no budget the machine gets as far as the start of an instruction.
            self.context.meter.set_budget(self.is_between_instructions().into());
            ending = self.run_engines(&code, None);
            if self.cycles() != before {
                sample(Cycle {
                    slot: code.executable.module.origins[pc as usize] as usize,
                    depth,
                    coroutine,
                });
            }
            if !matches!(ending, Ok(Event::Paused)) {
                break;
            }
        }
        self.hand_over(ending)
    }
}
