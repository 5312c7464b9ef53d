//! `crsn debug`

mod command;
mod motion;
mod names;
mod places;
mod prompt;
mod stops;
mod terminal;
mod view;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow::{Break, Continue};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use crsn::{Bank, Frame, Program};

use crate::cli::RunOptions;
use crate::failure::{Failure, Status};
use crate::loader::Files;
use crate::run::{self, Ending, Session};
use crate::{Toolchain, failure, report};
use command::{Command, Selection};
use names::{Operand, Scope};
use places::Place;
use prompt::{Input, Prompt};
use stops::Stops;

/// How many steps `back` can undo.
const HISTORY: usize = 50_000;

#[derive(clap::Args)]
#[command(
    mut_arg("trace", |arg| arg.hide(true)),
    mut_arg("profile", |arg| arg.hide(true)),
    mut_arg("watch", |arg| arg.hide(true)),
    after_help = command::help()
)]
pub(crate) struct Options {
    /// The program's standard input. Without it that is the terminal, or empty if commands are piped in
    #[arg(long, value_name = "FILE")]
    stdin: Option<PathBuf>,

    #[command(flatten)]
    run: RunOptions,
}

impl Options {
    /// All after the file goes to the program, but a `--stdin` right after it is surely meant for us.
    fn claim_late_stdin(&mut self) {
        let words = &mut self.run.file_and_arguments;
        let (file, count) =
            match words.get(1).and_then(|word| word.to_str()?.strip_prefix("--stdin")) {
                Some("") => (words.get(2).cloned(), 2),
                Some(rest) => (rest.strip_prefix('=').map(OsString::from), 1),
                None => return,
            };
        if let Some(file) = file.filter(|_| self.stdin.is_none()) {
            self.stdin = Some(file.into());
            words.drain(1..=count);
        }
    }
}

pub(crate) fn run(toolchain: &Toolchain, mut options: Options) -> Result<Status, Failure> {
    if options.run.tracing.trace || options.run.profiling.profile.is_some() || options.run.watch {
        return Err(Failure::usage(
            "--trace, --profile and --watch are for a run without the debugger",
        ));
    }
    options.claim_late_stdin();
    run::start_logging(options.run.verbose);
    let files = Files::new(options.run.file(), options.run.sandbox);
    let program = files.assemble(&toolchain.registry)?;
    let input = options.stdin.as_deref().map(open_input).transpose()?;

    let mut session = Session::new(toolchain, &options.run, program.clone(), |settings| {
        settings.history(HISTORY)
    })?;
    match input {
        Some(file) => crsn_stdio::set_input(session.machine.context(), file),
        None if io::stdin().is_terminal() => {}
        None => crsn_stdio::set_input(session.machine.context(), io::empty()),
    }
    let prompt =
        Prompt::new().map_err(|error| Failure::fault(format!("cannot read commands: {error}")))?;
    let mut debugger = Debugger {
        program: &program,
        session,
        prompt,
        stops: Stops::default(),
        phase: Phase::Stopped,
        level: 0,
    };
    let ending = debugger.converse();
    let Debugger { session, prompt, .. } = debugger;
    let status = session.finish(ending);
    // Last, so that the terminal ends up as the user had it, whatever the program did to it.
    drop(prompt);
    Ok(status)
}

fn open_input(path: &Path) -> Result<File, Failure> {
    let opened =
        if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
    opened.map_err(|error| Failure::usage(format!("cannot read {}: {error}", path.display())))
}

#[derive(Clone, Copy)]
enum Phase {
    Stopped,
    Faulted,
    Exited(u8),
}

/// Why a command was not carried out to its end.
enum Problem {
    /// The user is told, and the program stays where it was.
    Refused(String),
    /// The debugger ends.
    Over(Ending),
}

impl<T: Into<String>> From<T> for Problem {
    fn from(message: T) -> Self {
        Self::Refused(message.into())
    }
}

type Done<T = ()> = Result<T, Problem>;

fn say(line: impl std::fmt::Display) -> Done {
    failure::print(format_args!("{line}\n"))
        .map_err(|failure| Problem::Over(Ending::Signalled(failure.report())))
}

struct Debugger<'a> {
    program: &'a Program,
    session: Session,
    prompt: Prompt,
    stops: Stops<'a>,
    phase: Phase,
    /// The selected frame, from 0 for the innermost.
    level: usize,
}

impl<'a> Debugger<'a> {
    fn converse(&mut self) -> Ending {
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
        let mut input = None;
        loop {
            let waited = self.session.wait(Duration::MAX, |time| {
                input = self.prompt.answer(time);
                input.is_some()
            });
            match (waited, input.take()) {
                (Break(Ending::Signalled(Status::INTERRUPTED)), _) => self.clear_interrupt(),
                (Break(ending), _) => return Err(Problem::Over(ending)),
                (Continue(_), Some(Input::Line(line))) => return Ok(line),
                (Continue(_), Some(Input::End)) => return Err(self.quit()),
                (Continue(_), None) => {}
            }
        }
    }

    fn clear_interrupt(&self) {
        self.session.signals.flag().store(false, Ordering::SeqCst);
    }

    fn quit(&self) -> Problem {
        Problem::Over(Ending::Exited(match self.phase {
            Phase::Stopped => Status::SUCCESS.0,
            Phase::Faulted => Status::FAULT.0,
            Phase::Exited(status) => status,
        }))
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
                let (scope, machine) = (self.scope(), &self.session.machine);
                say(self.stops.add_watch(machine, scope, self.level, &name)?)
            }
            Command::Delete(number) => say(self.stops.delete(number)?),
            Command::Info => say(self.stops.list()),
            Command::Regs => self.show_registers(),
            Command::Print { name, from } => self.print(&name, from),
            Command::Set { name, value } => self.set(&name, &value),
            Command::SetFlags(flags) => {
                self.require_innermost()?;
                self.session.machine.set_flags(flags);
                self.print("flags", None)
            }
            Command::Backtrace => self.show_backtrace(),
            Command::Select(selection) => self.select(selection),
            Command::List(place) => self.list(place.as_deref()),
            Command::Help => say(command::help()),
            Command::Quit => Err(self.quit()),
        }
    }

    fn frame(&self) -> Done<Frame<'_>> {
        Ok(self
            .session
            .machine
            .frames()
            .nth(self.level)
            .ok_or("no coroutine is running just now; `step` goes on")?)
    }

    fn scope(&self) -> Scope<'a> {
        Scope::new(self.program, self.frame().map_or(0, Frame::slot))
    }

    /// A place that the user has named, or else the selected frame's.
    fn place(&self, name: Option<&str>) -> Done<Place> {
        Ok(match name {
            Some(name) => places::find(self.program, name)?,
            None => Place::of_slots(self.program, vec![self.frame()?.slot()])?,
        })
    }

    fn select(&mut self, selection: Selection) -> Done {
        let count = self.session.machine.frames().next().map_or(0, |frame| frame.depth() + 1);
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
        self.session.machine.set_register(register, value);
        // The user's own change is no news to a watch.
        self.stops.watch_reports(&self.session.machine);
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
