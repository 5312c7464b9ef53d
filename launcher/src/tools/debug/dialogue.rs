//! Taking commands and carrying them out, until the user quits.

use std::ops::ControlFlow::{Break, Continue};

use crsn::Bank;
use crsn_tools::scope::Operand;

use super::command::{self, Command, Selection};
use super::debugger::{Debugger, Done, Problem, say};
use super::prompt::Input;
use crate::process::signals;
use crate::report;
use crate::run::Ending;

impl Debugger<'_> {
    pub(super) fn converse(&mut self) -> Ending {
        let mut done = self.start();
        loop {
            match done {
                Ok(()) => {}
                Err(Problem::Refused(message)) => report::error(&message),
                Err(Problem::Over(ending)) => return ending,
            }
            done = self
                .next_line()
                .and_then(|line| Ok(command::parse(&line)?))
                .and_then(|command| self.obey(command));
        }
    }

    /// Waits in the session's loop, which keeps a window alive.
    fn next_line(&mut self) -> Done<String> {
        self.prompt.ask();
        loop {
            match self.session.pause_until(|| self.prompt.answer()) {
                Break(Ending::Stopped) if signals::dismiss_ctrl_c() => {}
                Break(ending) => return Err(Problem::Over(ending)),
                Continue(Input::Line(line)) => return Ok(line),
                Continue(Input::End) => return Err(self.quit()),
            }
        }
    }

    fn obey(&mut self, command: Command) -> Done {
        match command {
            Command::Nothing => Ok(()),
            Command::Go(motion) => self.go(motion),
            Command::Back(count) => self.back(count),
            Command::Break { place, condition } => {
                let place = self.place(place.as_deref())?;
                say(self.stops.add_breakpoint(self.program, &place, condition.as_ref())?)
            }
            Command::Watch(name) => {
                let scope = self.scope();
                say(self.stops.add_watch(self.session.machine(), scope, self.level, &name)?)
            }
            Command::Delete(number) => say(self.stops.delete(number)?),
            Command::Info => say(self.stops.list()),
            Command::Regs => self.show_registers(),
            Command::Print { name, from } => self.print(&name, from),
            Command::Set { name, value } => self.set(&name, &value),
            Command::SetFlags(flags) => {
                self.require_innermost()?;
                self.session.machine_mut().set_flags(flags);
                self.print("flags", None)
            }
            Command::Backtrace => self.show_backtrace(),
            Command::Select(selection) => self.select(selection),
            Command::List(place) => self.list(place.as_deref()),
            Command::Help => say(command::help()),
            Command::Quit => Err(self.quit()),
        }
    }

    fn select(&mut self, selection: Selection) -> Done {
        let count = self.session.machine().frames().next().map_or(0, |frame| frame.depth() + 1);
        let level = match selection {
            Selection::Same => Some(self.level),
            Selection::Level(level) => Some(level),
            Selection::Up(frames) => self.level.checked_add(frames),
            Selection::Down(frames) => self.level.checked_sub(frames),
        };
        self.level = level
            .filter(|&level| level < count)
            .ok_or("there is no such frame; `bt` lists them")?;
        self.show_position()
    }

    fn set(&mut self, name: &str, value: &str) -> Done {
        let scope = self.scope();
        let Operand::Register(register) = scope.resolve(name)? else {
            return Err(
                format!("`{name}` is a constant; only a register or an alias can be set").into()
            );
        };
        if register.bank() != Bank::Global {
            self.require_innermost()?;
        }
        let value = scope.resolve(value)?.value(self.frame()?);
        self.session.machine_mut().set_register(register, value);
        // The user's own change is no news to a watch.
        self.stops.watch_reports(self.session.machine());
        self.print(name, None)
    }

    fn require_innermost(&self) -> Done {
        if self.level == 0 {
            Ok(())
        } else {
            Err("only the innermost frame can be changed; `frame 0` selects it".into())
        }
    }
}
