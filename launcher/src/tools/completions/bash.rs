//! The script for bash: a fixed function, and a table of what each option and operand takes.

use clap::{Arg, Command, ValueHint};

pub(super) fn script(root: &Command) -> String {
    let names: Vec<_> = root.get_subcommands().map(Command::get_name).collect();
    let table: String = std::iter::once(root).chain(root.get_subcommands()).map(rows).collect();
    include_str!("crsn.bash").replace("@COMMANDS@", &names.join(" ")).replace("@TABLE@\n", &table)
}

fn rows(command: &Command) -> String {
    let row =
        |key: &str, offer: &str| format!("        '{} {key}') {offer} ;;\n", command.get_name());
    let options: Vec<_> = command.get_arguments().flat_map(spellings).collect();
    let mut rows = row("-", &words(&options));
    for argument in command.get_arguments().filter(|it| it.get_action().takes_values()) {
        if argument.is_positional() {
            rows += &row("", &offer(argument));
        }
        let joint = if argument.is_require_equals_set() { "=" } else { "" };
        rows.extend(
            spellings(argument).map(|name| row(&format!("{name}{joint}"), &offer(argument))),
        );
    }
    if command.has_subcommands() && command.get_positionals().next().is_none() {
        rows += &row(
            "",
            &words(&Vec::from_iter(command.get_subcommands().map(|it| it.get_name().into()))),
        );
    }
    rows
}

fn spellings(argument: &Arg) -> impl Iterator<Item = String> {
    let short = argument.get_short().map(|letter| format!("-{letter}"));
    short.into_iter().chain(argument.get_long().map(|name| format!("--{name}")))
}

fn offer(argument: &Arg) -> String {
    match argument.get_value_hint() {
        ValueHint::AnyPath | ValueHint::FilePath if argument.is_trailing_var_arg_set() => {
            "kind=run".into()
        }
        ValueHint::AnyPath | ValueHint::FilePath if argument.is_positional() => {
            "kind=programs".into()
        }
        ValueHint::AnyPath | ValueHint::FilePath => "kind=files".into(),
        _ => {
            let values = argument.get_possible_values();
            words(&Vec::from_iter(values.iter().map(|value| value.get_name().into())))
        }
    }
}

fn words(words: &[String]) -> String {
    format!("kind=words words='{}'", words.join(" "))
}
