//! The formatter.

mod encode;
mod formatting;
mod layout;
mod loops;
mod macro_uses;
mod page;
mod tree;

pub use formatting::{Unformattable, format};
