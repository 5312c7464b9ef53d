//! The built-in instructions. They are rows of a table like any extension's.

mod control;
mod data;
mod directives;
mod sequence;
mod tasks;

pub(crate) use control::JUMP;
pub(crate) use directives::{BARRIER_CLOSE, BARRIER_OPEN, ROUTINE_ENTRY};

use crate::extension::Extension;

pub(crate) fn extension() -> Extension {
    Extension::new("built-in")
        .opcodes(directives::OPCODES)
        .opcodes(control::OPCODES)
        .opcodes(data::OPCODES)
        .opcodes(tasks::OPCODES)
}
