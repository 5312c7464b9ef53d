//! Comparing and calculating with integers.

use crsn::Flags;
use crsn::extension::Compare::{Eq, Ne, SGt, SLt, UGt, ULt};
use crsn::extension::{
    Binary, Builder, Compare, Form, INT, Opcode, RD, Test, UINT, Unary, Value, WR,
};

pub(crate) const UNARY: &[Form] = &[Form::new(&[WR.integer(), INT]).or_short()];
pub(crate) const BINARY: &[Form] = &[Form::new(&[WR.integer(), INT, INT]).or_short()];
const UNSIGNED_DIVISION: &[Form] =
    &[Form::new(&[WR.integer(), UINT, UINT.named("divisor")]).or_short()];
const SIGNED_DIVISION: &[Form] =
    &[Form::new(&[WR.integer(), INT, INT.named("divisor")]).or_short()];

pub(crate) const V: &str = "V(result)";
const V_AND_OVERFLOW: &str = "V(result), and ov if the unsigned result does not fit";
const BY_ZERO: &str = "the divisor is 0";
const V_OR_INVALID: &str = "V(result); for a zero divisor inval alone, and nothing is written";
const COMPARISON: &str = "eq, lt or gt; with eq also V(value)";
const RANGE: &str = "lt below the start, else gt above the end, else eq; and V(value)";

const MOST_NEGATIVE: u64 = i64::MIN.cast_unsigned();

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("tst", &[Form::new(&[RD])], |b| {
        let value = b.read(0);
        b.int_flags(value);
    })
    .flags("V(value)")
    .help("Tests whether a value is zero, positive or negative.")
    .example("(tst -5 (neg? (print \"negative\")))\n;; out: negative"),
    Opcode::new("cmp", &[Form::new(&[UINT, UINT])], |b| compare(b, ULt, UGt))
        .flags(COMPARISON)
        .help("Compares two unsigned integers.")
        .example("(cmp 2 3 (lt? (print \"lower\")))\n;; out: lower"),
    Opcode::new("icmp", &[Form::new(&[INT, INT])], |b| compare(b, SLt, SGt))
        .flags(COMPARISON)
        .help("Compares two signed integers.")
        .example("(icmp -1 0 (lt? (print \"lower\")))\n;; out: lower"),
    Opcode::new("rcmp", &[Form::new(&[UINT, UINT.named("start"), UINT.named("end")])], |b| {
        compare_range(b, ULt, UGt)
    })
    .flags(RANGE)
    .help("Tests whether an unsigned integer is in a range, both ends included.")
    .example("(rcmp '7' '0' '9' (eq? (print \"digit\")))\n;; out: digit"),
    Opcode::new("ircmp", &[Form::new(&[INT, INT.named("start"), INT.named("end")])], |b| {
        compare_range(b, SLt, SGt)
    })
    .flags(RANGE)
    .help("Tests whether a signed integer is in a range, both ends included.")
    .example("(ircmp 0 -5 5 (eq? (print \"inside\")))\n;; out: inside"),
    Opcode::new("add", BINARY, |b| {
        let [x, y] = b.inputs();
        let sum = b.binary(Binary::Add, x, y);
        b.flag(Flags::OV, &[Test::new(sum, ULt, y)]);
        b.int_result(sum);
    })
    .flags(V_AND_OVERFLOW)
    .help("Adds.")
    .example("(add r0 40 2)\n(print r0)\n;; out: 42"),
    Opcode::new("sub", BINARY, |b| {
        let [x, y] = b.inputs();
        let difference = b.binary(Binary::Sub, x, y);
        b.flag(Flags::OV, &[Test::new(x, ULt, y)]);
        b.int_result(difference);
    })
    .flags(V_AND_OVERFLOW)
    .help("Subtracts the second value from the first.")
    .example("(sub r0 2 5)\n(print r0)\n;; out: -3"),
    Opcode::new("mul", BINARY, |b| {
        let [x, y] = b.inputs();
        let upper = b.binary(Binary::MulHigh, x, y);
        let product = b.binary(Binary::Mul, x, y);
        b.flag(Flags::OV, &[Test::new(upper, Ne, 0)]);
        b.int_result(product);
    })
    .flags(V_AND_OVERFLOW)
    .help("Multiplies.")
    .example("(mul r0 6 7)\n(print r0)\n;; out: 42"),
    Opcode::new("pow", &[Form::new(&[WR.integer(), INT, INT.named("exponent")]).or_short()], |b| {
        let [base, exponent] = b.inputs();
        let overflows = b.pure(power_overflows, base, exponent);
        let power = b.pure(wrapping_power, base, exponent);
        b.flag(Flags::OV, &[Test::new(overflows, Ne, 0)]);
        b.int_result(power);
    })
    .flags(V_AND_OVERFLOW)
    .help("Raises to a power. 0 to the power 0 is 1.")
    .example("(pow r0 2 8)\n(print r0)\n;; out: 256"),
    Opcode::new("div", UNSIGNED_DIVISION, |b| _ = divide(b, Binary::UDiv))
        .flags(V_OR_INVALID)
        .fails_if(BY_ZERO)
        .help("Divides unsigned integers, rounding down.")
        .example("(div r0 17 5)\n(print r0)\n;; out: 3"),
    Opcode::new("mod", UNSIGNED_DIVISION, |b| _ = divide(b, Binary::URem))
        .flags(V_OR_INVALID)
        .fails_if(BY_ZERO)
        .help("Gives the remainder of an unsigned division.")
        .example("(mod r0 17 5)\n(print r0)\n;; out: 2"),
    Opcode::new(
        "divr",
        &[Form::new(&[WR.integer(), WR.integer().named("remainder"), UINT, UINT.named("divisor")])
            .or_short()],
        |b| {
            let [x, y] = divide(b, Binary::UDiv);
            let remainder = b.binary(Binary::URem, x, y);
            b.write(1, remainder);
        },
    )
    .flags("V(quotient); for a zero divisor inval alone, and nothing is written")
    .fails_if(BY_ZERO)
    .help("Gives the quotient and the remainder of an unsigned division.")
    .example("(divr r0 r1 17 5)\n(print r0 \" \" r1)\n;; out: 3 2"),
    Opcode::new("idiv", SIGNED_DIVISION, |b| {
        let [x, y] = divide(b, Binary::SDiv);
        b.flag(Flags::OV, &[Test::new(y, Eq, u64::MAX), Test::new(x, Eq, MOST_NEGATIVE)]);
    })
    .flags("as `div`, and ov for -2^63 by -1")
    .fails_if(BY_ZERO)
    .help("Divides signed integers, rounding towards zero.")
    .example("(idiv r0 -17 5)\n(print r0)\n;; out: -3"),
    Opcode::new("imod", SIGNED_DIVISION, |b| _ = divide(b, Binary::SRem))
        .flags(V_OR_INVALID)
        .fails_if(BY_ZERO)
        .help("Gives the remainder of a signed division. It has the dividend's sign.")
        .example("(imod r0 -17 5)\n(print r0)\n;; out: -2"),
    Opcode::new("neg", UNARY, |b| {
        let [x] = b.inputs();
        let opposite = b.binary(Binary::Sub, 0, x);
        b.int_result(opposite);
    })
    .flags(V)
    .help("Changes a signed integer's sign. -2^63 stays as it is.")
    .example("(neg r0 7)\n(print r0)\n;; out: -7"),
    Opcode::new("abs", UNARY, |b| {
        let [x] = b.inputs();
        let magnitude = b.unary(Unary::Abs, x);
        b.flag(Flags::OV, &[Test::new(magnitude, Eq, MOST_NEGATIVE)]);
        b.int_result(magnitude);
    })
    .flags("V(result), and ov for -2^63, which stays as it is")
    .help("Gives a signed integer's magnitude.")
    .example("(abs r0 -7)\n(print r0)\n;; out: 7"),
    Opcode::new("sgn", UNARY, |b| {
        let [x] = b.inputs();
        let minus_one_or_zero = b.binary(Binary::Sar, x, 63);
        let sign = b.select(Test::new(x, SGt, 0), 1, minus_one_or_zero);
        b.int_result(sign);
    })
    .flags(V)
    .help("Gives a signed integer's sign: -1, 0 or 1.")
    .example("(sgn r0 -7)\n(print r0)\n;; out: -1"),
];

