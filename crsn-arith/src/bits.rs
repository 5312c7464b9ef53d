//! Bitwise operations, shifts and bit slices.

use crsn::extension::{Binary, Builder, Form, INT, Opcode, RD, Unary, Value, WR};

use crate::integer::V;

const UNARY: &[Form] = &[Form::new(&[WR.bits(), RD]).or_short()];
const BINARY: &[Form] = &[Form::new(&[WR.bits(), RD, RD]).or_short()];
const SHIFT: &[Form] = &[Form::new(&[WR.bits(), RD, INT.named("count")]).or_short()];
const SLICE: &[Form] = &[Form::new(&[WR.bits(), RD.sliced()]).or_short()];

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("and", BINARY, |b| binary(b, Binary::And))
        .flags(V)
        .help("Keeps the bits that are set in both.")
        .example("(and r0 0b1100 0b1010)\n(print (bin r0))\n;; out: 1000"),
    Opcode::new("or", BINARY, |b| binary(b, Binary::Or))
        .flags(V)
        .help("Keeps the bits that are set in either.")
        .example("(or r0 0b1100 0b1010)\n(print (bin r0))\n;; out: 1110"),
    Opcode::new("xor", BINARY, |b| binary(b, Binary::Xor))
        .flags(V)
        .help("Keeps the bits that are set in just one.")
        .example("(xor r0 0b1100 0b1010)\n(print (bin r0))\n;; out: 110"),
    Opcode::new("cpl", UNARY, |b| unary(b, complement))
        .flags(V)
        .help("Flips every bit.")
        .example("(cpl r0 0)\n(print r0)\n;; out: -1"),
    Opcode::new("lsl", SHIFT, |b| binary(b, Binary::Shl))
        .flags(V)
        .help("Shifts left. A count of 64 or more gives 0.")
        .example("(lsl r0 1 4)\n(print r0)\n;; out: 16"),
    Opcode::new("asl", SHIFT, |b| binary(b, Binary::Shl))
        .flags(V)
        .help("Another name for `lsl`.")
        .example("(asl r0 -1 4)\n(print r0)\n;; out: -16"),
    Opcode::new("lsr", SHIFT, |b| binary(b, Binary::Shr))
        .flags(V)
        .help("Shifts right, filling with zeros. A count of 64 or more gives 0.")
        .example("(lsr r0 -1 60)\n(print r0)\n;; out: 15"),
    Opcode::new("asr", SHIFT, |b| binary(b, Binary::Sar))
        .flags(V)
        .help("Shifts right, filling with the sign. A count of 64 or more leaves only the sign.")
        .example("(asr r0 -16 2)\n(print r0)\n;; out: -4"),
    Opcode::new("rol", SHIFT, |b| binary(b, Binary::Rotl))
        .flags(V)
        .help("Rotates left, by the count modulo 64.")
        .example("(rol r0 0xf000000000000001 4)\n(print (hex r0))\n;; out: 1f"),
    Opcode::new("ror", SHIFT, |b| binary(b, Binary::Rotr))
        .flags(V)
        .help("Rotates right, by the count modulo 64.")
        .example("(ror r0 0x1f 4)\n(print (hex r0))\n;; out: f000000000000001"),
    Opcode::new("sw32", UNARY, |b| unary(b, |b, x| b.binary(Binary::Rotl, x, 32)))
        .flags(V)
        .help("Swaps the two 32-bit halves.")
        .example("(sw32 r0 0x11112222_33334444)\n(print (hex r0))\n;; out: 3333444411112222"),
    Opcode::new("sw16", UNARY, |b| {
        unary(b, |b, x| swap_neighbours(b, x, 16, 0x0000_ffff_0000_ffff))
    })
    .flags(V)
    .help("Swaps the 16-bit halves of each 32 bits.")
    .example("(sw16 r0 0x11112222_33334444)\n(print (hex r0))\n;; out: 2222111144443333"),
    Opcode::new("sw8", UNARY, |b| unary(b, |b, x| swap_neighbours(b, x, 8, 0x00ff_00ff_00ff_00ff)))
        .flags(V)
        .help("Swaps the bytes of each 16 bits.")
        .example("(sw8 r0 0x1122_3344)\n(print (hex r0))\n;; out: 22114433"),
    Opcode::new("rev", UNARY, |b| unary(b, |b, x| b.unary(Unary::SwapBytes, x)))
        .flags(V)
        .help("Reverses the order of the bytes.")
        .example("(rev r0 0x1122)\n(print (hex r0))\n;; out: 2211000000000000"),
    Opcode::new("rbit", UNARY, |b| unary(b, |b, x| b.unary(Unary::ReverseBits, x)))
        .flags(V)
        .help("Reverses the order of the bits.")
        .example("(rbit r0 1)\n(print (hex r0))\n;; out: 8000000000000000"),
    Opcode::new("clz", UNARY, |b| unary(b, |b, x| b.unary(Unary::LeadingZeros, x)))
        .flags(V)
        .help("Counts the leading zero bits.")
        .example("(clz r0 0xff)\n(print r0)\n;; out: 56"),
    Opcode::new("clzXX", SLICE, |b| unary(b, leading_zeros_of_slice))
        .widths(1..=64)
        .flags(V)
        .help(
            "Counts the leading zeros of XX bits at the offset. The count replaces the whole \
             destination.",
        )
        .example("(clz8 r0 0x0f00:8)\n(print r0)\n;; out: 4"),
    Opcode::new("clo", UNARY, |b| {
        unary(b, |b, x| {
            let flipped = complement(b, x);
            b.unary(Unary::LeadingZeros, flipped)
        });
    })
    .flags(V)
    .help("Counts the leading one bits.")
    .example("(clo r0 -256)\n(print r0)\n;; out: 56"),
    Opcode::new("cloXX", SLICE, |b| {
        unary(b, |b, x| {
            let flipped = complement(b, x);
            leading_zeros_of_slice(b, flipped)
        });
    })
    .widths(1..=64)
    .flags(V)
    .help(
        "Counts the leading ones of XX bits at the offset. The count replaces the whole \
         destination.",
    )
    .example("(clo8 r0 0xe0)\n(print r0)\n;; out: 3"),
    Opcode::new("seXX", UNARY, |b| {
        unary(b, |b, x| {
            let at_top = b.binary(Binary::Shl, x, unused_bits(b));
            b.binary(Binary::Sar, at_top, unused_bits(b))
        });
    })
    .widths(1..=63)
    .flags(V)
    .help("Extends the sign of the low XX bits to all 64.")
    .example("(se8 r0 0xfe)\n(print r0)\n;; out: -2"),
    Opcode::new("zeXX", SLICE, |b| unary(b, |b, x| b.slice(x, 1)))
        .widths(1..=64)
        .flags(V)
        .help("Gives XX bits at the offset, extended with zeros.")
        .example("(ze8 r0 #336699:8)\n(print (hex r0))\n;; out: 66"),
];

