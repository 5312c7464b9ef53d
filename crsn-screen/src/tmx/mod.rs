//! Maps of the Tiled editor, in its XML format.
//!
//! `document` finds a layer in the XML, `tiles` decodes the layer's data, and `grid` makes a buffer
//! of that. A file may claim any size, so none of them takes memory on its word alone.

mod document;
mod grid;
mod problem;
mod tiles;

pub(crate) use grid::load;
