//! Circular and hyperbolic functions.

use crsn::extension::{FLOAT, Form, Opcode, WR};

use crate::float::{F, UNARY, function};

pub(crate) const OPCODES: &[Opcode] = &[
    Opcode::new("fsin", UNARY, function!(|x| x.sin()))
        .flags(F)
        .help("Gives the sine of an angle in radians.")
        .example("(fsin r0 1.0)\n(print (float r0 4))\n;; out: 0.8415"),
    Opcode::new("fcos", UNARY, function!(|x| x.cos()))
        .flags(F)
        .help("Gives the cosine of an angle in radians.")
        .example("(fcos r0 1.0)\n(print (float r0 4))\n;; out: 0.5403"),
    Opcode::new("ftan", UNARY, function!(|x| x.tan()))
        .flags(F)
        .help("Gives the tangent of an angle in radians.")
        .example("(ftan r0 1.0)\n(print (float r0 4))\n;; out: 1.5574"),
    Opcode::new("fcot", UNARY, function!(|x| x.tan().recip()))
        .flags(F)
        .help("Gives the cotangent, 1/tan x.")
        .example("(fcot r0 1.0)\n(print (float r0 4))\n;; out: 0.6421"),
    Opcode::new("fasin", UNARY, function!(|x| x.asin()))
        .flags(F)
        .help("Gives the arcsine, in radians.")
        .example("(fasin r0 0.5)\n(print (float r0 4))\n;; out: 0.5236"),
    Opcode::new("facos", UNARY, function!(|x| x.acos()))
        .flags(F)
        .help("Gives the arccosine, in radians.")
        .example("(facos r0 0.5)\n(print (float r0 4))\n;; out: 1.0472"),
    Opcode::new("fatan", UNARY, function!(|x| x.atan()))
        .flags(F)
        .help("Gives the arctangent, in radians.")
        .example("(fatan r0 0.5)\n(print (float r0 4))\n;; out: 0.4636"),
    Opcode::new("facot", UNARY, function!(|x| x.recip().atan()))
        .flags(F)
        .help("Gives the arccotangent, atan(1/x).")
        .example("(facot r0 0.5)\n(print (float r0 4))\n;; out: 1.1071"),
    Opcode::new(
        "fatan2",
        &[Form::new(&[WR.float(), FLOAT.named("y"), FLOAT.named("x")]).or_short()],
        function!(|y, x| y.atan2(x)),
    )
    .flags(F)
    .help("Gives the angle of the point x, y, from -PI to PI.")
    .example("(fatan2 r0 1.0 -1.0)\n(print (float r0 4))\n;; out: 2.3562"),
    Opcode::new("fsinh", UNARY, function!(|x| x.sinh()))
        .flags(F)
        .help("Gives the hyperbolic sine.")
        .example("(fsinh r0 1.0)\n(print (float r0 4))\n;; out: 1.1752"),
    Opcode::new("fcosh", UNARY, function!(|x| x.cosh()))
        .flags(F)
        .help("Gives the hyperbolic cosine.")
        .example("(fcosh r0 1.0)\n(print (float r0 4))\n;; out: 1.5431"),
    Opcode::new("ftanh", UNARY, function!(|x| x.tanh()))
        .flags(F)
        .help("Gives the hyperbolic tangent.")
        .example("(ftanh r0 1.0)\n(print (float r0 4))\n;; out: 0.7616"),
    Opcode::new("fcoth", UNARY, function!(|x| x.tanh().recip()))
        .flags(F)
        .help("Gives the hyperbolic cotangent, 1/tanh x.")
        .example("(fcoth r0 1.0)\n(print (float r0 4))\n;; out: 1.3130"),
    // The standard library's own inverses lose precision, or overflow, at the ends of their ranges.
    Opcode::new("fasinh", UNARY, function!(|x| libm::asinh(x)))
        .flags(F)
        .help("Gives the inverse hyperbolic sine.")
        .example("(fasinh r0 2.0)\n(print (float r0 4))\n;; out: 1.4436"),
    Opcode::new("facosh", UNARY, function!(|x| libm::acosh(x)))
        .flags(F)
        .help("Gives the inverse hyperbolic cosine.")
        .example("(facosh r0 2.0)\n(print (float r0 4))\n;; out: 1.3170"),
    Opcode::new("fatanh", UNARY, function!(|x| libm::atanh(x)))
        .flags(F)
        .help("Gives the inverse hyperbolic tangent.")
        .example("(fatanh r0 0.5)\n(print (float r0 4))\n;; out: 0.5493"),
    Opcode::new("facoth", UNARY, function!(|x| libm::atanh(x.recip())))
        .flags(F)
        .help("Gives the inverse hyperbolic cotangent, atanh(1/x).")
        .example("(facoth r0 2.0)\n(print (float r0 4))\n;; out: 0.5493"),
];
