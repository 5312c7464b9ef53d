//! One machine's view of the terminal, and putting the terminal back when that machine is done.

use std::cell::LazyCell;
use std::time::Duration;

use crsn::{Attended, Context, Hook, HookError};

use super::changes::{self, Changes};
use super::mode::Mode;

/// No signal tells a running job that `fg` has given it the terminal, so it has to look.
const FOREGROUND_POLL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Default)]
pub(crate) struct Terminal {
    /// Whether `@cin`, and `@cout`, are this process's own and lead to a terminal.
    pub has_keyboard: bool,
    pub has_display: bool,
    /// The same for `@cerr`. Few programs need to know, so it is asked only then.
    pub has_error_display: Option<LazyCell<bool>>,
    /// The sequence that gives the text the colour which `tm-color` has chosen, if it has.
    pub foreground: String,
    /// The mode that `tm-raw` has chosen. While a key is read, the terminal is raw even without it.
    pub(super) chosen: Mode,
    /// When the `tm-key` that is waiting gives up.
    pub(super) deadline: Option<Duration>,
    /// Other machines of the process may have nothing to do with the terminal.
    has_changes: bool,
}

impl Terminal {
    pub(super) fn change<T>(&mut self, change: impl FnOnce(&mut Changes) -> T) -> T {
        self.has_changes = true;
        changes::with_changes(change)
    }

    fn restore(&mut self) {
        if std::mem::take(&mut self.has_changes) {
            changes::with_changes(Changes::restore);
        }
    }
}

/// This covers a host that has no hooks.
impl Drop for Terminal {
    fn drop(&mut self) {
        self.restore();
    }
}

/// Puts the terminal back as soon as the program has ended, before the host reports how. It also
/// sets the terminal again when a job that was continued in the background comes to the foreground.
#[derive(Debug, Default)]
pub struct TerminalHook(());

impl Hook for TerminalHook {
    fn idle_interval(&self) -> Option<Duration> {
        changes::is_redo_due().then_some(FOREGROUND_POLL_INTERVAL)
    }

    fn idle(&mut self, _: &mut Context) -> Result<Attended, HookError> {
        changes::with_changes(|_| Ok(Attended::Nothing))
    }

    fn at_exit(&mut self, context: &mut Context) -> Result<(), HookError> {
        context.state::<Terminal>().restore();
        Ok(())
    }
}
