//! Streams, printing and the terminal for the Croissant virtual microcomputer.
//!
//! A machine starts with no input and with its output thrown away; its host gives it streams with
//! [`set_input`], [`set_output`] and [`set_error`].

mod color;
mod connect;
mod descriptors;
mod lines;
mod logging;
mod print;
mod process;
mod streams;
mod terminal;

use crsn::Extension;

pub use color::{ColorChoice, set_color};
pub use connect::{set_error, set_input, set_output};
pub use descriptors::ProcessInput;
pub use logging::{LogLevel, set_log_level};
pub use process::connect_to_process;
pub use terminal::TerminalHook;

// For Croissant's own crates, and not a stable API.
#[doc(hidden)]
pub use descriptors::ProcessOutput;
#[doc(hidden)]
pub use terminal::{resume_terminal, suspend_terminal};

/// The instructions, the `TM_` constants, and the streams `cin`, `cout`, `cerr`, `cin_r` and
/// `cout_r`.
pub fn extension() -> Extension {
    let extension = Extension::new("stdio")
        .reports_handles()
        .gives_way_except(include_str!("reserved.txt"))
        .names_all_flags()
        .opcodes(print::OPCODES)
        .opcodes(lines::OPCODES)
        .opcodes(logging::OPCODES);
    terminal::register(streams::register(extension))
}
