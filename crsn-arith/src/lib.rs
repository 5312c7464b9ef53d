//! Integer and float instructions for the Croissant virtual microcomputer.

mod bits;
mod bounds;
mod float;
mod float_text;
mod integer;
mod random;
mod text;
mod trigonometry;

use std::f64::consts;

use crsn::Extension;

pub use random::seed;

/// The instructions, and the constants `PI`, `PI_2`, `TAU` and `E`.
pub fn extension() -> Extension {
    Extension::new("arithmetic")
        .reports_handles()
        .gives_way_except(include_str!("reserved.txt"))
        .names_all_flags()
        .opcodes(integer::OPCODES)
        .opcodes(bits::OPCODES)
        .opcodes(float::OPCODES)
        .opcodes(bounds::OPCODES)
        .opcodes(trigonometry::OPCODES)
        .opcodes(random::OPCODES)
        .opcodes(text::OPCODES)
        .float_constant("PI", consts::PI)
        .float_constant("PI_2", consts::FRAC_PI_2)
        .float_constant("TAU", consts::TAU)
        .float_constant("E", consts::E)
}
