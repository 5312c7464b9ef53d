//! The terminal: what a program has changed in it, and putting that back.

mod display;
mod keyboard;
mod keys;
mod mode;

use std::io;
use std::time::Duration;

use crossterm::{cursor, execute, style};
use crsn::{Context, Extension, Hook, HookError};

use self::mode::Mode;

pub(crate) fn register(extension: Extension) -> Extension {
    let extension = extension.opcodes(keyboard::OPCODES).opcodes(display::OPCODES);
    keys::constants().fold(extension, |extension, (name, value)| extension.constant(name, value))
}

#[derive(Default)]
pub(crate) struct Terminal {
    /// Whether `@cin`, and `@cout`, are this process's own and lead to a terminal.
    pub has_keyboard: bool,
    pub has_display: bool,
    /// The mode that `tm-raw` has chosen.
    chosen: Mode,
    /// The mode that the terminal is in. It differs while a key is read without `tm-raw`.
    actual: Mode,
    /// When the `tm-key` that is waiting gives up.
    deadline: Option<Duration>,
    /// These stay set, since the sequence that undoes the change may never leave the output's buffer.
    has_hidden_cursor: bool,
    has_set_color: bool,
}

impl Terminal {
    fn enter(&mut self, mode: Mode) -> io::Result<()> {
        if self.has_keyboard && mode != self.actual {
            self.actual = mode;
            mode.apply()?;
        }
        Ok(())
    }

    /// Failures are ignored: they mean that the terminal has gone.
    fn restore(&mut self) {
        if std::mem::take(&mut self.has_set_color) {
            let _ = execute!(io::stdout(), style::ResetColor);
        }
        if std::mem::take(&mut self.has_hidden_cursor) {
            let _ = execute!(io::stdout(), cursor::Show);
        }
        if std::mem::take(&mut self.actual) != Mode::Cooked {
            let _ = Mode::Cooked.apply();
        }
    }
}

/// This covers a panic, and a host that has no hooks.
impl Drop for Terminal {
    fn drop(&mut self) {
        self.restore();
    }
}

/// Puts the terminal back as soon as the program has ended, before the host reports how.
#[derive(Debug, Default)]
pub struct TerminalHook(());

impl Hook for TerminalHook {
    fn at_exit(&mut self, context: &mut Context) -> Result<(), HookError> {
        context.state::<Terminal>().restore();
        Ok(())
    }
}
