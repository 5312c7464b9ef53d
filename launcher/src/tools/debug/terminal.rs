//! Sharing the terminal with a program that may have put it in raw mode.

use crate::process::signals::{self, Signal};

pub(super) struct Terminal {
    users: Option<mode::Mode>,
    programs: Option<mode::Mode>,
}

impl Terminal {
    pub fn new() -> Self {
        let mut terminal = Self { users: None, programs: None };
        // In the background, the mode is that of the shell's line editor.
        terminal.users = terminal.wait_for_foreground().then(mode::get).flatten();
        signals::catch_suspension(false);
        terminal
    }

    /// Gives `false` if a signal ends the debugger first. The line editor's thread must not be the
    /// one that the terminal stops, as no signal would get it out of that.
    pub fn wait_for_foreground(&self) -> bool {
        while signals::caught().is_none_or(|signal| signal == Signal::INTERRUPT) {
            if mode::stop_until_foreground() {
                return true;
            }
        }
        false
    }

    pub fn lend(&mut self) {
        self.programs.iter().for_each(mode::set);
        signals::catch_suspension(true);
    }

    /// At the prompt, the line editor sees to Ctrl-Z.
    pub fn reclaim(&mut self) {
        signals::catch_suspension(false);
        self.programs = mode::get();
        self.users.iter().for_each(mode::set);
    }
}

/// The debugger can end while the line editor, on its thread, has the terminal in raw mode.
impl Drop for Terminal {
    fn drop(&mut self) {
        self.reclaim();
    }
}

#[cfg(unix)]
mod mode {
    use std::io;

    use rustix::termios::{self, OptionalActions};

    pub type Mode = termios::Termios;

    pub fn get() -> Option<Mode> {
        termios::tcgetattr(io::stdin()).ok()
    }

    pub fn set(mode: &Mode) {
        if !is_in_background() {
            // A terminal that has hung up has no mode to put back.
            let _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, mode);
        }
    }

    /// Gives `false` if a signal has cut that short.
    pub fn stop_until_foreground() -> bool {
        !is_in_background() || termios::tcdrain(io::stdin()) != Err(rustix::io::Errno::INTR)
    }

    fn is_in_background() -> bool {
        termios::tcgetpgrp(io::stdin()).is_ok_and(|group| group != rustix::process::getpgrp())
    }
}

/// Elsewhere the line editor is left to set the mode that it needs.
#[cfg(not(unix))]
mod mode {
    pub enum Mode {}

    pub fn get() -> Option<Mode> {
        None
    }

    pub fn set(_: &Mode) {}

    pub fn stop_until_foreground() -> bool {
        true
    }
}
