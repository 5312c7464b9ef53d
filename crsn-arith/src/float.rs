//! Comparing, converting and calculating with floats.

use crsn::Flags;
use crsn::extension::Compare::{FEq, FGe, FGt, FLt, Unordered};
use crsn::extension::{Binary, Builder, FLOAT, Form, INT, Opcode, Test, Unary, WR};

use crate::integer::{order, place_in_range};

pub(crate) const UNARY: &[Form] = &[Form::new(&[WR.float(), FLOAT]).or_short()];
pub(crate) const BINARY: &[Form] = &[Form::new(&[WR.float(), FLOAT, FLOAT]).or_short()];
const ROUNDING: &[Form] = &[Form::new(&[WR.integer(), FLOAT]).or_short()];
pub(crate) const F: &str = "F(result)";
const TO_INTEGER: &str = "V(result), and ov if it saturates; NaN gives 0 with z and inval";

/// Lowers a float instruction to a Rust function of its one or two values.
macro_rules! function {
    (|$x:ident| $body:expr) => {
        |b| {
            let [x] = b.inputs();
            let result = b.pure(
                |x, _| {
                    let $x = f64::from_bits(x);
                    f64::to_bits($body)
                },
                x,
                x,
            );
            b.float_result(result);
        }
    };
    (|$x:ident, $y:ident| $body:expr) => {
        |b| {
            let [x, y] = b.inputs();
            let result = b.pure(
                |x, y| {
                    let $x = f64::from_bits(x);
                    let $y = f64::from_bits(y);
                    f64::to_bits($body)
                },
                x,
                y,
            );
            b.float_result(result);
        }
    };
}
pub(crate) use function;

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("itf", &[Form::new(&[WR.float(), INT]).or_short()], |b| {
        unary(b, Unary::IntToFloat)
    })
    .flags(F)
    .help("Converts a signed integer to a float.")
    .example("(itf r0 -3)\n(print (float r0))\n;; out: -3.0"),
    Opcode::new("fti", ROUNDING, |b| to_integer(b, Unary::FRound))
        .flags(TO_INTEGER)
        .help("Rounds a float to the nearest signed integer, halves away from zero.")
        .example("(fti r0 2.5)\n(print r0)\n;; out: 3"),
    Opcode::new("ftic", ROUNDING, |b| to_integer(b, Unary::FCeil))
        .flags(TO_INTEGER)
        .help("Rounds a float up to a signed integer.")
        .example("(ftic r0 2.1)\n(print r0)\n;; out: 3"),
    Opcode::new("ftif", ROUNDING, |b| to_integer(b, Unary::FFloor))
        .flags(TO_INTEGER)
        .help("Rounds a float down to a signed integer.")
        .example("(ftif r0 -2.1)\n(print r0)\n;; out: -3"),
    Opcode::new("ftst", &[Form::new(&[FLOAT])], |b| {
        let value = b.read(0);
        b.float_flags(value);
    })
    .flags("F(value)")
    .help("Tests a float's sign, and whether it is infinite or NaN.")
    .example("(fdiv r0 1.0 0.0)\n(ftst r0 (ov? (print \"infinite\")))\n;; out: infinite"),
    Opcode::new("fcmp", &[Form::new(&[FLOAT, FLOAT])], |b| {
        let [x, y] = b.inputs();
        b.flag(Flags::INVAL, &[Test::new(x, Unordered, y)]);
        order(b, [x, y], [FLt, FEq, FGt]);
        b.float_flags(x);
    })
    .flags("eq, lt or gt; with eq also F(value); inval alone if either is NaN")
    .help("Compares two floats.")
    .example("(fcmp -0.5 0.25 (lt? (print \"lower\")))\n;; out: lower"),
    Opcode::new("fcmpr", &[Form::new(&[FLOAT, FLOAT.named("min"), FLOAT.named("max")])], |b| {
        let [value, min, max] = b.inputs();
        for has_nan in [Test::new(value, Unordered, min), Test::new(max, Unordered, max)] {
            b.flag(Flags::INVAL, &[has_nan]);
            b.require(!has_nan);
        }
        place_in_range(b, [value, min, max], FLt, FGt);
        b.float_flags(value);
    })
    .flags("lt below min, else gt above max, else eq; and F(value); inval alone if any is NaN")
    .help("Tests whether a float is in a range, both ends included.")
    .example("(fcmpr 0.5 0.0 1.0 (eq? (print \"inside\")))\n;; out: inside"),
    Opcode::new("fadd", BINARY, |b| binary(b, Binary::FAdd))
        .flags(F)
        .help("Adds floats.")
        .example("(fadd r0 1.5 2.25)\n(print (float r0))\n;; out: 3.75"),
    Opcode::new("fsub", BINARY, |b| binary(b, Binary::FSub))
        .flags(F)
        .help("Subtracts the second float from the first.")
        .example("(fsub r0 1.5 2.25)\n(print (float r0))\n;; out: -0.75"),
    Opcode::new("fmul", BINARY, |b| binary(b, Binary::FMul))
        .flags(F)
        .help("Multiplies floats.")
        .example("(fmul r0 1.5 4.0)\n(print (float r0))\n;; out: 6.0"),
    Opcode::new(
        "fdiv",
        &[
            Form::new(&[WR.float(), FLOAT, FLOAT]).or_short(),
            Form::new(&[WR.float(), WR.float().named("remainder"), FLOAT, FLOAT]),
        ],
        |b| {
            let [x, y] = b.inputs();
            let quotient = b.binary(Binary::FDiv, x, y);
            b.float_result(quotient);
            if b.count() == 4 {
                let remainder = b.pure(remainder, x, y);
                b.write(1, remainder);
            }
        },
    )
    .flags("F(quotient)")
    .help(
        "Divides floats, and can also give `fmod`'s remainder. A zero divisor gives an infinity \
         or NaN.",
    )
    .example("(fdiv r0 r1 7.0 2.0)\n(print (float r0) \" \" (float r1))\n;; out: 3.5 1.0"),
    Opcode::new("fmod", BINARY, |b| {
        let [x, y] = b.inputs();
        let remainder = b.pure(remainder, x, y);
        b.float_result(remainder);
    })
    .flags(F)
    .help("Gives the remainder of a float division. It has the dividend's sign.")
    .example("(fmod r0 -7.5 2.0)\n(print (float r0))\n;; out: -1.5"),
    Opcode::new("fneg", UNARY, |b| {
        const SIGN_BIT: u64 = 1 << 63;
        let [x] = b.inputs();
        let opposite = b.binary(Binary::Xor, x, SIGN_BIT);
        b.float_result(opposite);
    })
    .flags(F)
    .help("Changes a float's sign, that of 0.0 too.")
    .example("(fneg r0 1.5)\n(print (float r0))\n;; out: -1.5"),
    Opcode::new("fabs", UNARY, |b| unary(b, Unary::FAbs))
        .flags(F)
        .help("Gives a float's magnitude.")
        .example("(fabs r0 -1.5)\n(print (float r0))\n;; out: 1.5"),
    Opcode::new("fsgn", UNARY, function!(|x| if x == 0.0 { 0.0 } else { x.signum() }))
        .flags(F)
        .help("Gives a float's sign: -1.0, 0.0, 1.0, or NaN for NaN.")
        .example("(fsgn r0 -1.5)\n(print (float r0))\n;; out: -1.0"),
    Opcode::new("fsqrt", UNARY, |b| unary(b, Unary::FSqrt))
        .flags(F)
        .help("Gives the square root.")
        .example("(fsqrt r0 6.25)\n(print (float r0))\n;; out: 2.5"),
    Opcode::new(
        "fpow",
        &[Form::new(&[WR.float(), FLOAT, FLOAT.named("exponent")]).or_short()],
        function!(|x, y| x.powf(y)),
    )
    .flags(F)
    .help("Raises a float to a power.")
    .example("(fpow r0 2.0 -2.0)\n(print (float r0))\n;; out: 0.25"),
    Opcode::new(
        "froot",
        &[Form::new(&[WR.float(), FLOAT, FLOAT.named("n")]).or_short()],
        function!(|x, n| root(x, n)),
    )
    .flags(F)
    .help(
        "Gives the nth root. For a negative value and an odd whole n, that is the negative \
         root.",
    )
    .example("(froot r0 -8.0 3.0)\n(print (float r0 1))\n;; out: -2.0"),
    Opcode::new("fhyp", BINARY, function!(|x, y| x.hypot(y)))
        .flags(F)
        .help("Gives the hypotenuse: the square root of the sum of the squares.")
        .example("(fhyp r0 3.0 4.0)\n(print (float r0))\n;; out: 5.0"),
    Opcode::new("fexp", UNARY, function!(|x| x.exp()))
        .flags(F)
        .help("Raises e to a power.")
        .example("(fexp r0 1.0)\n(print (float r0 3))\n;; out: 2.718"),
    Opcode::new("fln", UNARY, function!(|x| x.ln()))
        .flags(F)
        .help("Gives the natural logarithm.")
        .example("(fln r0 E)\n(print (float r0 3))\n;; out: 1.000"),
];

