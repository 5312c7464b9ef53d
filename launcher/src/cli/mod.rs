//! The command line.

mod order;
mod values;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use clap::error::{ContextKind, ErrorKind};
use clap::{ArgAction, Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};

use crate::{report, tools};

/// Croissant: a virtual microcomputer, programmed in S-expression assembly.
#[derive(Parser)]
#[command(
    name = "crsn",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: RunOptions,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "a process has one of these")]
pub(crate) enum Command {
    /// Run a program (the long form, for a file that is named like a subcommand)
    Run(RunOptions),
    /// Run a program step by step, forwards and backwards
    Debug(tools::debug::Options),
    /// Report errors and warnings, without running
    Check(tools::check::Options),
    /// Print the flat instruction list
    Asm(tools::asm::Options),
    /// Run programs against their `;; out:` comments
    Test(tools::test::Options),
    /// Lay out source files
    Fmt(tools::fmt::Options),
    /// Explain an instruction or a routine of the library, or print the index
    Doc(tools::doc::Options),
    /// Serve an editor, by the Language Server Protocol
    Lsp(tools::lsp::Options),
    /// Make one executable of a program, its includes and its pictures
    Build(tools::build::Options),
    /// Print a completion script for a shell
    Completions(tools::completions::Options),
}

/// Its default must be what an empty command line gives; see [`parse`].
#[derive(Args, Default)]
pub(crate) struct RunOptions {
    /// Time per cycle: microseconds, or with s, ms, us, ns, Hz, kHz or MHz. 0 is no limit
    #[arg(short = 'C', long, value_name = "T", value_parser = values::cycle_time)]
    pub clock: Option<Duration>,

    #[command(flatten)]
    pub engine: EngineOptions,

    /// Make the random numbers repeatable
    #[arg(long, value_name = "N", value_parser = values::seed, allow_negative_numbers = true)]
    pub seed: Option<u64>,

    /// No window and no waiting: sleeps, frames and -C advance a virtual clock
    #[arg(long)]
    pub headless: bool,

    /// Start again whenever the program, an include or a picture changes
    #[arg(long)]
    pub watch: bool,

    #[command(flatten)]
    pub screen: crate::run::ScreenOptions,

    /// Fault instead of running more than N cycles
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Limits")]
    pub max_steps: Option<u64>,

    /// Cap all objects and the screen together, such as 64M [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = "Limits")]
    pub max_memory: Option<u64>,

    /// Cap the calls under way [default: 1000000]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Limits")]
    pub max_depth: Option<u64>,

    /// No files, processes, variables or storage; includes and pictures only from the program's
    /// folder
    #[arg(long, help_heading = "Limits")]
    pub sandbox: bool,

    /// Keep what `store` saves in this file, rather than in the user's data folder
    #[arg(long, value_name = "FILE")]
    pub storage: Option<std::path::PathBuf>,

    #[command(flatten)]
    pub tracing: tools::trace::Options,

    #[command(flatten)]
    pub profiling: tools::profile::Options,

    /// Log more, on standard error (repeatable)
    #[arg(short, long, action = ArgAction::Count)]
    pub verbose: u8,

    /// The program (- is standard input), then its own arguments
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true)]
    #[arg(value_hint = ValueHint::FilePath)]
    pub file_and_arguments: Vec<OsString>,

    /// The pictures in an executable made by `crsn build`, by name.
    #[arg(skip)]
    pub built_in_assets: Rc<BTreeMap<String, Vec<u8>>>,
}

impl RunOptions {
    /// The subcommand that was probably meant, if FILE does not exist.
    pub fn mistyped_command(&self) -> Option<String> {
        let typed = self.file().to_str().filter(|&typed| typed != "-" && !self.file().exists())?;
        crsn::near_miss(typed, Cli::command().get_subcommands().map(clap::Command::get_name))
            .map(String::from)
    }

    /// Says so if an option of ours has gone to a program that has no way to see it.
    pub fn hint_at_late_option(&self, program: &crsn::Program) {
        let arguments = self.file_and_arguments.get(1..).unwrap_or_default();
        let has_dash = arguments.iter().any(|word| word.as_encoded_bytes().starts_with(b"-"));
        if !has_dash || order::reads_arguments(program) {
            return;
        }
        let mut command = Cli::command();
        command.build();
        if let Some(option) = order::late_option(&command, arguments) {
            let file = self.file().display();
            report::write(&format!(
                "hint: `{option}` went to the program, which reads no arguments; \
                 options for crsn go before `{file}`"
            ));
        }
    }

    pub fn file(&self) -> &Path {
        self.file_and_arguments.first().map_or(Path::new("-"), Path::new)
    }
}

#[derive(Args, Clone, Copy, Default)]
pub(crate) struct EngineOptions {
    /// What runs the program
    #[arg(long, value_enum, default_value_t)]
    pub engine: EngineName,

    /// For tests: make `auto` compile what it is running after every N jumps
    #[arg(long, value_name = "N", hide = true)]
    pub compile_after: Option<u32>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum EngineName {
    /// Interpret, and compile what is hot
    #[default]
    Auto,
    /// Only interpret
    Interp,
    /// Compile first
    Jit,
}

impl From<EngineName> for crsn::Engine {
    fn from(name: EngineName) -> Self {
        match name {
            EngineName::Auto => Self::Auto,
            EngineName::Interp => Self::Interp,
            EngineName::Jit => Self::Jit,
        }
    }
}

/// Ends the process with status 2 if the command line is wrong.
pub(crate) fn parse() -> Command {
    let file_and_arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    // Setting up the parser takes longer than a short script does, and a `#!` run does not need it.
    if let Some(first) = file_and_arguments.first().map(|first| first.as_encoded_bytes())
        && !first.starts_with(b"-")
        && first.iter().any(|byte| b"./".contains(byte))
    {
        return Command::Run(RunOptions { file_and_arguments, ..RunOptions::default() });
    }
    let Cli { command, run } = parse_in_full(&file_and_arguments)
        .unwrap_or_else(|error| crate::failure::exit_with(&error));
    command.unwrap_or(Command::Run(run))
}

/// Its error says so if a subcommand has come after an option.
fn parse_in_full(words: &[OsString]) -> Result<Cli, clap::Error> {
    let misplaced = |problem: String, position| {
        let hint = order::subcommand_first(words, position);
        clap::Error::raw(ErrorKind::InvalidSubcommand, format!("{problem}; {hint}\n"))
    };
    let cli = Cli::try_parse().map_err(|error| {
        let is_unknown = error.kind() == ErrorKind::UnknownArgument;
        let option = error.get(ContextKind::InvalidArg).filter(|_| is_unknown);
        let explained = option.map(ToString::to_string).and_then(|option| {
            let position = order::owner_of(&Cli::command(), &option, words)?;
            Some(misplaced(format!("`{option}` is no option of a run"), position))
        });
        explained.unwrap_or(error)
    })?;
    let file = cli.run.file();
    if file.to_str().is_some_and(Command::has_subcommand) && (file.is_dir() || !file.exists()) {
        let position = words.len() - cli.run.file_and_arguments.len();
        return Err(misplaced(format!("there is no file `{}`", file.display()), position));
    }
    Ok(cli)
}
