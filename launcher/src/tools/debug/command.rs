//! The commands, as they are typed.

use crsn::{Flags, near_miss};
use crsn_tools::notation::clipped;

pub(super) enum Command {
    Nothing,
    Go(Motion),
    Back(usize),
    Break { place: Option<String>, condition: Option<Condition> },
    Watch(String),
    Delete(Option<usize>),
    Info,
    Regs,
    Print { name: String, from: Option<usize> },
    Set { name: String, value: String },
    SetFlags(Flags),
    Backtrace,
    Select(Selection),
    List(Option<String>),
    Help,
    Quit,
}

#[derive(Clone, Copy)]
pub(super) enum Motion {
    Continue,
    Step(usize),
    Next(usize),
    Finish,
}

#[derive(Clone, Copy)]
pub(super) enum Selection {
    Same,
    Level(usize),
    Up(usize),
    Down(usize),
}

/// `left relation right`, with the names not yet looked up.
pub(super) struct Condition {
    pub left: String,
    pub relation: Relation,
    pub right: String,
}

#[derive(Clone, Copy)]
pub(super) struct Relation {
    pub sign: &'static str,
    pub holds: fn(std::cmp::Ordering) -> bool,
}

impl Relation {
    fn parse(word: &str) -> Option<Self> {
        use std::cmp::Ordering;
        let (sign, holds): (_, fn(Ordering) -> bool) = match word {
            "==" | "=" | "eq" => ("==", Ordering::is_eq),
            "!=" | "<>" | "ne" => ("!=", Ordering::is_ne),
            "<" | "lt" => ("<", Ordering::is_lt),
            "<=" | "le" => ("<=", Ordering::is_le),
            ">" | "gt" => (">", Ordering::is_gt),
            ">=" | "ge" => (">=", Ordering::is_ge),
            _ => return None,
        };
        Some(Self { sign, holds })
    }
}

struct Row {
    /// The full name first.
    names: &'static [&'static str],
    operands: &'static str,
    help: &'static str,
    /// `None` if the operands are wrong.
    parse: fn(&[&str]) -> Option<Command>,
}

const COMMANDS: &[Row] = &[
    Row {
        names: &["break", "b"],
        operands: "[PLACE] [if A < B]",
        help: "Stop at a LINE, FILE:LINE, :label or routine; compare with == != < <= > >=",
        parse: breakpoint,
    },
    Row {
        names: &["watch", "w"],
        operands: "NAME",
        help: "Stop when a register or an alias changes",
        parse: |words| optional(words)?.map(Command::Watch),
    },
    Row {
        names: &["delete", "d"],
        operands: "[NUMBER]",
        help: "Remove a breakpoint or a watch, or all of them",
        parse: |words| number(words).map(Command::Delete),
    },
    Row {
        names: &["info", "i"],
        operands: "",
        help: "List the breakpoints and watches",
        parse: info,
    },
    Row {
        names: &["continue", "c", "run"],
        operands: "",
        help: "Run until something stops the program",
        parse: |words| words.is_empty().then_some(Command::Go(Motion::Continue)),
    },
    Row {
        names: &["step", "s"],
        operands: "[COUNT]",
        help: "Run one instruction, into calls",
        parse: |words| count(words).map(Motion::Step).map(Command::Go),
    },
    Row {
        names: &["next", "n"],
        operands: "[COUNT]",
        help: "Run one instruction, over calls",
        parse: |words| count(words).map(Motion::Next).map(Command::Go),
    },
    Row {
        names: &["finish", "fin"],
        operands: "",
        help: "Run until the routine returns",
        parse: |words| words.is_empty().then_some(Command::Go(Motion::Finish)),
    },
    Row {
        names: &["back"],
        operands: "[COUNT]",
        help: "Undo one instruction; output stays written",
        parse: |words| count(words).map(Command::Back),
    },
    Row {
        names: &["regs", "r"],
        operands: "",
        help: "Show the registers, with their aliases, and the flags",
        parse: |words| words.is_empty().then_some(Command::Regs),
    },
    Row {
        names: &["print", "p"],
        operands: "NAME | @NAME [INDEX]",
        help: "Show a register, an alias, a constant, `flags`, or an object",
        parse: print,
    },
    Row {
        names: &["set"],
        operands: "NAME VALUE",
        help: "Change a register or an alias; also `set flags z eq`",
        parse: set,
    },
    Row {
        names: &["bt", "backtrace", "where"],
        operands: "",
        help: "Show the calls under way",
        parse: |words| words.is_empty().then_some(Command::Backtrace),
    },
    Row {
        names: &["frame", "f"],
        operands: "[NUMBER]",
        help: "Select one of them to look at",
        parse: |words| {
            Some(Command::Select(number(words)?.map_or(Selection::Same, Selection::Level)))
        },
    },
    Row {
        names: &["up"],
        operands: "[COUNT]",
        help: "Select the caller",
        parse: |words| count(words).map(Selection::Up).map(Command::Select),
    },
    Row {
        names: &["down"],
        operands: "[COUNT]",
        help: "Select the callee",
        parse: |words| count(words).map(Selection::Down).map(Command::Select),
    },
    Row {
        names: &["list", "l"],
        operands: "[PLACE]",
        help: "Show the source around here, or around a place",
        parse: |words| optional(words).map(Command::List),
    },
    Row {
        names: &["help", "h", "?"],
        operands: "",
        help: "Show this list",
        parse: |_| Some(Command::Help),
    },
    Row {
        names: &["quit", "q", "exit"],
        operands: "",
        help: "End the program and the debugger",
        parse: |words| words.is_empty().then_some(Command::Quit),
    },
];

