//! The standard streams.

use std::io;

use crsn::extension::{InputStream, Object, ObjectType, Outcome, OutputStream, Stream, Taken};
use crsn::{Context, Extension, Flags};

pub(crate) struct Errors(pub OutputStream);

impl Default for Errors {
    fn default() -> Self {
        Self(OutputStream::new(io::sink()))
    }
}

pub(crate) fn register(extension: Extension) -> Extension {
    extension
        .stream("cin", Stream::TextInput, || Box::new(Cin))
        .stream("cout", Stream::TextOutput, || Box::new(Cout))
        .stream("cin_r", Stream::RawInput, || Box::new(RawCin))
        .stream("cout_r", Stream::RawOutput, || Box::new(RawCout))
        .device("cerr", || Box::new(Cerr))
}

const KIND: &str = "stream";

#[inline]
pub(crate) fn input(context: &mut Context) -> &mut InputStream {
    context.cannot_undo("it read input");
    context.input()
}

/// Lends the input to a read that needs the context too.
fn with_input<R>(
    context: &mut Context,
    read: impl FnOnce(&mut InputStream, &mut Context) -> R,
) -> R {
    let mut stream = std::mem::replace(input(context), InputStream::new(io::empty()));
    let result = read(&mut stream, context);
    *context.input() = stream;
    result
}

/// Where both go to one place, what was written to `@cout` first must arrive first.
pub(crate) fn error(context: &mut Context) -> Outcome<&mut OutputStream> {
    context.output().flush()?;
    Ok(&mut context.state::<Errors>().0)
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

    fn object_type(&self) -> ObjectType {
        ObjectType::Stream
    }

    fn read(&mut self, context: &mut Context) -> Outcome<Taken> {
        input(context).read_char()
    }

    fn read_line(&mut self, context: &mut Context) -> Outcome<Taken<Vec<u64>>> {
        with_input(context, InputStream::read_line)
    }
}

impl Object for RawCin {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn object_type(&self) -> ObjectType {
        ObjectType::Stream
    }

    fn read(&mut self, context: &mut Context) -> Outcome<Taken> {
        input(context).read_byte()
    }

    fn read_line(&mut self, context: &mut Context) -> Outcome<Taken<Vec<u64>>> {
        with_input(context, InputStream::read_byte_line)
    }
}

impl Object for Cout {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn object_type(&self) -> ObjectType {
        ObjectType::Stream
    }

    fn write(&mut self, context: &mut Context, value: u64) -> Outcome<Flags> {
        context.output().write_char(value)
    }

    fn write_text(&mut self, context: &mut Context, text: &str) -> Outcome<Flags> {
        context.output().write_bytes(text.as_bytes())
    }

    fn flush(&mut self, context: &mut Context) -> Outcome<()> {
        // What `@cerr` still holds is the older, since writing to it flushes `@cout`.
        context.state::<Errors>().0.flush().and(context.output().flush())
    }
}

impl Object for RawCout {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn object_type(&self) -> ObjectType {
        ObjectType::Stream
    }

    fn write(&mut self, context: &mut Context, value: u64) -> Outcome<Flags> {
        context.output().write_byte(value)
    }
}

impl Object for Cerr {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn object_type(&self) -> ObjectType {
        ObjectType::Stream
    }

    fn write(&mut self, context: &mut Context, value: u64) -> Outcome<Flags> {
        error(context)?.write_char(value)
    }

    fn write_text(&mut self, context: &mut Context, text: &str) -> Outcome<Flags> {
        error(context)?.write_bytes(text.as_bytes())
    }
}