pub(crate) fn unary(b: &mut Builder<'_>, compute: fn(&mut Builder<'_>, Value) -> Value) {
    let [x] = b.inputs();
    let result = compute(b, x);
    b.int_result(result);
}

fn binary(b: &mut Builder<'_>, op: Binary) {
    let [x, y] = b.inputs();
    let result = b.binary(op, x, y);
    b.int_result(result);
}

fn complement(b: &mut Builder<'_>, x: Value) -> Value {
    b.binary(Binary::Xor, x, u64::MAX)
}

fn unused_bits(b: &Builder<'_>) -> u64 {
    (u64::BITS - b.width()).into()
}

fn leading_zeros_of_slice(b: &mut Builder<'_>, x: Value) -> Value {
    let slice = b.slice(x, 1);
    let zeros = b.unary(Unary::LeadingZeros, slice);
    b.binary(Binary::Sub, zeros, unused_bits(b))
}

/// Swaps each group of `bits` bits that `low_groups` marks with the group above it.
fn swap_neighbours(b: &mut Builder<'_>, x: Value, bits: u64, low_groups: u64) -> Value {
    let low = b.binary(Binary::And, x, low_groups);
    let high = b.binary(Binary::And, x, !low_groups);
    let raised = b.binary(Binary::Shl, low, bits);
    let lowered = b.binary(Binary::Shr, high, bits);
    b.binary(Binary::Or, raised, lowered)
}
