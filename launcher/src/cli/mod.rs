//! The command line.

mod order;

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::color::When;
use crate::options::RunOptions;
use crate::{loader, tools};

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
    /// When messages, `log` and `tm-color` have colours [default: auto]
    #[arg(long, global = true, value_name = "WHEN", value_enum)]
    color: Option<When>,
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
    /// Start a small game in a folder
    New(tools::new::Options),
    /// Make one executable or web page of a program and all its files
    Build(tools::build::Options),
    /// Write a web page for trying the language, with an editor and the examples
    Playground(tools::playground::Options),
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
    if file_and_arguments.first().is_some_and(|first| is_surely_a_file(first)) {
        return Command::Run(RunOptions { file_and_arguments, ..RunOptions::default() });
    }
    let Cli { command, run, color } = parse_in_full(&with_color_second(file_and_arguments))
        .unwrap_or_else(|error| crate::failure::exit_with(&error));
    color.into_iter().for_each(When::choose);
    command.unwrap_or(Command::Run(run))
}

/// `--color` is every subcommand's, so it alone may come before one.
fn with_color_second(mut words: Vec<OsString>) -> Vec<OsString> {
    if let Some(position) = (1..words.len().min(3)).find(|&at| When::among(&words[..at]).is_some())
        && words[0].as_encoded_bytes().starts_with(b"--color")
        && is_subcommand(Path::new(&words[position]))
    {
        words[..=position].rotate_right(1);
    }
    words
}

/// After an option, a program of that name comes first.
fn is_subcommand(word: &Path) -> bool {
    word.to_str().is_some_and(Command::has_subcommand) && !loader::main_file(word).exists()
}

/// Subcommands that came after the first release. A file of that name ran then, and still does.
const GIVING_WAY: &[&str] = &["new", "playground"];

fn is_surely_a_file(word: &OsStr) -> bool {
    if GIVING_WAY.iter().any(|&name| word == name) {
        return Path::new(word).metadata().is_ok_and(|found| !found.is_dir());
    }
    let bytes = word.as_encoded_bytes();
    !bytes.starts_with(b"-") && bytes.iter().any(|byte| b"./".contains(byte))
}

/// Its error says so if a subcommand is mistyped, or has come after an option.
fn parse_in_full(words: &[OsString]) -> Result<Cli, clap::Error> {
    let misplaced =
        |problem: String, position| refusal(&problem, &order::subcommand_first(words, position));
    let color = When::among(words).unwrap_or(When::Auto);
    let name = std::env::args_os().take(1);
    let parser = grammar().color(color.for_parser());
    let matches = parser.try_get_matches_from(name.chain(words.iter().cloned()));
    let cli = matches.and_then(|matches| Cli::from_arg_matches(&matches)).map_err(|error| {
        let is_unknown = error.kind() == ErrorKind::UnknownArgument;
        let option = error.get(ContextKind::InvalidArg).filter(|_| is_unknown);
        let explained = option.map(ToString::to_string).and_then(|option| {
            let position = order::owner_of(&grammar(), &option, words)?;
            Some(misplaced(format!("`{option}` is no option of a run"), position))
        });
        explained.unwrap_or(error)
    })?;
    let file = cli.run.file();
    if is_subcommand(file) {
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
