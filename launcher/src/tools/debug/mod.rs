//! `crsn debug`: its options, and setting a debugger up.

mod command;
mod debugger;
mod dialogue;
mod motion;
mod places;
mod prompt;
mod stops;
mod terminal;
mod view;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Status};
use crate::loader::Files;
use crate::options::RunOptions;
use crate::outputs::{Outputs, Role};
use crate::run::{self, Session};
use crate::toolchain::Toolchain;
use debugger::{Debugger, Phase};
use prompt::Prompt;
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
    /// The program's standard input. Without it that is the terminal, or empty if commands are
    /// piped in
    #[arg(long, value_name = "FILE")]
    stdin: Option<PathBuf>,

    #[command(flatten)]
    run: RunOptions,
}

impl Options {
    /// All after the file goes to the program, but a `--stdin` right after it is surely ours.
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
    options.run.enter_folder();
    run::start_logging(options.run.verbose);
    let files = Files::new(options.run.file(), options.run.sandbox);
    let assembler = files.assembler(&toolchain.registry);
    let program = options.run.assemble(assembler, files.main_source()?)?;
    options.run.hint_at_late_option(&program);
    let input = options.stdin.as_deref().map(open_input).transpose()?;

    let mut session = Session::new(toolchain, &options.run, program.clone(), |settings| {
        settings.history(HISTORY)
    })?;
    if let Some(path) = &options.stdin {
        let outputs = session.machine_mut().context().state::<Outputs>();
        outputs.protect(path, Role::StandardInput);
        outputs.check_clashes()?;
    }
    match input {
        Some(file) => crsn_stdio::set_input(session.machine_mut().context(), file),
        None if io::stdin().is_terminal() => {}
        None => crsn_stdio::set_input(session.machine_mut().context(), io::empty()),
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
