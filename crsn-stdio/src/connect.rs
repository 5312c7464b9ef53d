//! Connecting a machine's standard streams to its host's readers and writers.

use std::io::{Read, Write};

use crsn::Context;
use crsn::extension::{InputStream, OutputStream};

use crate::streams::Errors;
use crate::terminal::Terminal;

/// Makes `reader` a machine's `@cin`. If it answers [`std::io::ErrorKind::WouldBlock`], the machine
/// is [blocked](crsn::Event::Blocked) until it is run again.
pub fn set_input(context: &mut Context, reader: impl Read + Send + 'static) {
    *context.input() = InputStream::new(reader);
    context.state::<Terminal>().has_keyboard = false;
}

/// Makes `writer` a machine's `@cout`. It is flushed whenever a run returns.
pub fn set_output(context: &mut Context, writer: impl Write + Send + 'static) {
    *context.output() = OutputStream::new(writer);
    context.state::<Terminal>().has_display = false;
}

/// Makes `writer` a machine's `@cerr`. It is flushed at each newline, and whenever a run returns.
pub fn set_error(context: &mut Context, writer: impl Write + Send + 'static) {
    context.state::<Errors>().0 = OutputStream::new(writer).line_buffered(true);
    context.state::<Terminal>().has_error_display = None;
}