pub(super) fn help() -> String {
    let rows = COMMANDS.iter().map(|row| {
        format!(
            "\n  {:<32}{}",
            format!("{} {}", row.names[..row.names.len().min(2)].join(", "), row.operands),
            row.help
        )
    });
    std::iter::once("Commands:".to_owned()).chain(rows).collect()
}

pub(super) fn parse(line: &str) -> Result<Command, String> {
    let words = words(line);
    let Some((name, operands)) = words.split_first().filter(|(name, _)| !name.starts_with('#'))
    else {
        return Ok(Command::Nothing);
    };
    let name = name.to_lowercase();
    let row = COMMANDS
        .iter()
        .find(|row| row.names.contains(&name.as_str()))
        .ok_or_else(|| unknown(&name))?;
    (row.parse)(operands)
        .ok_or_else(|| format!("usage: {} {}", row.names[0], row.operands).trim_end().to_owned())
}

/// Whether an empty line typed after this one does the same again.
pub(super) fn repeats(line: &str) -> bool {
    matches!(parse(line), Ok(Command::Go(_) | Command::Back(_)))
}

fn unknown(name: &str) -> String {
    let mut names = COMMANDS.iter().map(|row| row.names[0]);
    let meant =
        near_miss(name, names.clone()).or_else(|| names.find(|known| known.starts_with(name)));
    let hint = meant.map_or("`help` lists them".into(), |meant| format!("did you mean `{meant}`?"));
    format!("there is no command `{}`; {hint}", clipped(name).escape_debug())
}

const SIGNS: [char; 4] = ['=', '!', '<', '>'];

/// Splits at spaces, keeps a character literal whole, and drops a `;` comment.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() && !rest.starts_with(';') {
        let quoted =
            if rest.starts_with('\'') { rest.chars().take(2).map(char::len_utf8).sum() } else { 0 };
        let end = rest[quoted..]
            .find(|c: char| c.is_whitespace() || c == ';')
            .map_or(rest.len(), |end| quoted + end);
        words.push(&rest[..end]);
        rest = rest[end..].trim_start();
    }
    words
}

/// `a sign b`, with or without spaces. A name may hold signs, so spaces decide if there are any.
fn around_sign(words: &[&str]) -> Option<[String; 3]> {
    if let [left, sign, right] = *words {
        return Some([left, sign, right].map(str::to_owned));
    }
    let text = words.concat();
    let (left, rest) = text.split_at(text.find(SIGNS)?);
    let (sign, right) = rest.split_at(rest.find(|c| !SIGNS.contains(&c))?);
    (words.len() < 3 && !left.is_empty()).then(|| [left, sign, right].map(str::to_owned))
}

fn optional(words: &[&str]) -> Option<Option<String>> {
    (words.len() <= 1).then(|| words.first().map(|&word| word.to_owned()))
}

fn number(words: &[&str]) -> Option<Option<usize>> {
    let parse = |word: &str| {
        crsn::sexp::parse_integer(word).filter(|_| !word.starts_with('-'))?.try_into().ok()
    };
    optional(words)?.map_or(Some(None), |word| parse(&word).map(Some))
}

fn count(words: &[&str]) -> Option<usize> {
    Some(number(words)?.unwrap_or(1)).filter(|&count| count > 0)
}

fn breakpoint(words: &[&str]) -> Option<Command> {
    let (place, condition) =
        words.split_at(words.iter().position(|&word| word == "if").unwrap_or(words.len()));
    let condition = match condition.split_first() {
        Some((_, comparison)) => {
            let [left, sign, right] = around_sign(comparison)?;
            Some(Condition { left, relation: Relation::parse(&sign)?, right })
        }
        None => None,
    };
    // A file's name may have spaces.
    Some(Command::Break { place: (!place.is_empty()).then(|| place.join(" ")), condition })
}

fn info(words: &[&str]) -> Option<Command> {
    match *words {
        [] => Some(Command::Info),
        [what] if "breakpoints".starts_with(what) || "watchpoints".starts_with(what) => {
            Some(Command::Info)
        }
        [what] => "registers".starts_with(what).then_some(Command::Regs),
        _ => None,
    }
}

fn print(words: &[&str]) -> Option<Command> {
    let (&name, rest) = words.split_first()?;
    let from = number(rest)?;
    (from.is_none() || name.starts_with('@')).then(|| Command::Print { name: name.into(), from })
}

fn set(words: &[&str]) -> Option<Command> {
    match *words {
        ["flags", ref names @ ..] => {
            let flags = names
                .iter()
                .filter(|&&name| name != "=")
                .map(|name| Flags::from_name(&name.to_uppercase()));
            flags.collect::<Option<_>>().map(Command::SetFlags)
        }
        [name, value] if !name.ends_with('=') && !value.starts_with('=') => {
            Some(Command::Set { name: name.into(), value: value.into() })
        }
        _ => around_sign(words)
            .filter(|[_, sign, _]| sign == "=")
            .map(|[name, _, value]| Command::Set { name, value }),
    }
}
