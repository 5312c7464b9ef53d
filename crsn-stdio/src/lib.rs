//! Streams, printing and the terminal for the Croissant virtual microcomputer.
//!
//! A machine starts with no input and with its output thrown away; its host gives it streams with
//! [`set_input`], [`set_output`] and [`set_error`].

mod print;
mod process;
mod streams;

use crsn::Extension;

pub use process::{ProcessInput, connect_to_process};
pub use streams::{set_error, set_input, set_output};

/// The instructions, and the streams `cin`, `cout`, `cerr`, `cin_r` and `cout_r`.
pub fn extension() -> Extension {
    streams::register(Extension::new("stdio")).opcodes(print::OPCODES)
}
