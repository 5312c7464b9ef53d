//! What this process has changed in its terminal, so that it can be undone and done again.
//!
//! The record is the process's and not a machine's, because the handlers of job control's signals
//! need it. They never wait for its lock, and nothing that they call here allocates.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

use super::mode::{self, Mode, Original};
use crate::descriptors::write_if_possible;

pub(super) const RESET_COLORS: &[u8] = b"\x1b[0m";
pub(super) const SHOW_CURSOR: &[u8] = b"\x1b[?25h";
pub(super) const HIDE_CURSOR: &[u8] = b"\x1b[?25l";

static CHANGES: Mutex<Changes> = Mutex::new(Changes::NONE);
/// A request to suspend has found the record locked.
static IS_SUSPENSION_DUE: AtomicBool = AtomicBool::new(false);
/// The process has been continued, and its changes are not yet in force again.
static IS_REDO_DUE: AtomicBool = AtomicBool::new(false);

pub(super) struct Changes {
    mode: Mode,
    /// Present while the terminal is in a raw mode of ours.
    original: Option<Original>,
    /// Once there, these stay, since a sequence that undoes the change may never leave the
    /// output's buffer.
    is_cursor_hidden: Option<bool>,
    /// The sequences that set the foreground and the background.
    colors: Option<[String; 2]>,
}

impl Changes {
    const NONE: Self =
        Self { mode: Mode::Cooked, original: None, is_cursor_hidden: None, colors: None };

    pub fn set_mode(&mut self, mode: Mode) -> io::Result<()> {
        if mode == Mode::Cooked {
            self.original.take().into_iter().for_each(Original::put_back);
        } else if mode != self.mode || self.original.is_none() {
            self.enter(mode)?;
        }
        self.mode = mode;
        Ok(())
    }

    fn enter(&mut self, mode: Mode) -> io::Result<()> {
        let original = self.original.take().map_or_else(Original::save, Ok)?;
        self.original.insert(original).change_to(mode)
    }

    pub fn note_cursor(&mut self, is_hidden: bool) {
        if is_hidden || self.is_cursor_hidden.is_some() {
            self.is_cursor_hidden = Some(is_hidden);
        }
    }

    pub fn colors(&mut self) -> &mut [String; 2] {
        self.colors.get_or_insert_default()
    }

    /// Puts the terminal back for good.
    pub fn restore(&mut self) {
        self.undo();
        *self = Self::NONE;
    }

    fn undo(&mut self) {
        if self.colors.is_some() {
            write_if_possible(RESET_COLORS);
        }
        if self.is_cursor_hidden.is_some() {
            write_if_possible(SHOW_CURSOR);
        }
        self.original.take().into_iter().for_each(Original::put_back);
    }

    /// After `bg` this has to wait, as the terminal is still the shell's.
    fn redo_if_due(&mut self) {
        let has_changes =
            self.mode != Mode::Cooked || self.is_cursor_hidden.is_some() || self.colors.is_some();
        if !IS_REDO_DUE.load(SeqCst) || has_changes && mode::is_in_background() {
            return;
        }
        IS_REDO_DUE.store(false, SeqCst);
        if self.mode != Mode::Cooked {
            // This fails if the terminal has gone, which the next read finds out.
            let _ = self.enter(self.mode);
        }
        self.colors.iter().flatten().for_each(|color| write_if_possible(color.as_bytes()));
        if self.is_cursor_hidden == Some(true) {
            write_if_possible(HIDE_CURSOR);
        }
    }
}

/// Lends the record, once the terminal is up to date with it.
pub(super) fn with_changes<T>(change: impl FnOnce(&mut Changes) -> T) -> T {
    let mut changes = CHANGES.lock().unwrap_or_else(PoisonError::into_inner);
    changes.redo_if_due();
    let result = change(&mut changes);
    drop(changes);
    if IS_SUSPENSION_DUE.swap(false, SeqCst) {
        #[cfg(unix)]
        let _ =
            rustix::process::kill_process(rustix::process::getpid(), rustix::process::Signal::TSTP);
    }
    result
}

pub(super) fn is_redo_due() -> bool {
    IS_REDO_DUE.load(SeqCst)
}

/// For a handler of SIGTSTP: puts the terminal back, calls `stop`, which stops the process, and
/// then sets the terminal again.
///
/// If the terminal is being changed at this very moment, it returns without calling `stop`, and
/// the process is sent SIGTSTP again when the change is over.
pub fn suspend_terminal(stop: impl FnOnce()) {
    IS_SUSPENSION_DUE.store(true, SeqCst);
    let Ok(mut changes) = CHANGES.try_lock() else { return };
    IS_SUSPENSION_DUE.store(false, SeqCst);
    changes.undo();
    stop();
    IS_REDO_DUE.store(true, SeqCst);
    changes.redo_if_due();
}

/// For a handler of SIGCONT: sets the terminal again as the program had it. In the background,
/// [`TerminalHook`](crate::TerminalHook) does so once the process is in the foreground.
pub fn resume_terminal() {
    IS_REDO_DUE.store(true, SeqCst);
    if let Ok(mut changes) = CHANGES.try_lock() {
        changes.redo_if_due();
    }
}
