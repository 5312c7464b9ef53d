//! Connecting a machine to the process, for a host that is a command.

use std::cell::LazyCell;
use std::io::{self, IsTerminal};

use crsn::Context;
use crsn::extension::OutputStream;

use crate::connect;
use crate::descriptors::{ProcessInput, ProcessOutput};
use crate::terminal::Terminal;

/// Gives a machine the standard streams of this process. When it is
/// [blocked](crsn::Event::Blocked), wait with [`ProcessInput::wait`].
///
/// The program can then change the terminal's mode, cursor and colours. They are put back when the
/// machine is dropped, or earlier by [`TerminalHook`](crate::TerminalHook).
pub fn connect_to_process(context: &mut Context) {
    let cancel = context.cancel_flag();
    connect::set_input(context, ProcessInput(()));
    connect::set_error(context, ProcessOutput::stderr(cancel.clone()));
    let has_display = io::stdout().is_terminal();
    let terminal = context.state::<Terminal>();
    terminal.has_keyboard = io::stdin().is_terminal();
    terminal.has_display = has_display;
    terminal.has_error_display = Some(LazyCell::new(|| io::stderr().is_terminal()));
    *context.output() = OutputStream::new(ProcessOutput::stdout(cancel)).line_buffered(has_display);
}
