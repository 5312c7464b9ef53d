//! From the flat list to primitive operations, by running each instruction's row.

mod constant;
mod flow;
mod frame_cost;
mod registers;
mod strict;
mod units;

pub(crate) use constant::{NotConstant, evaluate};
pub(crate) use flow::{FlowFacts, successors};
pub(crate) use strict::Strictness;
pub(crate) use units::{Passes, lower};
