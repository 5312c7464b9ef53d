//! Files as streams.

mod census;
mod descriptor;

use std::fs::OpenOptions;
use std::io::{self, ErrorKind};
use std::path::Path;

use crsn::Flags;
use crsn::extension::{
    Args, Context, Form, InputStream, Object, ObjectType, Opcode, Outcome, OutputStream, RD, Reply,
    TEXT, Taken, WR,
};

use self::census::Counted;
use self::descriptor::Descriptor;
use crate::config::Config;
use crate::{failure, waiting};

pub(crate) const OPCODES: &[Opcode] = &[Opcode::new(
    "open",
    &[Form::new(&[WR.new_object(), TEXT.named("path"), RD.named("mode")])],
    |b| b.call_unless_failed(open),
)
.fails_if("the file cannot be opened")
.help(
    "Opens a file as a stream like `@cin` or `@cout`. The mode is FILE_READ, \
             FILE_WRITE or FILE_APPEND for text, or the same with _RAW for bytes. `del` or the \
             program's end closes it. In the sandbox it is a fault.",
)
.flags("inval, with the value 0, if it cannot be opened; `errmsg` then says why")
.example(concat!(
    "(open r0 \"note.txt\" FILE_WRITE)\n(fmt @r0 \"buy butter\\n\")\n(del @r0)\n",
    "(open r0 \"note.txt\" FILE_READ)\n(lds @cout @r0)\n",
    ";; out: buy butter",
))];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Read,
    Write,
    Append,
}

/// What one value of a stream is.
#[derive(Clone, Copy)]
enum Unit {
    CodePoint,
    Byte,
}

/// Each mode's constant is its place here, from 1.
const MODES: [(&str, Access, Unit); 6] = [
    ("FILE_READ", Access::Read, Unit::CodePoint),
    ("FILE_WRITE", Access::Write, Unit::CodePoint),
    ("FILE_APPEND", Access::Append, Unit::CodePoint),
    ("FILE_READ_RAW", Access::Read, Unit::Byte),
    ("FILE_WRITE_RAW", Access::Write, Unit::Byte),
    ("FILE_APPEND_RAW", Access::Append, Unit::Byte),
];

/// What an open file counts toward the memory limit: its buffer at its largest.
const FOOTPRINT: usize = InputStream::BUFFER_SIZE;

pub(crate) fn constants() -> impl Iterator<Item = (&'static str, u64)> {
    MODES.into_iter().map(|(name, ..)| name).zip(1..)
}

fn open(context: &mut Context, args: Args<'_>) -> Outcome {
    context.state::<Config>().require_system("open")?;
    context.cannot_undo("it opened a file");
    let path = args.text(context, 1)?;
    // Opening may empty the file, so a refusal for lack of memory has to come first.
    context.allocate(2 * FOOTPRINT)?;
    context.release(2 * FOOTPRINT);

    let mode = MODES
        .into_iter()
        .zip(1..)
        .find_map(|(mode, number)| (number == args.value(2)).then_some(mode));
    let opened = mode
        .ok_or_else(|| io::Error::other("the mode is not one of the FILE_ constants"))
        .and_then(|(_, access, unit)| {
            Ok((Descriptor::open(&path, options(access), context.cancel_flag())?, access, unit))
        });
    if opened.is_ok()
        && let Some(report) = context.state::<Config>().on_open
    {
        report(context, Path::new(&*path));
    }
    let counted = census::count(context);
    let handle = match opened {
        Ok((file, Access::Read, unit)) => {
            context.create(InputFile { stream: InputStream::new(file), unit, _counted: counted })
        }
        Ok((file, Access::Write | Access::Append, unit)) => {
            let is_terminal = file.is_terminal();
            context.create(OutputFile {
                stream: OutputStream::new(file).line_buffered(is_terminal),
                unit,
                _counted: counted,
            })
        }
        Err(error) if error.kind() == ErrorKind::WouldBlock => Err(waiting::try_again(context)),
        Err(error) => {
            failure::record(context, "open", &path, &error);
            return Ok(failure::missing());
        }
    };
    handle.map(Reply::handle)
}

fn options(access: Access) -> OpenOptions {
    let mut options = OpenOptions::new();
    match access {
        Access::Read => options.read(true),
        Access::Write => options.write(true).create(true).truncate(true),
        Access::Append => options.append(true).create(true),
    };
    options
}

struct InputFile {
    stream: InputStream,
    unit: Unit,
    _counted: Counted,
}

/// The host waits only for its own input, so a file that has nothing yet must ask to be tried
/// again.
#[inline]
fn retrying<T>(read: Outcome<T>, context: &Context) -> Outcome<T> {
    read.map_err(|stop| if stop.is_blocked() { waiting::try_again(context) } else { stop })
}

impl Object for InputFile {
    fn kind(&self) -> &'static str {
        "file"
    }

    fn object_type(&self) -> ObjectType {
        ObjectType::Stream
    }

    fn read(&mut self, context: &mut Context) -> Outcome<Taken> {
        let read = match self.unit {
            Unit::CodePoint => self.stream.read_char(),
            Unit::Byte => self.stream.read_byte(),
        };
        retrying(read, context)
    }

    fn read_line(&mut self, context: &mut Context) -> Outcome<Taken<Vec<u64>>> {
        let line = match self.unit {
            Unit::CodePoint => self.stream.read_line(context),
            Unit::Byte => self.stream.read_byte_line(context),
        };
        retrying(line, context)
    }

    fn memory(&self) -> usize {
        FOOTPRINT
    }
}

struct OutputFile {
    stream: OutputStream,
    unit: Unit,
    _counted: Counted,
}

impl Object for OutputFile {
    fn kind(&self) -> &'static str {
        "file"
    }

    fn object_type(&self) -> ObjectType {
        ObjectType::Stream
    }

    fn write(&mut self, _: &mut Context, value: u64) -> Outcome<Flags> {
        match self.unit {
            Unit::CodePoint => self.stream.write_char(value),
            Unit::Byte => self.stream.write_byte(value),
        }
    }

    fn flush(&mut self, _: &mut Context) -> Outcome<()> {
        self.stream.flush()
    }

    fn memory(&self) -> usize {
        FOOTPRINT
    }
}
