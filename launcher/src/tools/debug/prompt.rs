//! Reading commands, on a thread of its own, so that the main one can keep a window alive.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};

use crsn::Flags;
use crsn::extension::InputStream;
use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use super::command;
use super::terminal::Terminal;
use crate::process::{doorbell, signals, streams};

pub(super) enum Input {
    Line(String),
    End,
}

pub(super) struct Prompt {
    /// The thread reads only when asked, because a running program may want the terminal's input.
    requests: Sender<()>,
    answers: Receiver<Input>,
    terminal: Option<Terminal>,
}

impl Prompt {
    pub fn new() -> rustyline::Result<Self> {
        let terminal = io::stdin().is_terminal().then(Terminal::new);
        let mut editor = terminal.as_ref().map(|_| Editor::new()).transpose()?;
        let (requests, asked) = mpsc::channel();
        let (answer, answers) = mpsc::channel();
        let serve = move || {
            let mut piped = InputStream::new(streams::stdin());
            for () in asked {
                let input = editor.as_mut().map_or_else(|| read_piped(&mut piped), Editor::read);
                // If the debugger has ended, so has this loop.
                let _ = answer.send(input);
                doorbell::ring();
            }
        };
        signals::shielded(|| std::thread::Builder::new().name("prompt".into()).spawn(serve))?;
        Ok(Self { requests, answers, terminal })
    }

    pub fn is_interactive(&self) -> bool {
        self.terminal.is_some()
    }

    pub fn ask(&self) {
        if self.terminal.as_ref().is_none_or(Terminal::wait_for_foreground) {
            // If the thread is gone, the answer says so.
            let _ = self.requests.send(());
        }
    }

    /// What was asked for, if it has come. The doorbell rings when it does.
    pub fn answer(&self) -> Option<Input> {
        match self.answers.try_recv() {
            Err(TryRecvError::Empty) => None,
            answer => Some(answer.unwrap_or(Input::End)),
        }
    }

    /// Before the program runs.
    pub fn lend_terminal(&mut self) {
        self.terminal.iter_mut().for_each(Terminal::lend);
    }

    /// When it has stopped.
    pub fn reclaim_terminal(&mut self) {
        self.terminal.iter_mut().for_each(Terminal::reclaim);
    }
}

struct Editor {
    editor: DefaultEditor,
    /// What an empty line stands for.
    repeated: String,
}

impl Editor {
    fn new() -> rustyline::Result<Self> {
        // Bracketed paste would stay on if the debugger ended while the thread reads.
        let config = Config::builder()
            .auto_add_history(true)
            .bracketed_paste(false)
            .max_history_size(1000)?;
        let behavior =
            if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        Ok(Self {
            editor: DefaultEditor::with_config(config.behavior(behavior).build())?,
            repeated: String::new(),
        })
    }

    fn read(&mut self) -> Input {
        match signals::suspendable(|| self.editor.readline("(crsn) ")) {
            Ok(line) if line.trim().is_empty() => Input::Line(self.repeated.clone()),
            Ok(line) => {
                self.repeated = if command::repeats(&line) { line.clone() } else { String::new() };
                Input::Line(line)
            }
            Err(ReadlineError::Interrupted) => Input::Line(String::new()),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Input::Line(String::new())
            }
            Err(_) => Input::End,
        }
    }
}

/// Commands are decoded as a program's input is, whatever their encoding and their line ends.
fn read_piped(stdin: &mut InputStream) -> Input {
    /// The rest of a longer line is dropped.
    const LONGEST_LINE: usize = 1 << 16;
    let mut line = String::new();
    loop {
        let code = match stdin.read_char() {
            Ok(Err(Flags::EOF)) | Err(_) if line.is_empty() => return Input::End,
            Ok(Err(Flags::EOF)) | Err(_) => return Input::Line(line),
            Ok(taken) => taken.ok(),
        };
        match code.and_then(|code| char::from_u32(code as u32)) {
            Some('\r' | '\n') if line.is_empty() => {}
            Some('\r' | '\n') => return Input::Line(line),
            _ if line.len() >= LONGEST_LINE => {}
            c => line.push(c.unwrap_or(char::REPLACEMENT_CHARACTER)),
        }
    }
}
