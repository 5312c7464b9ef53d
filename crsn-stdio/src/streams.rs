//! The standard streams.

use std::io::{self, Read, Write};

use crsn::extension::{InputStream, Object, Outcome, OutputStream, Taken};
use crsn::{Context, Extension, Flags};

use crate::terminal::Terminal;

/// Input and output are separate states so that either can be lent out alone.
pub(crate) struct Input(pub InputStream);

pub(crate) struct Outputs {
    pub output: OutputStream,
    pub error: OutputStream,
}

impl Default for Input {
    fn default() -> Self {
        Self(InputStream::new(io::empty()))
    }
}

impl Default for Outputs {
    fn default() -> Self {
        Self { output: OutputStream::new(io::sink()), error: OutputStream::new(io::sink()) }
    }
}

/// Makes `reader` a machine's `@cin`. If it answers [`io::ErrorKind::WouldBlock`], the machine is
/// [blocked](crsn::Event::Blocked) until it is run again.
pub fn set_input(context: &mut Context, reader: impl Read + Send + 'static) {
    context.state::<Input>().0 = InputStream::new(reader);
    context.state::<Terminal>().has_keyboard = false;
}

/// Makes `writer` a machine's `@cout`. It is flushed whenever a run returns.
pub fn set_output(context: &mut Context, writer: impl Write + Send + 'static) {
    context.state::<Outputs>().output = OutputStream::new(writer);
    context.state::<Terminal>().has_display = false;
}

/// Makes `writer` a machine's `@cerr`. It is flushed at each newline, and whenever a run returns.
pub fn set_error(context: &mut Context, writer: impl Write + Send + 'static) {
    context.state::<Outputs>().error = OutputStream::new(writer).line_buffered(true);
}

pub(crate) fn register(extension: Extension) -> Extension {
    extension
        .device("cin", || Box::new(Cin))
        .device("cout", || Box::new(Cout))
        .device("cin_r", || Box::new(RawCin))
        .device("cout_r", || Box::new(RawCout))
        .device("cerr", || Box::new(Cerr))
}

const KIND: &str = "stream";

#[inline]
pub(crate) fn input(context: &mut Context) -> &mut InputStream {
    context.cannot_undo("it read input");
    &mut context.state::<Input>().0
}

#[inline]
pub(crate) fn output(context: &mut Context) -> &mut OutputStream {
    &mut context.state::<Outputs>().output
}

/// Where both go to one place, what was written to `@cout` first must arrive first.
pub(crate) fn error(context: &mut Context) -> Outcome<&mut OutputStream> {
    let outputs = context.state::<Outputs>();
    outputs.output.flush()?;
    Ok(&mut outputs.error)
}

struct Cin;
struct RawCin;
struct Cout;
struct RawCout;
struct Cerr;

impl Object for Cin {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn read(&mut self, context: &mut Context) -> Outcome<Taken> {
        input(context).read_char()
    }

    fn read_line(&mut self, context: &mut Context) -> Outcome<Taken<Vec<u64>>> {
        context.cannot_undo("it read input");
        context.with_state(|Input(stream), context| stream.read_line(context))
    }
}

impl Object for RawCin {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn read(&mut self, context: &mut Context) -> Outcome<Taken> {
        input(context).read_byte()
    }

    fn read_line(&mut self, context: &mut Context) -> Outcome<Taken<Vec<u64>>> {
        context.cannot_undo("it read input");
        context.with_state(|Input(stream), context| stream.read_byte_line(context))
    }
}

impl Object for Cout {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn write(&mut self, context: &mut Context, value: u64) -> Outcome<Flags> {
        output(context).write_char(value)
    }

    fn write_text(&mut self, context: &mut Context, text: &str) -> Outcome<Flags> {
        output(context).write_bytes(text.as_bytes())
    }

    fn flush(&mut self, context: &mut Context) -> Outcome<()> {
        // What `@cerr` still holds is the older, since writing to it flushes `@cout`.
        let Outputs { output, error } = context.state();
        error.flush().and(output.flush())
    }
}

impl Object for RawCout {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn write(&mut self, context: &mut Context, value: u64) -> Outcome<Flags> {
        output(context).write_byte(value)
    }
}

impl Object for Cerr {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn write(&mut self, context: &mut Context, value: u64) -> Outcome<Flags> {
        error(context)?.write_char(value)
    }

    fn write_text(&mut self, context: &mut Context, text: &str) -> Outcome<Flags> {
        error(context)?.write_bytes(text.as_bytes())
    }
}
