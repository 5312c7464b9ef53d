//! The terminal: keys, line editing, the cursor and colours, and putting back what a program has
//! changed.

mod changes;
mod display;
mod editor;
mod keyboard;
mod keys;
mod mode;
mod signal_keys;
mod state;

use crsn::Extension;

pub use changes::{resume_terminal, suspend_terminal};
pub(crate) use state::Terminal;
pub use state::TerminalHook;

pub(crate) fn register(extension: Extension) -> Extension {
    let extension =
        extension.opcodes(keyboard::OPCODES).opcodes(editor::OPCODES).opcodes(display::OPCODES);
    keys::constants().fold(extension, |extension, (name, value)| extension.constant(name, value))
}
