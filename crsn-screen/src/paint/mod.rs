//! Drawing on a canvas. Shapes are clipped before they are traced, so they cost only what is drawn.
//!
//! Coordinates are `i128`, in which no sum of a few operands overflows.

mod circle;
mod font;
mod line;
mod painter;
mod sheet;
mod sprite;
mod stamp;
#[cfg(test)]
mod tests;
mod text;
mod triangle;
mod view;

pub(crate) use circle::Fill;
pub(crate) use font::{FONT_HEIGHT, FONT_WIDTH};
pub(crate) use painter::{Marks, Painter};
pub(crate) use sheet::{Cell, Sheet};
pub(crate) use stamp::{COLOR_CLEAR, Ink};
pub(crate) use text::text_size;
pub(crate) use view::{Area, View, signed};
