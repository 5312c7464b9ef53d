//! All the built-in rows as one extension.

use super::{control, data, directives, tasks};
use crate::opcode::Extension;

pub(crate) fn extension() -> Extension {
    Extension::new("built-in")
        .reports_handles()
        .gives_way_except(include_str!("reserved.txt"))
        .opcodes(directives::OPCODES)
        .opcodes(control::OPCODES)
        .opcodes(data::OPCODES)
        .opcodes(tasks::OPCODES)
}
