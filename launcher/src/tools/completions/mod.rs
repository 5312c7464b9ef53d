//! `crsn completions`: scripts that teach a shell the command line.
//!
//! `clap_complete` offers hidden options, and no files where a subcommand could stand. So it is
//! shown only the visible options, its scripts are amended, and bash gets a script of our own.

mod bash;

use clap::Command;
use clap_complete::Shell;

use crate::failure::{self, Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The shell to write the script for
    shell: Shell,
}

pub(crate) fn run(cli: &Command, options: &Options) -> Result<Status, Failure> {
    failure::print(script(cli, options.shell))?;
    Ok(Status::SUCCESS)
}

fn script(cli: &Command, shell: Shell) -> String {
    // The amendments see to the operands of a run that has no subcommand.
    let mut root = visible(cli, |argument| !argument.is_positional() || shell == Shell::Bash)
        .version(env!("CARGO_PKG_VERSION"))
        .subcommands(cli.get_subcommands().map(|command| visible(command, |_| true)));
    if shell == Shell::Bash {
        root.build();
        return bash::script(&root);
    }
    // `clap_complete` panics if it cannot write, so it is not given the real output.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut root, "crsn", &mut script);
    let script = String::from_utf8_lossy(&script).into_owned();
    amendments(shell).iter().fold(script, |script, (old, new)| script.replacen(old, new, 1))
}

/// A command with those of its arguments that its help shows.
fn visible(command: &Command, is_wanted: impl Fn(&clap::Arg) -> bool) -> Command {
    let arguments = command.get_arguments().filter(|it| !it.is_hide_set() && is_wanted(it));
    // A name has to live as long as the process, which is about to end.
    Command::new(&*command.get_name().to_owned().leak())
        .about(command.get_about().cloned().unwrap_or_default())
        .args(arguments)
}

/// Pieces of the generated script, each with the text that offers files in its place.
fn amendments(shell: Shell) -> &'static [(&'static str, &'static str)] {
    match shell {
        Shell::Zsh => &[
            (
                "    _describe -t commands 'crsn commands' commands \"$@\"\n",
                "    _describe -t commands 'crsn commands' commands \"$@\"\n    \
                 _files -g '*.csn(-.)' || (( compstate[nmatches] ))\n",
            ),
            (
                "        case $line[1] in\n",
                "        (( $+functions[_crsn__subcmd__$line[1]_commands] )) || _files\n        \
                 case $line[1] in\n",
            ),
        ],
        Shell::Fish => &[(
            "complete -c crsn ",
            "complete -c crsn -n __fish_crsn_needs_command -F\ncomplete -c crsn ",
        )],
        Shell::Elvish => &[(
            "    $completions[$command]\n",
            "    if (has-key $completions $command) { $completions[$command] }\n    \
             edit:complete-filename $words[-1]\n",
        )],
        Shell::PowerShell => &[(
            "Sort-Object -Property ListItemText\n",
            "Sort-Object -Property ListItemText\n    \
             [CompletionCompleters]::CompleteFilename($wordToComplete)\n",
        )],
        _ => &[],
    }
}
