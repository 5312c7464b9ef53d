//! The built-in instructions. They are rows of a table like any extension's.

mod control;
mod counting;
mod data;
mod directives;
mod sequence;
mod table;
mod tasks;

pub(crate) use control::JUMP;
pub(crate) use counting::{FOR_NEXT, FOR_START, FOR_VALUE, stays_in_range};
pub(crate) use directives::{BARRIER_CLOSE, BARRIER_OPEN, ROUTINE_ENTRY};

pub(crate) use table::extension;
