//! `tm-edit`: taking keys until the line is done, or one of them is the program's.

use crsn::extension::{
    Args, Form, Handle, OBJ, Opcode, Outcome, RD, Reply, Stop, TEXT, WR, to_char,
};
use crsn::{Context, Flags};

use super::command::{Command, Motion, is_for_typing};
use super::echo::{Echo, Pen, last_line};
use super::history::{Browsing, History};
use super::line::Line;
use crate::streams;
use crate::terminal::display::{CLEAR, columns_and_rows, send};
use crate::terminal::keyboard::{enter, in_raw_mode, peek_key};
use crate::terminal::keys::ENTER;
use crate::terminal::signal_keys::SignalKey;
use crate::terminal::state::Terminal;

const FORMS: &[Form] = &[Form::new(&[
    WR.integer().named("key"),
    OBJ.named("line"),
    TEXT.named("prompt"),
    OBJ.named("keys").optional(),
    RD.named("mask").optional(),
])];

pub(in crate::terminal) const OPCODES: &[Opcode] =
    &[Opcode::new("tm-edit", FORMS, |b| b.call_unless_failed(edit))
        .flags(
            "pos; a failed read with eof at the end of input, and with inval, having done nothing, \
             if there is no terminal",
        )
        .help(
            "Shows a prompt and lets the user edit a buffer's text, with a history. It gives \
             TM_ENTER, or a key of the buffer `keys` that types no text; after that, the same \
             instruction goes on with the line. A mask other than 0 is shown for each character, \
             and turns the history off.",
        )
        .example(
            "(mkbf r0)\n(tm-edit _ @r0 \"> \" (inval? (rdline @r0)))\n(print (str @r0))\n\
             ;; in: rye\n;; out: rye",
        )];

/// A key's routine may ask a question of its own, but not without end.
const MOST_OPEN_EDITS: usize = 16;

#[derive(Default)]
struct Editor {
    history: History,
    /// Those that wait for a key, or for the program to come back from one.
    open: Vec<Edit>,
}

struct Edit {
    buffer: Handle,
    line: Line,
    browsing: Browsing,
    /// Present while the line is on the terminal.
    echo: Option<Echo>,
    /// Only the last line of a prompt is shown again.
    has_prompted: bool,
}

/// The instruction's operands, but for the line.
struct Question<'a> {
    prompt: &'a str,
    keys: Vec<u64>,
    mask: Option<char>,
}

/// Why no more keys are taken for now.
enum Pause {
    Accepted,
    InputEnded,
    ProgramsKey(u64),
    Signal(SignalKey),
    Stopped(Stop),
}

fn edit(context: &mut Context, args: Args<'_>) -> Outcome {
    let buffer = args.handle(1);
    // What is not to be changed has to fault before anything is typed.
    context.array_mut(buffer)?;
    let prompt = args.text(context, 2)?;
    let keys = args.optional(3).map(|keys| context.copy_of_array(Handle::new(keys))).transpose()?;
    let mask = args.optional(4).filter(|&mask| mask != 0).map(to_char);
    let question = Question { prompt: &prompt, keys: keys.unwrap_or_default(), mask };
    context.charge(question.keys.len())?;

    let &mut Terminal { has_keyboard, has_display, .. } = context.state();
    let is_dumb = || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    // A secret must not be echoed, wherever the output goes.
    if !has_keyboard || mask.is_none() && (!has_display || is_dumb()) {
        return Ok(Reply::failed(Flags::INVAL));
    }
    // Echo goes off before the prompt shows, or a quick answer would be echoed twice.
    in_raw_mode(context, |context| {
        context.with_state(|editor: &mut Editor, context| editor.run(context, buffer, &question))
    })
}

