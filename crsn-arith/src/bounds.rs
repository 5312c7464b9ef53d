//! The lower and the higher of two numbers, and keeping one within a range.

use crsn::extension::Compare::{FGt, FLt, SGt, SLt, Unordered};
use crsn::extension::{Builder, Compare, FLOAT, Form, INT, Opcode, Test, Value, WR};

use crate::float::{self, F};
use crate::integer::{self, V};

const CLAMP: &[Form] =
    &[Form::new(&[WR.integer(), INT, INT.named("low"), INT.named("high")]).or_short()];
const FLOAT_CLAMP: &[Form] =
    &[Form::new(&[WR.float(), FLOAT, FLOAT.named("low"), FLOAT.named("high")]).or_short()];

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("min", integer::BINARY, |b| integer_extreme(b, SLt))
        .flags(V)
        .help("Gives the lower of two signed integers.")
        .example("(min r0 3 -2)\n(print r0)\n;; out: -2"),
    Opcode::new("max", integer::BINARY, |b| integer_extreme(b, SGt))
        .flags(V)
        .help("Gives the higher of two signed integers.")
        .example("(max r0 3 -2)\n(print r0)\n;; out: 3"),
    Opcode::new("clamp", CLAMP, |b| {
        let result = clamp(b, SLt, SGt);
        b.int_result(result);
    })
    .flags(V)
    .help(
        "Keeps a signed integer within a range, both ends included. If `low` is above `high`, it \
         gives `high`.",
    )
    .example("(ld r0 120)\n(clamp r0 0 100)\n(print r0)\n;; out: 100"),
    Opcode::new("fmin", float::BINARY, |b| float_extreme(b, FLt))
        .flags(F)
        .help("Gives the lower of two floats. Of a NaN and a number, it gives the number.")
        .example("(fmin r0 1.5 -0.5)\n(print (float r0))\n;; out: -0.5"),
    Opcode::new("fmax", float::BINARY, |b| float_extreme(b, FGt))
        .flags(F)
        .help("Gives the higher of two floats. Of a NaN and a number, it gives the number.")
        .example("(fmax r0 1.5 -0.5)\n(print (float r0))\n;; out: 1.5"),
    Opcode::new("fclamp", FLOAT_CLAMP, |b| {
        let result = clamp(b, FLt, FGt);
        b.float_result(result);
    })
    .flags(F)
    .help(
        "Keeps a float within a range, as `clamp` does. A NaN stays one, and an end that is NaN \
         sets no bound.",
    )
    .example("(fclamp r0 -0.25 0.0 1.0)\n(print (float r0))\n;; out: 0.0"),
];

/// `y` if it compares so to `x`, and else `x`.
fn prefer(b: &mut Builder<'_>, y: Value, compare: Compare, x: Value) -> Value {
    b.select(Test::new(y, compare, x), y, x)
}

fn integer_extreme(b: &mut Builder<'_>, beyond: Compare) {
    let [x, y] = b.inputs();
    let result = prefer(b, y, beyond, x);
    b.int_result(result);
}

fn float_extreme(b: &mut Builder<'_>, beyond: Compare) {
    let [x, y] = b.inputs();
    // No comparison with a NaN holds, so this much already passes over a NaN in `y`.
    let extreme = prefer(b, y, beyond, x);
    let result = b.select(Test::new(x, Unordered, x), y, extreme);
    b.float_result(result);
}

fn clamp(b: &mut Builder<'_>, lower: Compare, greater: Compare) -> Value {
    let [x, low, high] = b.inputs();
    let raised = prefer(b, low, greater, x);
    prefer(b, high, lower, raised)
}
