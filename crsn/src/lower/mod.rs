//! From the flat list to primitive operations, by running each instruction's row.

mod constant;
mod flow;
mod registers;
mod units;

pub(crate) use constant::{NotConstant, evaluate};
pub(crate) use flow::{FlowFacts, successors};
pub(crate) use units::{Passes, lower};