/// Sets `lt`, `gt` or `eq`. What is built after this happens only for `eq`.
pub(crate) fn order(
    b: &mut Builder<'_>,
    [x, y]: [Value; 2],
    [lower, equal, greater]: [Compare; 3],
) {
    b.flag(Flags::LT, &[Test::new(x, lower, y)]);
    b.flag(Flags::GT, &[Test::new(x, greater, y)]);
    b.require(Test::new(x, equal, y));
    b.flag(Flags::EQ, &[]);
}

pub(crate) fn place_in_range(
    b: &mut Builder<'_>,
    [value, start, end]: [Value; 3],
    lower: Compare,
    greater: Compare,
) {
    let below = Test::new(value, lower, start);
    let above = Test::new(value, greater, end);
    b.flag(Flags::LT, &[below]);
    b.flag(Flags::GT, &[!below, above]);
    b.flag(Flags::EQ, &[!below, !above]);
}

fn compare(b: &mut Builder<'_>, lower: Compare, greater: Compare) {
    let values = b.inputs();
    order(b, values, [lower, Eq, greater]);
    b.int_flags(values[0]);
}

fn compare_range(b: &mut Builder<'_>, lower: Compare, greater: Compare) {
    let values = b.inputs();
    place_in_range(b, values, lower, greater);
    b.int_flags(values[0]);
}

/// Returns the dividend and the divisor. What is built after this happens only if the divisor is
/// not zero.
fn divide(b: &mut Builder<'_>, op: Binary) -> [Value; 2] {
    let [x, y] = b.inputs();
    let by_zero = Test::new(y, Eq, 0);
    let result = b.binary(op, x, y);
    b.flag(Flags::INVAL, &[by_zero]);
    b.require(!by_zero);
    b.int_result(result);
    [x, y]
}

fn wrapping_power(mut base: u64, mut exponent: u64) -> u64 {
    let mut power: u64 = 1;
    while exponent != 0 {
        if exponent % 2 == 1 {
            power = power.wrapping_mul(base);
        }
        base = base.wrapping_mul(base);
        exponent /= 2;
    }
    power
}

fn power_overflows(base: u64, exponent: u64) -> u64 {
    (base > 1 && num_traits::checked_pow(base, exponent.min(64) as usize).is_none()).into()
}
