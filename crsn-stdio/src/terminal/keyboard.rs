//! Reading single keys.

use std::io::ErrorKind;
use std::time::Duration;

use crsn::extension::{Args, Form, INT, InputStream, Opcode, Outcome, Reply, Stop, WR};
use crsn::{Context, Flags};

use super::keys::{self, Decoded};
use super::mode::Mode;
use super::signal_keys::SignalKey;
use super::state::Terminal;
use crate::descriptors::ProcessInput;
use crate::streams;

pub(super) const OPCODES: &[Opcode] = &[
    Opcode::new(
        "tm-raw",
        &[
            Form::new(&[INT.named("mode")]),
            Form::new(&[WR.integer().named("previous"), INT.named("mode")]),
        ],
        |b| b.call_unless_failed(choose_mode),
    )
    .flags("inval if the input is no terminal")
    .fails_if("the input is no terminal")
    .help(
        "Turns echo and line editing off for 1, and on again for 0. With 2, Ctrl-C is a key \
         and no longer ends the program.",
    )
    .example("(tm-raw 1)\n(tm-key r0)\n(tm-raw 0)\n(print (char r0))\n;; in: y\n;; out: y"),
    Opcode::new(
        "tm-key",
        &[Form::new(&[WR.integer(), INT.named("milliseconds").optional()])],
        |b| b.call_unless_failed(read_key),
    )
    .flags(
        "pos or z; a failed read with empty if no key came in time, with eof at the end of \
         input, and with inval for bytes that are not text",
    )
    .may_miss()
    .help(
        "Waits for a key, without Enter: a code point or a constant such as TM_UP, with \
         TM_CTRL, TM_ALT or TM_SHIFT or-ed in. From a pipe it reads a character.",
    )
    .example("(tm-key r0 500)\n(cmp r0 TM_ENTER (eq? (print \"Enter\")))\n;; in:\n;; out: Enter"),
    Opcode::new("tm-ready", &[Form::new(&[])], |b| b.call(check_for_key))
        .flags("empty if no key waits; also eof at the end of input")
        .help("Tests whether `tm-key` has a key to give at once.")
        .example("(tm-ready (empty? (print \"no key\")))\n;; out: no key"),
];

/// How long the rest of a sequence may take to follow its first byte. After that, the byte was the
/// Escape key.
const SEQUENCE_GAP: Duration = Duration::from_millis(30);

pub(super) fn enter(context: &mut Context, mode: Mode) -> Outcome<()> {
    let terminal = context.state::<Terminal>();
    if !terminal.has_keyboard {
        return Ok(());
    }
    terminal.change(|changes| changes.set_mode(mode)).map_err(|error| match error.kind() {
        // A background job that the terminal stopped has got a signal, which its host must see.
        ErrorKind::Interrupted => Stop::blocked_until(context.now()),
        _ => Stop::fault(format!("cannot set the terminal's mode: {error}")),
    })
}

fn choose_mode(context: &mut Context, args: Args<'_>) -> Outcome {
    let mode = Mode::from_number(args.value(args.count() - 1));
    let previous = switch(context, mode)?;
    context.on_undo(0, move |context| switch(context, previous).map(drop));
    let flags =
        if context.state::<Terminal>().has_keyboard { Flags::empty() } else { Flags::INVAL };
    Ok(Reply::values([previous as u64]).with_flags(flags))
}

/// Gives the mode that was chosen before.
fn switch(context: &mut Context, mode: Mode) -> Outcome<Mode> {
    enter(context, mode)?;
    Ok(std::mem::replace(&mut context.state::<Terminal>().chosen, mode))
}

fn read_key(context: &mut Context, args: Args<'_>) -> Outcome {
    let patience = args
        .optional(1)
        .map(|time| Duration::from_millis(time.cast_signed().max(0).cast_unsigned()));
    let deadline = context.state::<Terminal>().deadline.take();
    let deadline =
        patience.map(|patience| deadline.unwrap_or_else(|| context.now().saturating_add(patience)));
    in_raw_mode(context, |context| match (take_key(context), deadline) {
        (Ok(Ok(key)), _) => Ok(Reply::int(key)),
        (Ok(Err(Flags::EOF)), Some(_)) => Ok(Reply::failed(Flags::EOF | Flags::EMPTY)),
        (Ok(Err(failure)), _) => Ok(Reply::failed(failure)),
        (Err(stop), Some(deadline)) if stop.is_blocked() => {
            if context.now() >= deadline {
                return context.output().flush().map(|()| Reply::failed(Flags::EMPTY));
            }
            context.state::<Terminal>().deadline = Some(deadline);
            Err(Stop::blocked_until(deadline))
        }
        (Err(stop), _) => Err(stop),
    })
}

fn check_for_key(context: &mut Context, _: Args<'_>) -> Outcome {
    in_raw_mode(context, |context| {
        let has_keyboard = context.state::<Terminal>().has_keyboard;
        let input = streams::input(context);
        let waits = if has_keyboard {
            peek_key(input).map(|key| key.is_some())
        } else {
            input.peek(0).map(|byte| byte.is_some())
        };
        match waits {
            Ok(true) => Ok(Reply::none()),
            Ok(false) => Ok(Reply::flags(Flags::EMPTY | Flags::EOF)),
            // A program that polls never waits, and would otherwise never show its prompt.
            Err(stop) if stop.is_blocked() => {
                context.output().flush().map(|()| Reply::flags(Flags::EMPTY))
            }
            Err(stop) => Err(stop),
        }
    })
}

/// Has the terminal raw for as long as an instruction takes, its waits included.
pub(super) fn in_raw_mode(
    context: &mut Context,
    instruction: impl FnOnce(&mut Context) -> Outcome,
) -> Outcome {
    let chosen = context.state::<Terminal>().chosen;
    enter(context, if chosen == Mode::Cooked { Mode::Raw } else { chosen })?;
    let outcome = instruction(context);
    if !outcome.as_ref().is_err_and(Stop::is_blocked) {
        enter(context, chosen)?;
    }
    outcome
}

fn take_key(context: &mut Context) -> Outcome<Result<u64, Flags>> {
    let &mut Terminal { has_keyboard, chosen, .. } = context.state();
    let input = streams::input(context);
    if !has_keyboard {
        return input.read_char();
    }
    let Some((key, length)) = peek_key(input)? else { return Ok(Err(Flags::EOF)) };
    input.consume(length);
    // It comes as a byte if it was typed before this mode was set.
    if key == keys::CTRL | u64::from(b'c') && chosen != Mode::RawWithCtrlC {
        return Err(SignalKey::Interrupt.obey(context));
    }
    Ok(Ok(key))
}

/// The next key and its length in bytes; `None` at the end of input. It passes over what is no key.
pub(super) fn peek_key(input: &mut InputStream) -> Outcome<Option<(u64, usize)>> {
    while input.peek(0)?.is_some() {
        let arrived = input.buffered().len();
        match keys::decode(input.buffered()) {
            Decoded::Key { key, length } => return Ok(Some((key, length))),
            Decoded::Unknown(length) => input.consume(length),
            Decoded::Incomplete
                if ProcessInput::wait(SEQUENCE_GAP) && input.peek(arrived)?.is_some() => {}
            Decoded::Incomplete if u64::from(input.buffered()[0]) == keys::ESC => {
                return Ok(Some(keys::decode_cut_short(input.buffered())));
            }
            Decoded::Incomplete => input.consume(arrived),
        }
    }
    Ok(None)
}
