//! Drawing on a canvas. Shapes are clipped before they are traced, so they cost only what is drawn.
//!
//! Coordinates are `i128`, in which no sum of two operands overflows.

mod circle;
mod line;
mod painter;
mod sprite;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use circle::Fill;
pub(crate) use painter::{Marks, Painter, signed, upscaled};
pub(crate) use sprite::COLOR_CLEAR;
pub(crate) use text::{FONT_HEIGHT, FONT_WIDTH};
