//! The command line.

mod order;

use std::ffi::OsString;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};

use crate::options::RunOptions;
use crate::tools;

/// Croissant: a virtual microcomputer, programmed in S-expression assembly.
#[derive(Parser)]
#[command(
    name = "crsn",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
struct Cli {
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
    /// Make one executable of a program, its includes and the files that it loads
    Build(tools::build::Options),
    /// Print a completion script for a shell
    Completions(tools::completions::Options),
}

/// Every subcommand and option.
pub(crate) fn grammar() -> clap::Command {
    Cli::command()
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

/// Its error says so if a subcommand is mistyped, or has come after an option.
fn parse_in_full(words: &[OsString]) -> Result<Cli, clap::Error> {
    let misplaced =
        |problem: String, position| refusal(&problem, &order::subcommand_first(words, position));
    let cli = Cli::try_parse().map_err(|error| {
        let is_unknown = error.kind() == ErrorKind::UnknownArgument;
        let option = error.get(ContextKind::InvalidArg).filter(|_| is_unknown);
        let explained = option.map(ToString::to_string).and_then(|option| {
            let position = order::owner_of(&grammar(), &option, words)?;
            Some(misplaced(format!("`{option}` is no option of a run"), position))
        });
        explained.unwrap_or(error)
    })?;
    let file = cli.run.file();
    if file.to_str().is_some_and(Command::has_subcommand) && (file.is_dir() || !file.exists()) {
        let position = words.len() - cli.run.file_and_arguments.len();
        return Err(misplaced(format!("there is no file `{}`", file.display()), position));
    }
    if let Some(typed) = file.to_str().filter(|&typed| typed != "-" && !file.exists())
        && let Some(meant) =
            crsn::near_miss(typed, grammar().get_subcommands().map(|it| it.get_name()))
    {
        let problem = format!("there is no file or command `{typed}`");
        return Err(refusal(&problem, &format!("did you mean `{meant}`?")));
    }
    Ok(cli)
}

fn refusal(problem: &str, hint: &str) -> clap::Error {
    clap::Error::raw(ErrorKind::InvalidSubcommand, format!("{problem}; {hint}\n"))
}