impl Editor {
    fn run(&mut self, context: &mut Context, buffer: Handle, question: &Question<'_>) -> Outcome {
        let mut edit = self.resume(context, buffer)?;
        let [columns, _] = columns_and_rows(context);
        let mut pen = Pen { output: String::new(), columns: columns.into() };
        let pause = edit.take_keys(context, &self.history, question, &mut pen);
        let echo = edit.show(&mut pen, question);
        match pause {
            Pause::Stopped(_) => edit.echo = Some(echo),
            Pause::ProgramsKey(_) => echo.erase(&mut pen),
            Pause::InputEnded | Pause::Signal(_) => _ = echo.leave(&mut pen),
            Pause::Accepted => {
                if !echo.leave(&mut pen) {
                    pen.output.push('\n');
                }
            }
        }
        send(context, &pen.output)?;
        context.output().flush()?;

        let text: Vec<u64> = edit.line.text.iter().copied().map(u64::from).collect();
        let mut items = context.array_mut(buffer)?;
        items.splice(0..items.len(), &text)?;
        match pause {
            Pause::Accepted if question.mask.is_none() => self.history.add(&edit.line.text),
            Pause::Accepted | Pause::InputEnded => {}
            _ => self.open.push(edit),
        }
        match pause {
            Pause::Accepted => Ok(Reply::int(ENTER)),
            Pause::InputEnded => Ok(Reply::failed(Flags::EOF)),
            Pause::ProgramsKey(key) => Ok(Reply::int(key)),
            Pause::Stopped(stop) => Err(stop),
            Pause::Signal(key) => {
                let chosen = context.state::<Terminal>().chosen;
                enter(context, chosen)?;
                Err(key.obey(context))
            }
        }
    }

    /// The edit of this buffer that is under way, or a new one.
    fn resume(&mut self, context: &mut Context, buffer: Handle) -> Outcome<Edit> {
        self.open.drain(..self.open.len().saturating_sub(MOST_OPEN_EDITS));
        let position = self.open.iter().position(|edit| edit.buffer == buffer);
        let mut edit = position.map_or_else(|| Edit::new(buffer), |at| self.open.remove(at));
        let text: Vec<char> = context.array(buffer)?.iter().copied().map(to_char).collect();
        // The program may have changed it, as to complete a word.
        if text != edit.line.text {
            edit.line = Line::new(text);
        }
        Ok(edit)
    }
}

impl Edit {
    fn new(buffer: Handle) -> Self {
        Self {
            buffer,
            line: Line::default(),
            browsing: Browsing::default(),
            echo: None,
            has_prompted: false,
        }
    }

    /// Takes all the keys that have arrived, so that pasted text is drawn once.
    fn take_keys(
        &mut self,
        context: &mut Context,
        history: &History,
        question: &Question<'_>,
        pen: &mut Pen,
    ) -> Pause {
        loop {
            let key = match self.next_key(context) {
                Ok(Some(key)) => key,
                Ok(None) => return Pause::InputEnded,
                Err(stop) => return Pause::Stopped(stop),
            };
            if question.keys.contains(&key) && !is_for_typing(key) {
                return Pause::ProgramsKey(key);
            }
            let Some(command) = Command::of(key) else { continue };
            let line = &mut self.line;
            match command {
                Command::Insert(c) => line.insert(c),
                Command::Move(motion) => line.move_by(motion),
                Command::Erase(motion) => line.erase(motion),
                Command::Older | Command::Newer if question.mask.is_some() => {}
                Command::Older => self.browsing.older(history, line),
                Command::Newer => self.browsing.newer(history, line),
                Command::Accept => return Pause::Accepted,
                Command::EndOrErase if line.text.is_empty() || question.mask.is_some() => {
                    return Pause::InputEnded;
                }
                Command::EndOrErase => line.erase(Motion::Right),
                Command::Signal(key) => return Pause::Signal(key),
                Command::ClearScreen => {
                    pen.output = CLEAR.into();
                    self.echo = None;
                    self.has_prompted = false;
                }
            }
        }
    }

    fn next_key(&mut self, context: &mut Context) -> Outcome<Option<u64>> {
        context.reserve_scratch(&mut self.line.text, 1)?;
        let input = streams::input(context);
        let Some((key, length)) = peek_key(input)? else { return Ok(None) };
        input.consume(length);
        Ok(Some(key))
    }

    fn show(&mut self, pen: &mut Pen, question: &Question<'_>) -> Echo {
        let is_again = std::mem::replace(&mut self.has_prompted, true);
        let prompt = if is_again { last_line(question.prompt) } else { question.prompt };
        let mut echo = self.echo.take().unwrap_or_else(|| Echo::start(pen, prompt));
        let text = self.line.text.iter().map(|&c| question.mask.unwrap_or(c)).collect();
        echo.update(pen, Line { text, cursor: self.line.cursor });
        echo
    }
}
