//! Making buffers, and working with one item at a time.

use crsn::Flags;
use crsn::extension::{
    Allocates, Builder, Compare, End, Form, Handle, INT, LIST, OBJ, Opcode, Param, RD, Reply,
    STRING, Scope, Test, Value, WR,
};

const INDEX: Param = INT.named("index");
const CONTENTS: &[Form] = &[
    Form::new(&[WR.new_object(), INT.named("count").optional()]),
    Form::new(&[WR.new_object(), STRING]),
    Form::new(&[WR.new_object(), LIST.or_string()]),
];
pub(crate) const OUT_OF_RANGE: Flags = Flags::OV.union(Flags::INVAL);
const INDEXED_READ: &str = "V(value); out of range it is a failed read with ov, inval and z";
const POP: &str = "V(value); from an empty buffer it is a failed read with empty, ov and z";

pub(crate) struct Mode {
    pub name: &'static str,
    pub value: u64,
    reads_from: End,
    writes_to: End,
}

pub(crate) const MODES: [Mode; 4] = [
    Mode { name: "BFIO_QUEUE", value: 1, reads_from: End::Front, writes_to: End::Back },
    Mode { name: "BFIO_RQUEUE", value: 2, reads_from: End::Back, writes_to: End::Front },
    Mode { name: "BFIO_STACK", value: 3, reads_from: End::Back, writes_to: End::Back },
    Mode { name: "BFIO_RSTACK", value: 4, reads_from: End::Front, writes_to: End::Front },
];

/// A count or an index. One that does not fit is out of every range.
pub(crate) fn size(value: u64) -> usize {
    usize::try_from(value).unwrap_or(usize::MAX)
}

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("mkbf", CONTENTS, make)
        .help(
            "Makes a buffer: empty, of so many zeros, of a string's code points, or of a list's \
         values. `@handle` then reads and writes it as a queue.",
        )
        .example("(mkbf r0 (1 2))\n(ld @r0 3)\n(print @r0 @r0 @r0)\n;; out: 123"),
    Opcode::new("bfio", &[Form::new(&[OBJ, INT.named("mode")])], |b| {
        b.call(|context, args| {
            let mut buffer = context.array_mut(args.handle(0))?;
            let Some(mode) = MODES.iter().find(|mode| mode.value == args.value(1)) else {
                return Ok(Reply::flags(Flags::INVAL));
            };
            buffer.set_mode(mode.reads_from, mode.writes_to);
            Ok(Reply::none())
        });
    })
    .flags("inval for another mode")
    .help(
        "Chooses the ends that `@handle` writes and reads. `BFIO_QUEUE`: end, front. \
         `BFIO_RQUEUE`: front, end. `BFIO_STACK`: the end. `BFIO_RSTACK`: the front.",
    )
    .example("(mkbf r0 (1 2 3))\n(bfio @r0 BFIO_STACK)\n(print @r0 @r0 @r0)\n;; out: 321"),
    Opcode::new("bfsz", &[Form::new(&[WR.integer(), OBJ])], |b| {
        let [buffer] = b.inputs();
        b.array_check(buffer);
        let len = b.array_len(buffer);
        b.flag(Flags::EMPTY, &[Test::new(len, Compare::Eq, 0)]);
        b.int_result(len);
    })
    .flags("V(size), and empty if it is 0")
    .help("Gives the number of items.")
    .example("(mkbf r0 \"thé\")\n(bfsz r1 @r0)\n(print r1)\n;; out: 3"),
    Opcode::new("bfrd", &[Form::new(&[WR, OBJ, INDEX])], |b| {
        let [buffer, index] = b.inputs();
        let value = read_at(b, buffer, index);
        b.int_result(value);
    })
    .flags(INDEXED_READ)
    .help("Reads the item at an index, from 0.")
    .example("(mkbf r0 (5 6 7))\n(bfrd r1 @r0 1)\n(print r1)\n;; out: 6"),
    Opcode::new("bfwr", &[Form::new(&[OBJ, INDEX, RD])], |b| {
        let [buffer, index, value] = b.inputs();
        b.require_reads();
        let out_of_range = is_out_of_range(b, buffer, index);
        b.flag(OUT_OF_RANGE, &[out_of_range]);
        b.array_set(buffer, index, value);
    })
    .flags("ov and inval out of range, and nothing changes")
    .help("Replaces the item at an index.")
    .example("(mkbf r0 \"cat\")\n(bfwr @r0 0 'b')\n(print (str @r0))\n;; out: bat"),
    Opcode::new("bfins", &[Form::new(&[OBJ, INDEX, RD])], |b| {
        b.call_with_unless_failed(|mut scope: Scope<'_, Allocates>, args| {
            let mut buffer = scope.array_mut(args.handle(0))?;
            let index = size(args.value(1));
            if index > buffer.len() {
                return Ok(Reply::flags(OUT_OF_RANGE));
            }
            buffer.splice(index..index, &[args.value(2)]).map(|()| Reply::none())
        });
    })
    .flags("ov and inval for an index above the size, and nothing changes")
    .help("Inserts an item before an index.")
    .example("(mkbf r0 \"cat\")\n(bfins @r0 2 'r')\n(print (str @r0))\n;; out: cart"),
    Opcode::new("bfrm", &[Form::new(&[WR, OBJ, INDEX])], |b| {
        let [buffer, index] = b.inputs();
        let value = read_at(b, buffer, index);
        b.unless_failed(|b| {
            b.helper(&[buffer, index], |context, args| {
                let [buffer, index] = args.values();
                context
                    .array_mut(Handle::new(buffer))?
                    .splice(size(index)..size(index) + 1, &[])
                    .map(|()| Reply::none())
            });
        });
        b.int_result(value);
    })
    .flags(INDEXED_READ)
    .help("Takes out the item at an index, and closes the gap.")
    .example(
        "(mkbf r0 \"cart\")\n(bfrm r1 @r0 2)\n(print (char r1) \" \" (str @r0))\n;; out: r cat",
    ),
    Opcode::new("bfpush", &[Form::new(&[OBJ, RD])], |b| push(b, End::Back))
        .help("Adds an item at the end.")
        .example("(mkbf r0 \"to\")\n(bfpush @r0 'p')\n(print (str @r0))\n;; out: top"),
    Opcode::new("bfrpush", &[Form::new(&[OBJ, RD])], |b| push(b, End::Front))
        .help("Adds an item at the front.")
        .example("(mkbf r0 \"top\")\n(bfrpush @r0 's')\n(print (str @r0))\n;; out: stop"),
    Opcode::new("bfpop", &[Form::new(&[WR, OBJ])], |b| pop(b, End::Back))
        .flags(POP)
        .help("Takes the last item.")
        .example("(mkbf r0 (1 2 3))\n(bfpop r1 @r0)\n(print r1)\n;; out: 3"),
    Opcode::new("bfrpop", &[Form::new(&[WR, OBJ])], |b| pop(b, End::Front))
        .flags(POP)
        .help("Takes the first item.")
        .example("(mkbf r0 (1 2 3))\n(bfrpop r1 @r0)\n(print r1)\n;; out: 1"),
    Opcode::new("bfpeek", &[Form::new(&[WR, OBJ])], |b| {
        let [buffer] = b.inputs();
        let value = b.array_peek(buffer);
        b.int_result(value);
    })
    .flags(POP)
    .help("Gives what a read of `@handle` would, but leaves it in the buffer.")
    .example("(mkbf r0 (8 9))\n(bfpeek r1 @r0)\n(print r1 @r0)\n;; out: 88"),
];

