//! `rdline`.

use crsn::extension::{Args, Form, Handle, OBJ, Opcode, Outcome, Reply};
use crsn::{Context, Flags};

pub(crate) const OPCODES: &[Opcode] = &[Opcode::new(
    "rdline",
    &[Form::new(&[OBJ.named("buffer"), OBJ.named("stream").optional()])],
    |b| b.call(read_line),
)
.flags(
    "eof, with the buffer emptied, if nothing was left; inval if the stream is no input, \
     or the line has a U+FFFD, as for bytes that are not text",
)
.help(
    "Replaces a buffer's items with the next line of `@cin` or of a stream, without its \
     LF, CRLF or CR.",
)
.example(
    "(mkbf r0)\n(loop (rdline @r0 (eof? (break))) (print \"> \" (str @r0)))\n;; in: rye\n\
     ;; out: > rye",
)];

/// The handle of `@cin`, once it has been looked up.
#[derive(Default)]
struct StandardInput(Option<u64>);

fn standard_input(context: &mut Context) -> u64 {
    context.state::<StandardInput>().0.unwrap_or_else(|| {
        let handle =
            context.program().registry().constant("cin").expect("this extension registers it");
        *context.state::<StandardInput>().0.insert(handle)
    })
}

fn read_line(context: &mut Context, args: Args<'_>) -> Outcome {
    let buffer = args.handle(0);
    let stream = args.optional(1).unwrap_or_else(|| standard_input(context));
    // A wrong buffer has to fault before a line is used up.
    let old_size = context.array(buffer)?.len();
    let line = context.read_line(Handle::new(stream))?;
    context.array_mut(buffer)?.splice(0..old_size, line.as_deref().unwrap_or_default())?;
    Ok(Reply::flags(match line {
        Ok(line) if line.contains(&char::REPLACEMENT_CHARACTER.into()) => Flags::INVAL,
        line => line.err().unwrap_or_default(),
    }))
}
