//! From primitive operations to a graph, by running them on values that stand for values.

mod arrays;
mod builder;
mod calls;
mod flow;
mod rust;
mod state;
mod walk;

pub(super) use builder::Loops;
pub(crate) use calls::{REGISTER_ARGUMENTS, RoutineEntry, SPILLED_IN_CALL};
pub(crate) use rust::SCRATCH_WORDS;
pub(crate) use state::Liveness;
pub(super) use walk::build;
