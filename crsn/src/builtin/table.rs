//! All the built-in rows as one extension.

use super::{control, data, directives, tasks};
use crate::opcode::Extension;

pub(crate) fn extension() -> Extension {
    let with_types =
        data::TYPES.iter().fold(Extension::new("built-in"), |extension, &(name, found)| {
            extension.constant(name, found as u64)
        });
    with_types
        .reports_handles()
        .gives_way_except(include_str!("reserved.txt"))
        .names_all_flags()
        .opcodes(directives::OPCODES)
        .opcodes(control::OPCODES)
        .opcodes(data::OPCODES)
        .opcodes(tasks::OPCODES)
}
