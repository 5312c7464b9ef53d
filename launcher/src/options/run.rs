//! All that a run can be told on the command line.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use clap::{ArgAction, Args, ValueHint};
use crsn::{Assembler, Program, Source};
use crsn_host::Bundle;

use super::engine::EngineOptions;
use super::screen::ScreenOptions;
use super::sound::SoundOptions;
use super::watching::{ProfileOptions, TraceOptions};
use super::{late, values};
use crate::failure::Failure;
use crate::{loader, report};

/// Its default must be what an empty command line gives, since a plain run skips the parser.
#[derive(Args, Default)]
pub(crate) struct RunOptions {
    /// Time per cycle: microseconds, or with s, ms, us, ns, Hz, kHz or MHz. 0 is no limit
    #[arg(short = 'C', long, value_name = "T", value_parser = values::cycle_time)]
    pub clock: Option<Duration>,

    #[command(flatten)]
    pub engine: EngineOptions,

    /// Fault at each failure whose flags are not read, and list lost objects at the end
    #[arg(long)]
    pub strict: bool,

    /// Make the random numbers repeatable
    #[arg(long, value_name = "N", value_parser = values::seed, allow_negative_numbers = true)]
    pub seed: Option<u64>,

    /// No window and no waiting: sleeps, frames and -C advance a virtual clock
    #[arg(long)]
    pub headless: bool,

    /// Start again whenever the program changes, or a file that it includes, embeds or loads
    #[arg(long)]
    pub watch: bool,

    #[command(flatten)]
    pub screen: ScreenOptions,

    #[command(flatten)]
    pub sound: SoundOptions,

    /// Fault instead of running more than N cycles
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Limits")]
    pub max_steps: Option<u64>,

    /// Cap all objects, frames and the screen together, such as 64M [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = "Limits")]
    pub max_memory: Option<u64>,

    /// Cap the calls under way [default: 1000000]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Limits")]
    pub max_depth: Option<u64>,

    /// No files, processes, variables or storage; includes and assets only from the program's
    /// folder
    #[arg(long, help_heading = "Limits")]
    pub sandbox: bool,

    /// Keep what `store` saves in this file, rather than in the user's data folder
    #[arg(long, value_name = "FILE")]
    pub storage: Option<std::path::PathBuf>,

    #[command(flatten)]
    pub tracing: TraceOptions,

    #[command(flatten)]
    pub profiling: ProfileOptions,

    /// Show no warnings before the run
    #[arg(short, long)]
    pub quiet: bool,

    /// Log more, on standard error (repeatable)
    #[arg(short, long, action = ArgAction::Count)]
    pub verbose: u8,

    /// The program (a folder is its main.csn, and - is standard input), then its own arguments
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true)]
    #[arg(value_hint = ValueHint::FilePath)]
    pub file_and_arguments: Vec<OsString>,

    /// What an executable made by `crsn build` carries.
    #[arg(skip)]
    pub bundle: Option<Arc<Bundle>>,
}

impl RunOptions {
    /// Assembles the program, and shows its warnings if a person is there to read them.
    pub fn assemble(&self, assembler: Assembler<'_>, main: Source) -> Result<Program, Failure> {
        if self.quiet || !io::stderr().is_terminal() {
            return assembler.assemble(main).map_err(Failure::Assembly);
        }
        let analysis = assembler.analyse(main);
        if !analysis.has_errors() {
            report::diagnostics(analysis.diagnostics());
        }
        analysis.into_program().map_err(Failure::Assembly)
    }

    /// Says so if an option of ours has gone to a program that has no way to see it.
    pub fn hint_at_late_option(&self, program: &Program) {
        let arguments = self.file_and_arguments.get(1..).unwrap_or_default();
        let has_dash = arguments.iter().any(|word| word.as_encoded_bytes().starts_with(b"-"));
        if !has_dash || late::reads_arguments(program) {
            return;
        }
        let mut command =
            Self::augment_args(clap::Command::new("crsn").version(env!("CARGO_PKG_VERSION")));
        command.build();
        if let Some(option) = late::find(&command, arguments) {
            let file = self.file().display();
            report::write(&format!(
                "hint: `{option}` went to the program, which reads no arguments; \
                 options for crsn go before `{file}`"
            ));
        }
    }

    /// Puts a folder's `main.csn` in its place, so that all that goes by the file's name agrees.
    pub fn enter_folder(&mut self) {
        if let Some(first) = self.file_and_arguments.first_mut() {
            *first = loader::main_file(Path::new(first)).into();
        }
    }

    pub fn file(&self) -> &Path {
        self.file_and_arguments.first().map_or(Path::new("-"), Path::new)
    }
}
