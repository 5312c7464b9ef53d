//! The shape of the Rust source itself: the rules that docs/architecture.md gives.

mod imports;
mod layers;
mod sources;
mod style;