fn unary(b: &mut Builder<'_>, op: Unary) {
    let [x] = b.inputs();
    let result = b.unary(op, x);
    b.float_result(result);
}

fn binary(b: &mut Builder<'_>, op: Binary) {
    let [x, y] = b.inputs();
    let result = b.binary(op, x, y);
    b.float_result(result);
}

fn to_integer(b: &mut Builder<'_>, rounding: Unary) {
    const TWO_TO_THE_63: f64 = -(i64::MIN as f64);
    let [x] = b.inputs();
    let whole = b.unary(rounding, x);
    let integer = b.unary(Unary::FloatToInt, whole);
    b.flag(Flags::OV, &[Test::new(whole, FGe, TWO_TO_THE_63)]);
    b.flag(Flags::OV, &[Test::new(whole, FLt, -TWO_TO_THE_63)]);
    b.flag(Flags::INVAL, &[Test::new(whole, Unordered, whole)]);
    b.int_result(integer);
}

fn remainder(x: u64, y: u64) -> u64 {
    (f64::from_bits(x) % f64::from_bits(y)).to_bits()
}

fn root(x: f64, n: f64) -> f64 {
    let is_odd = (n % 2.0).abs() == 1.0;
    if x < 0.0 && is_odd { -(-x).powf(n.recip()) } else { x.powf(n.recip()) }
}
