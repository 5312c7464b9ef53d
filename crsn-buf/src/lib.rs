//! Buffers and maps for the Croissant virtual microcomputer.

mod index;
mod items;
mod key;
mod lists;
mod map;
mod map_opcodes;
mod ranks;
mod sort;
mod statics;
mod whole;

use crsn::Extension;

/// The instructions, and the `BFIO_` and `SORT_` constants.
pub fn extension() -> Extension {
    let extension = Extension::new("buffers")
        .reports_handles()
        .gives_way_except(include_str!("reserved.txt"))
        .names_all_flags()
        .opcodes(items::OPCODES)
        .opcodes(whole::OPCODES)
        .opcodes(sort::OPCODES)
        .opcodes(statics::OPCODES)
        .opcodes(map_opcodes::OPCODES)
        .opcodes(lists::OPCODES)
        .maps(lists::create_map);
    let modes = items::MODES.iter().map(|mode| (mode.name, mode.value));
    let constants = modes.chain(sort::CONSTANTS);
    constants.fold(extension, |extension, (name, value)| extension.constant(name, value))
}
