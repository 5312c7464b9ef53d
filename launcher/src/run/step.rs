//! Running a session for a tool that watches each instruction.

use std::ops::ControlFlow::{self, Continue};

use crsn::Event;
use crsn_host::Ending;

use super::session::Session;

/// Where a step has left the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stepped {
    Onward,
    AfterBrk,
}

impl Session {
    /// Gets as far as the start of the first instruction.
    pub fn step_to_start(&mut self) -> ControlFlow<Ending> {
        let mut is_interrupted = true;
        while is_interrupted {
            self.run_with(|machine, _| {
                let event = machine.run_for(0);
                is_interrupted = matches!(event, Ok(Event::Interrupted));
                event
            })?;
        }
        Continue(())
    }

    /// Runs one instruction, or the rest of one, with all the waiting that this takes.
    pub fn step(&mut self) -> ControlFlow<Ending, Stepped> {
        let mut stepped = Stepped::Onward;
        loop {
            let mut has_begun = true;
            self.run_with(|machine, _| {
                let cycles_at_start = machine.is_between_instructions().then(|| machine.cycles());
                let event = machine.step();
                match event {
                    Ok(Event::Breakpoint) => stepped = Stepped::AfterBrk,
                    // A tick can come just before the instruction.
                    Ok(Event::Interrupted) => has_begun = cycles_at_start != Some(machine.cycles()),
                    _ => {}
                }
                event
            })?;
            // A `(brk)` that is the last instruction still stops before the program ends.
            if has_begun && self.machine().is_between_instructions()
                || stepped == Stepped::AfterBrk && self.is_past_the_end()
            {
                return Continue(stepped);
            }
        }
    }

    fn is_past_the_end(&self) -> bool {
        let machine = self.machine();
        let innermost = machine.frames().next();
        innermost.is_none_or(|frame| machine.program().instruction(frame.slot()).is_none())
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::rc::Rc;
    use std::time::Duration;

    use crsn::{Assembler, Attended, Context, Hook, HookError, Registry, Settings, Source};
    use crsn_host::{Host, Options};

    use super::*;
    use crate::process::signals;

    struct TickCounter(Rc<Cell<u32>>);

    impl Hook for TickCounter {
        fn wants_ticks(&self) -> bool {
            true
        }

        fn tick(&mut self, _: &mut Context) -> Result<Attended, HookError> {
            self.0.set(self.0.get() + 1);
            Ok(Attended::Nothing)
        }
    }

    #[test]
    fn a_step_is_one_instruction_whenever_the_ticks_come() {
        let program =
            Assembler::new(&Registry::default()).assemble(Source::new("", "(loop (nop))"));
        // With time standing still, every tick is the thread's doing.
        let options = Options::new(Duration::default).waker(signals::waker().clone());
        let mut host = Host::new(program.unwrap(), Settings::default().history(9), options);
        let ticks = Rc::default();
        host.add_hook(Box::new(TickCounter(Rc::clone(&ticks))));
        let mut session = Session::from(host);
        assert!(session.step_to_start().is_continue());
        for steps in 1..=100_000_000 {
            assert!(session.step().is_continue());
            assert_eq!(session.machine().cycles(), steps);
            if ticks.get() >= 10 {
                return;
            }
        }
        panic!("the ticks never came");
    }
}
