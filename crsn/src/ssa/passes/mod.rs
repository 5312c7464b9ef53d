//! The passes over a graph. Each is one function in a file of its own.

mod dead_code;
mod exits;
mod hoisting;
mod natural_loop;
mod phis;
mod polls;
mod redundancy;
mod selects;
mod types;

pub(super) use dead_code::remove_dead_code;
pub(super) use exits::lower_exits;
pub(super) use hoisting::hoist_invariants;
pub(super) use phis::remove_trivial_phis;
pub(super) use polls::remove_needless_polls;
pub(super) use redundancy::remove_redundancy;
pub(super) use selects::convert_to_selects;
pub(super) use types::choose_types;
