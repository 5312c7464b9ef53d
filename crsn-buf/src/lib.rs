//! Buffers and maps for the Croissant virtual microcomputer.

mod index;
mod items;
mod key;
mod map;
mod map_opcodes;
mod ranks;
mod statics;
mod whole;

use crsn::Extension;

/// The instructions, and the `BFIO_` constants.
pub fn extension() -> Extension {
    let extension = Extension::new("buffers")
        .reports_handles()
        .gives_way_except(include_str!("reserved.txt"))
        .opcodes(items::OPCODES)
        .opcodes(whole::OPCODES)
        .opcodes(statics::OPCODES)
        .opcodes(map_opcodes::OPCODES);
    items::MODES.iter().fold(extension, |extension, mode| extension.constant(mode.name, mode.value))
}
