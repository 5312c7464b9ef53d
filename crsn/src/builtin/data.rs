//! Moving values about.

use super::sequence;
use crate::ir::{Binary, Reg, Val};
use crate::opcode::{
    Builder, Form, INT, LIST, LOADED, OBJ, Opcode, RD, RW, Role, SINK, STRING, Value, WR,
};
use crate::operand::{Operand, Place};
use crate::runtime::{Handle, ObjectType, Reads, Reply, Scope};

pub(super) const OPCODES: &[Opcode] = &[
    Opcode::new("ld", &[Form::new(&[WR, LOADED])], |b| {
        let value = b.read(1);
        b.int_result(value);
    })
    .flags("V(value)")
    .role(Role::Copy)
    .help("Copies a value. Into a register it can also load a string, as a constant buffer.")
    .example("(ld r0 42)\n(print r0)\n;; out: 42"),
    Opcode::new("ldXX", &[Form::new(&[WR.bits(), RD.sliced(), RD.sliced()]).or_short()], |b| {
        let [whole, source] = b.inputs();
        let bits = b.slice(source, 2);
        let result = replace_slice(b, whole, 1, bits);
        b.int_result(result);
    })
    .widths(1..=64)
    .flags("V(whole result)")
    .help(
        "Gives the first value with XX of its bits replaced by XX bits of the second, each \
         at its offset.",
    )
    .example("(ld r0 0x1111)\n(ld8 r0:8 0xab)\n(print (hex r0))\n;; out: ab11"),
    Opcode::new("ldn", &[Form::new(&[WR, RD, INT.named("count")])], sequence::load_repeatedly)
        .flags("of the last `ld`; none if the count is 0")
        .help("Reads the count, then does that many `ld`, stopping after one that fails.")
        .example("(ldn @cout '=' 5)\n(print)\n;; out: ====="),
    Opcode::new(
        "lds",
        &[Form::new(&[SINK, LIST]), Form::new(&[SINK, STRING]), Form::new(&[SINK, OBJ])],
        sequence::load_sequence,
    )
    .flags("of the last `ld`; from a stream, those of the failure that ended it")
    .help(
        "Does one `ld` for each item of a list, a string or a buffer, which keeps its items. \
         Copies a stream until a read or a write fails.",
    )
    .example("(lds @cout \"hi\")\n(lds @cout ('!' 10))\n;; out: hi!"),
    Opcode::new("xch", &[Form::new(&[RW, RW])], |b| {
        let [first, second] = b.inputs();
        b.write(0, second);
        b.write(1, first);
    })
    .role(Role::Swap)
    .help("Swaps two values.")
    .example("(ld r0 1)\n(xch r0 r1)\n(print r0 r1)\n;; out: 01"),
    Opcode::new("xchXX", &[Form::new(&[RW.sliced().bits(), RW.sliced().bits()])], exchange_slices)
        .widths(1..=64)
        .help(
            "Swaps XX bits of two values, each at its offset. Both may be in one register; the \
             second is stored last.",
        )
        .example("(ld r0 0x12)\n(xch4 r0 r0:4)\n(print (hex r0))\n;; out: 21"),
    Opcode::new("stf", &[Form::new(&[WR.integer()])], |b| b.write(0, Value(Val::Reg(Reg::FLAGS))))
        .keeps_flags()
        .reads_flags()
        .help("Stores the flags as bits 0 to 11: eq lt gt z pos neg ov inval c full empty eof.")
        .example("(cmp 1 2)\n(stf r0)\n(print (bin r0))\n;; out: 10"),
    Opcode::new("ldf", &[Form::new(&[RD])], |b| {
        let bits = b.read(0);
        b.add_flags(bits.0);
    })
    .flags("the value's low 12 bits")
    .may_miss()
    .help("Sets the flags from a value, as `stf` stored them.")
    .example("(ldf 0b100 (gt? (print \"greater\")))\n;; out: greater"),
    Opcode::new("del", &[Form::new(&[OBJ])], delete)
        .flags("inval for a standard stream or another object that every machine has")
        .role(Role::Delete)
        .fails_if("a constant or a standard stream cannot be deleted")
        .help(
            "Frees an object: closes a file, stops a coroutine or a timer. Its handle is never \
             given out again.",
        )
        .example("(mkbf r0)\n(del @r0)\n(ld @r0 1) ; allow\n;; status: 1\n;; err: deleted"),
    Opcode::new("gc", &[Form::new(&[])], |b| {
        b.call(|context, _| {
            context.start_collecting();
            Ok(Reply::none())
        });
    })
    .starts_collector()
    .help(
        "Frees the objects whose handle is in no register, variable or reachable object, now and \
         from here on. `del` still works.",
    )
    .example("(gc)\n(mkbf r0 \"lost\")\n(mkbf r0 \"kept\")\n(print (str @r0))\n;; out: kept"),
    Opcode::new("type", &[Form::new(&[WR.integer(), RD])], |b| {
        b.call_with(|scope: Scope<'_, Reads>, args| {
            Ok(Reply::int(scope.type_of(args.handle(1)).map_or(0, |found| found as u64)))
        });
    })
    .flags("V(result)")
    .role(Role::Inspect)
    .help(
        "Tells what a value is the handle of: `TYPE_BUFFER`, `TYPE_MAP`, `TYPE_STREAM` (a file, a \
         port or a standard stream), `TYPE_COROUTINE` (a timer too) or `TYPE_OTHER`. It gives 0 \
         for a value that is no live handle.",
    )
    .example("(mkbf r0)\n(del @r0)\n(type r1 r0 (z? (print \"gone\")))\n;; out: gone"),
];

pub(super) const TYPES: [(&str, ObjectType); 5] = [
    ("TYPE_BUFFER", ObjectType::Buffer),
    ("TYPE_MAP", ObjectType::Map),
    ("TYPE_STREAM", ObjectType::Stream),
    ("TYPE_COROUTINE", ObjectType::Coroutine),
    ("TYPE_OTHER", ObjectType::Other),
];

/// `whole` with `bits` at the offset of an operand.
fn replace_slice(b: &mut Builder<'_>, whole: Value, position: usize, bits: Value) -> Value {
    let offset = b.offset(position);
    let kept = b.binary(Binary::And, whole, !(b.width_mask() << offset));
    let moved = b.binary(Binary::Shl, bits, u64::from(offset));
    b.binary(Binary::Or, kept, moved)
}

fn exchange_slices(b: &mut Builder<'_>) {
    let [first, second] = b.inputs();
    let first_bits = b.slice(first, 0);
    let second_bits = b.slice(second, 1);
    let new_first = replace_slice(b, first, 0, second_bits);
    let is_one_register = match b.operands[..] {
        [Operand::Value(Place::Register(x), _), Operand::Value(Place::Register(y), _)] => x == y,
        _ => false,
    };
    let new_second =
        replace_slice(b, if is_one_register { new_first } else { second }, 1, first_bits);
    b.write(0, new_first);
    b.write(1, new_second);
}

fn delete(b: &mut Builder<'_>) {
    b.call(|context, args| {
        let [handle] = args.values();
        context.delete(Handle::new(handle)).map(Reply::flags)
    });
}
