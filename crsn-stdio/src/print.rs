//! `print` and `fmt`.

use crsn::extension::{Form, ITEM, Opcode, Reply, SINK};

const FLAGS: &str =
    "only those of a failed read, after which nothing is written, or of a failed write";

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("print", &[Form::new(&[ITEM.many()])], |b| {
        b.call_unless_failed(|context, args| {
            let line = args.items(context, 0)? + "\n";
            context.output().write_bytes(line.as_bytes()).map(Reply::flags)
        });
    })
    .flags(FLAGS)
    .help("Writes the items, with nothing between them, and a newline to `@cout`.")
    .example("(ld r0 255)\n(print r0 \" is 0x\" (hex r0))\n;; out: 255 is 0xff"),
    Opcode::new("fmt", &[Form::new(&[SINK, ITEM.many()])], |b| {
        b.call_unless_failed(|context, args| {
            let text = args.items(context, 1)?;
            match args.sink(0) {
                Some(object) => context.write_text(object, &text).map(Reply::flags),
                None => Ok(text
                    .chars()
                    .next_back()
                    .map_or(Reply::none(), |last| Reply::values([last.into()]))),
            }
        });
    })
    .flags(FLAGS)
    .help("Writes the items, code point by code point and with no newline, to any destination.")
    .example("(mkbf r0)\n(fmt @r0 \"no. \" (int 7 3))\n(print (str @r0))\n;; out: no. 007"),
];
