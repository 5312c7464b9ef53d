//! The cursor, colours and the screen's size.

use crsn::extension::{Args, Form, INT, Opcode, Outcome, Reply, TEXT, WR};
use crsn::{Context, Flags};
use unicode_width::UnicodeWidthChar;

use super::changes::{HIDE_CURSOR, RESET_COLORS, SHOW_CURSOR};
use super::state::Terminal;
use crate::color::ColorChoice;

const FLAGS: &str = "only those of a failed read or write";
pub(super) const CLEAR: &str = "\x1b[2J\x1b[1;1H";
/// What a colour's sequence starts with.
const FOREGROUND: &str = "\x1b[38";
const BACKGROUND: &str = "\x1b[48";

const SIZE_FORMS: &[Form] = &[
    Form::new(&[WR.integer().named("columns"), WR.integer().named("rows")]),
    Form::new(&[WR.integer().named("columns"), WR.integer().named("rows"), TEXT]),
];

pub(super) const OPCODES: &[Opcode] = &[
    Opcode::new("tm-clear", &[Form::new(&[])], |b| b.call(clear))
        .flags(FLAGS)
        .help(
            "Clears the terminal and moves the cursor to its top left. It does nothing if the \
             output is no terminal.",
        )
        .example("(tm-clear)\n(print \"a fresh page\")\n;; out: a fresh page"),
    Opcode::new("tm-move", &[Form::new(&[INT.named("x"), INT.named("y")])], |b| {
        b.call_unless_failed(move_cursor)
    })
    .flags(FLAGS)
    .help(
        "Moves the cursor to a column and a row, both from 0. It does nothing if the output \
         is no terminal.",
    )
    .example("(tm-move 10 2)\n(print \"here\")\n;; out: here"),
    Opcode::new("tm-cursor", &[Form::new(&[INT.named("visible")])], |b| {
        b.call_unless_failed(show_cursor)
    })
    .flags(FLAGS)
    .help(
        "Hides the cursor for 0, and else shows it. It does nothing if the output is no \
         terminal.",
    )
    .example("(tm-cursor 0)\n(print \"working\")\n(tm-cursor 1)\n;; out: working"),
    Opcode::new(
        "tm-color",
        &[Form::new(&[INT.named("fg"), INT.named("bg").optional()]), Form::new(&[])],
        |b| b.call_unless_failed(set_colors),
    )
    .flags(FLAGS)
    .help(
        "Sets the text's colours, as #RRGGBB, or resets them. It does nothing if the output \
         is no terminal or NO_COLOR is set, unless `--color` says otherwise.",
    )
    .example("(tm-color #ffaa00)\n(print \"golden\")\n(tm-color)\n;; out: golden"),
    Opcode::new("tm-size", SIZE_FORMS, |b| b.call(if b.count() == 2 { size } else { text_size }))
        .help(
            "Gives the terminal's size, or 80 by 24 if the output is no terminal. With a text, \
             it gives the size that the text takes there: a CJK character is 2 wide, and a \
             combining mark 0.",
        )
        .example("(tm-size r0 r1)\n(print r0 \" by \" r1)\n;; out: 80 by 24"),
];

/// Sends a command, if the output is a terminal.
fn emit(context: &mut Context, command: impl AsRef<[u8]>) -> Outcome<Flags> {
    if !context.state::<Terminal>().has_display {
        return Ok(Flags::empty());
    }
    send(context, command)
}

/// Sequences go through `@cout`'s buffer, so that they keep their place among the text.
pub(super) fn send(context: &mut Context, sequences: impl AsRef<[u8]>) -> Outcome<Flags> {
    // A Windows console takes them only once it has been asked whether it does.
    #[cfg(windows)]
    crossterm::ansi_support::supports_ansi();
    context.output().write_bytes(sequences.as_ref())
}

fn clear(context: &mut Context, _: Args<'_>) -> Outcome {
    emit(context, CLEAR).map(Reply::flags)
}

fn move_cursor(context: &mut Context, args: Args<'_>) -> Outcome {
    // Terminals stop the cursor at their edges, but some cannot read larger numbers.
    const FARTHEST: i64 = 9998;
    let [x, y] = args.values().map(|value| value.cast_signed().clamp(0, FARTHEST) as u16);
    emit(context, format!("\x1b[{};{}H", y + 1, x + 1)).map(Reply::flags)
}

fn show_cursor(context: &mut Context, args: Args<'_>) -> Outcome {
    let is_hidden = args.value(0) == 0;
    let terminal = context.state::<Terminal>();
    if terminal.has_display {
        terminal.change(|changes| changes.note_cursor(is_hidden));
    }
    emit(context, if is_hidden { HIDE_CURSOR } else { SHOW_CURSOR }).map(Reply::flags)
}

fn set_colors(context: &mut Context, args: Args<'_>) -> Outcome {
    let choice = *context.state::<ColorChoice>();
    let terminal = context.state::<Terminal>();
    if !choice.applies(terminal.has_display) {
        return Ok(Reply::none());
    }
    let color = |position, start| {
        let [b, g, r, ..] = args.optional(position)?.to_le_bytes();
        Some(format!("{start};2;{r};{g};{b}m"))
    };
    let foreground = color(0, FOREGROUND);
    let background = color(1, BACKGROUND);
    if terminal.has_display {
        terminal.foreground = foreground.clone().unwrap_or_default();
        terminal.change(|changes| {
            let [noted_foreground, noted_background] = changes.colors();
            *noted_foreground = foreground.clone().unwrap_or_default();
            // A foreground alone leaves the background as it is.
            if foreground.is_none() || background.is_some() {
                *noted_background = background.clone().unwrap_or_default();
            }
        });
    }
    let first = foreground.map_or(RESET_COLORS.to_vec(), String::into_bytes);
    send(context, [first, background.unwrap_or_default().into_bytes()].concat()).map(Reply::flags)
}

fn size(context: &mut Context, _: Args<'_>) -> Outcome {
    Ok(Reply::values(columns_and_rows(context).map(u64::from)))
}

pub(super) fn columns_and_rows(context: &mut Context) -> [u16; 2] {
    let known = context.state::<Terminal>().has_display.then(ask_size).flatten();
    known.filter(|size| !size.contains(&0)).unwrap_or([80, 24])
}

fn ask_size() -> Option<[u16; 2]> {
    cfg_select! {
        target_family = "wasm" => None,
        _ => crossterm::terminal::size().ok().map(Into::into),
    }
}

/// Characters are measured one by one, as most terminals do.
fn text_size(context: &mut Context, args: Args<'_>) -> Outcome {
    let text = args.text(context, 2)?;
    let width = |line: &str| line.chars().filter_map(UnicodeWidthChar::width).sum::<usize>();
    let columns = text.lines().map(width).max().unwrap_or(0);
    Ok(Reply::values([columns as u64, text.lines().count() as u64]))
}
