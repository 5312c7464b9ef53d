//! S-expressions that remember where they stood.
//!
//! The `sexp` crate is not used for this: it has no spans, breaks on `' '`, `'('` and `';'`, reads
//! `"r0"` as `r0`, and turns 2^64-1 into a float.

pub(crate) mod literal;
mod reader;
mod recovery;
mod tree;

pub use literal::{parse_float, parse_integer};
pub use reader::read;
pub(crate) use reader::read_file;
pub(crate) use tree::Kind;
pub use tree::{MAX_NESTING, Sexp, forms};
