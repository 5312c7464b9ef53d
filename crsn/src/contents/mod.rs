//! What a buffer or a map holds, apart from any machine, and its notation: `[1, 2]`, `{"a": 1}`.
//!
//! `list`, `unlist` and `store` belong to three crates, which is why they meet here.

mod data;
mod quoting;
mod read;
mod write;

pub(crate) use data::Values;
pub use data::{Contents, MapKey, ValueKind};
pub(crate) use write::Lossy;
