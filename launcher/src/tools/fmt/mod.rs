//! `crsn fmt`

mod command;
mod encode;
mod formatting;
mod layout;
mod loops;
mod page;
mod tree;

pub(crate) use command::{Options, run};
pub(crate) use formatting::format;