/// Each form is a function of its own, since programs make buffers by the million.
fn make(b: &mut Builder<'_>) {
    type Making<'a> = Scope<'a, Allocates>;
    if let Some(text) = b.literal(b.count() - 1) {
        let items: Box<[u64]> = text.chars().map(u64::from).collect();
        b.call_with(move |mut scope: Making<'_>, _| scope.create_array(&items).map(Reply::handle));
    } else if b.count() == 1 {
        b.call_with(|mut scope: Making<'_>, _| scope.create_zeroed(0).map(Reply::handle));
    } else if b.form() == 0 {
        b.call_with(|mut scope: Making<'_>, args| {
            let [count] = args.values();
            scope.create_zeroed(size(count)).map(Reply::handle)
        });
    } else {
        b.call_with(|mut scope: Making<'_>, args| {
            scope.create_array(args.list(1)).map(Reply::handle)
        });
    }
}

fn is_out_of_range(b: &mut Builder<'_>, buffer: Value, index: Value) -> Test {
    Test::new(index, Compare::UGe, b.array_len(buffer))
}

fn read_at(b: &mut Builder<'_>, buffer: Value, index: Value) -> Value {
    let out_of_range = is_out_of_range(b, buffer, index);
    b.fail_read(OUT_OF_RANGE, out_of_range);
    b.array_get(buffer, index)
}

fn push(b: &mut Builder<'_>, end: End) {
    let [buffer, value] = b.inputs();
    b.require_reads();
    b.array_push(buffer, end, value);
}

fn pop(b: &mut Builder<'_>, end: End) {
    let [buffer] = b.inputs();
    let value = b.array_pop(buffer, end);
    b.int_result(value);
}
