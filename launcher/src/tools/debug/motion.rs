//! Moving the program forwards and backwards.

use std::ops::ControlFlow::{Break, Continue};

use crsn::{Bank, Coroutine, Frame, Machine, Register};
use crsn_tools::notation;

use super::command::Motion;
use super::debugger::{Debugger, Done, Phase, Problem, say};
use super::places::is_included_definition;
use crate::process::signals;
use crate::report;
use crate::run::{Ending, Stepped};

/// Where a run is to stop, unless something stops it earlier.
#[derive(Clone, Copy)]
enum Goal {
    None,
    NextInstruction,
    /// Until this coroutine runs with fewer than so many frames, or has ended.
    FewerFrames(Coroutine, usize),
}

impl Goal {
    fn is_reached(self, machine: &Machine) -> bool {
        match self {
            Self::None => false,
            Self::NextInstruction => true,
            Self::FewerFrames(coroutine, _) if coroutine != machine.coroutine() => {
                !machine.has_frames(coroutine)
            }
            Self::FewerFrames(_, frames) => frame_count(machine) < frames,
        }
    }
}

fn frame_count(machine: &Machine) -> usize {
    machine.frames().next().map_or(0, |frame| frame.depth() + 1)
}

/// Why a run has stopped.
enum Halt {
    Arrived,
    /// At a breakpoint, a watch or a `(brk)`, as these lines tell.
    Caught(Vec<String>),
    /// With what the watches saw in the last step.
    Ended(Ending, Vec<String>),
}

impl Debugger<'_> {
    /// Gets as far as the first instruction.
    pub(super) fn start(&mut self) -> Done {
        if self.prompt.is_interactive() {
            say("Stopped before the first instruction. `help` lists the commands.")?;
        }
        let halt = match self.session.step_to_start() {
            Break(ending) => Halt::Ended(ending, Vec::new()),
            Continue(()) => self.pass_definitions(),
        };
        self.announce(halt)
    }

    /// Whether the next step only passes over a routine of an included file. No motion ends there.
    fn is_at_definition(&self) -> bool {
        let top = self.session.machine().frames().next();
        top.is_some_and(|frame| is_included_definition(self.program, frame.slot()))
    }

    fn pass_definitions(&mut self) -> Halt {
        if self.is_at_definition() { self.run_to(Goal::NextInstruction) } else { Halt::Arrived }
    }

    pub(super) fn go(&mut self, motion: Motion) -> Done {
        match self.phase {
            Phase::Stopped => {}
            Phase::Faulted => {
                return Err("the program cannot go on after a fault; `back` undoes it".into());
            }
            Phase::Exited(_) => {
                return Err("the program has ended; `back` undoes its last steps".into());
            }
        }
        if matches!(motion, Motion::Finish) && self.frame()?.routine().is_none() {
            return Err("the root has no caller to return to; `continue` runs it to its end".into());
        }
        let coroutine = self.session.machine().coroutine();
        self.prompt.lend_terminal();
        let halt = self.travel(motion);
        self.prompt.reclaim_terminal();

        self.level = 0;
        if matches!((motion, &halt), (Motion::Finish, Halt::Arrived))
            && coroutine == self.session.machine().coroutine()
        {
            say(format!("Returned with {}", results(self.frame()?)))?;
        }
        self.announce(halt)
    }

    fn travel(&mut self, motion: Motion) -> Halt {
        let times = if let Motion::Step(count) | Motion::Next(count) = motion { count } else { 1 };
        for _ in 0..times {
            let machine = self.session.machine();
            let goal = match motion {
                Motion::Continue => Goal::None,
                Motion::Step(_) => Goal::NextInstruction,
                Motion::Next(_) => Goal::FewerFrames(machine.coroutine(), frame_count(machine) + 1),
                Motion::Finish => {
                    Goal::FewerFrames(machine.coroutine(), frame_count(machine) - self.level)
                }
            };
            match self.run_to(goal) {
                Halt::Arrived => {}
                halt => return halt,
            }
        }
        Halt::Arrived
    }

    fn run_to(&mut self, goal: Goal) -> Halt {
        loop {
            let slot = self.session.machine().frames().next().map(Frame::slot);
            let flow = self.session.step();
            let machine = self.session.machine();
            let reports = self.stops.watch_reports(machine);
            // A closed output shows again when the stop is announced.
            reports.endings.iter().for_each(|line| _ = say(line));

            let at = |what: &str| {
                let stepped = slot.and_then(|slot| self.program.instruction(slot));
                stepped.map_or(what.into(), |stepped| format!("{what} at {}", stepped.location()))
            };
            let mut reasons: Vec<_> = reports.changes.iter().map(|change| at(change)).collect();
            match flow {
                Break(ending) => return Halt::Ended(ending, reasons),
                Continue(Stepped::AfterBrk) => reasons.push(at("Stopped by (brk)")),
                Continue(Stepped::Onward) => {}
            }
            let breakpoint =
                machine.frames().next().and_then(|frame| self.stops.breakpoint_at(frame));
            reasons.extend(breakpoint.map(|number| format!("Stopped at breakpoint {number}")));
            if !reasons.is_empty() {
                return Halt::Caught(reasons);
            }
            if goal.is_reached(machine) && !self.is_at_definition() {
                return Halt::Arrived;
            }
        }
    }

    fn announce(&mut self, halt: Halt) -> Done {
        let (lines, ending) = match halt {
            Halt::Arrived => (Vec::new(), None),
            Halt::Caught(lines) => (lines, None),
            Halt::Ended(ending, lines) => (lines, Some(ending)),
        };
        lines.iter().try_for_each(say)?;
        match ending {
            None => {}
            Some(Ending::Stopped) if signals::dismiss_ctrl_c() => say("Interrupted")?,
            Some(Ending::Faulted(fault)) => {
                self.phase = Phase::Faulted;
                report::fault(&fault);
                say("Stopped at a fault")?;
            }
            Some(Ending::Exited(status)) => {
                self.phase = Phase::Exited(status);
                return say(format!("The program has ended with status {status}"));
            }
            Some(ending) => return Err(Problem::Over(ending)),
        }
        self.show_position()
    }

    pub(super) fn back(&mut self, count: usize) -> Done {
        for done in 0..count {
            // Undoing `tm-raw` changes the program's mode of the terminal, not the prompt's.
            self.prompt.lend_terminal();
            let mut undone = self.session.machine_mut().step_back();
            while undone.is_ok() && self.is_at_definition() {
                undone = self.session.machine_mut().step_back();
            }
            self.prompt.reclaim_terminal();
            if let Err(why) = undone {
                let steps = if done == 1 { "step" } else { "steps" };
                say(if done == 0 {
                    format!("Cannot go back: {why}")
                } else {
                    format!("Went back only {done} {steps}: {why}")
                })?;
                if self.is_at_definition() {
                    self.phase = Phase::Stopped;
                    let halt = self.pass_definitions();
                    return self.announce(halt);
                }
                break;
            }
            self.phase = Phase::Stopped;
            self.level = 0;
            self.stops.watch_reports(self.session.machine()).endings.iter().try_for_each(say)?;
        }
        self.show_position()
    }
}

/// `res0`, and the other results that are not 0.
fn results(frame: Frame<'_>) -> String {
    let results = Register::all().filter(|register| register.bank() == Bank::Result);
    let shown = results.filter(|&register| register.index() == 0 || frame.register(register) != 0);
    let shown: Vec<_> = shown
        .map(|register| format!("{register} = {}", notation::word(frame.register(register))))
        .collect();
    shown.join(", ")
}
