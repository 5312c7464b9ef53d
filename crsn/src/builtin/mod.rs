//! The built-in instructions. They are rows of a table like any extension's.

mod control;
mod data;
mod directives;
mod sequence;
mod table;
mod tasks;

pub(crate) use control::JUMP;
pub(crate) use directives::{BARRIER_CLOSE, BARRIER_OPEN, ROUTINE_ENTRY};

pub(crate) use table::extension;
