//! `log`.

use crsn::Context;
use crsn::extension::{Args, Form, ITEM, Opcode, Outcome, Param, Reply, Syntax};
use crsn::sexp::Sexp;

use crate::color::ColorChoice;
use crate::streams;
use crate::terminal::Terminal;

pub(crate) const OPCODES: &[Opcode] =
    &[Opcode::new("log", &[Form::new(&[Param::custom("LEVEL", parse_level), ITEM.many()])], |b| {
        b.call_unless_failed(log)
    })
    .flags("only those of a failed read, after which nothing is written, or of a failed write")
    .help(
        "Writes a line to `@cerr`. LEVEL is debug, info, notice, warn or error; the first \
         two show only with `-v`, `-vv` or `RUST_LOG`.",
    )
    .example("(log warn \"only \" 2 \" left\")\n;; err: warn: only 2 left")];

/// The least important level of `(log LEVEL …)` that is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LogLevel {
    /// Everything.
    Debug,
    /// All but `debug`.
    Info,
    /// `notice`, `warn` and `error`.
    #[default]
    Notice,
    /// `warn` and `error`.
    Warn,
    /// `error` alone.
    Error,
    /// Nothing.
    Off,
}

/// In the order of [`LogLevel`].
const NAMES: [&str; 5] = ["debug", "info", "notice", "warn", "error"];

/// For each of them: grey, cyan, green, yellow and red.
const COLORS: [&str; 5] = ["\x1b[90m", "\x1b[36m", "\x1b[32m", "\x1b[33m", "\x1b[31m"];
const DEFAULT_COLOR: &str = "\x1b[39m";

/// Sets which of a machine's `log` instructions write to its `@cerr`.
pub fn set_log_level(context: &mut Context, level: LogLevel) {
    *context.state() = level;
}

fn parse_level(syntax: &mut Syntax<'_, '_>, sexp: &Sexp) -> Result<(), String> {
    let level =
        sexp.word().and_then(|word| NAMES.iter().position(|name| name.eq_ignore_ascii_case(word)));
    syntax
        .push_constant(level.ok_or("expected a level: debug, info, notice, warn or error")? as u64);
    Ok(())
}

fn log(context: &mut Context, args: Args<'_>) -> Outcome {
    let level = args.value(0) as usize;
    // A level that is hidden still renders its items, so that `-v` cannot change which faults there
    // are.
    let message = args.items(context, 1)?;
    if level < *context.state::<LogLevel>() as usize {
        return Ok(Reply::none());
    }
    let choice = *context.state::<ColorChoice>();
    let terminal = context.state::<Terminal>();
    let is_terminal = terminal.has_error_display.as_deref() == Some(&true);
    let name = NAMES[level];
    let line = if choice.applies(is_terminal) {
        // The program's own text goes on in its own colour.
        let resumed = if is_terminal { terminal.foreground.as_str() } else { "" };
        format!("{}{name}: {message}{DEFAULT_COLOR}{resumed}\n", COLORS[level])
    } else {
        format!("{name}: {message}\n")
    };
    streams::error(context)?.write_bytes(line.as_bytes()).map(Reply::flags)
}
