//! Sharing the terminal with a program that may have put it in raw mode.

pub(super) struct Terminal {
    users: Option<mode::Mode>,
    programs: Option<mode::Mode>,
}

impl Terminal {
    pub fn new() -> Self {
        Self { users: mode::get(), programs: None }
    }

    pub fn lend(&mut self) {
        self.programs.iter().for_each(mode::set);
    }

    pub fn reclaim(&mut self) {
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
        // A terminal that has hung up has no mode to put back.
        let _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, mode);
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
}
