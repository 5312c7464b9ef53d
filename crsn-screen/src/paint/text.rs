//! Laying text out in cells, and drawing it.

use super::font::{FONT_HEIGHT, FONT_WIDTH, glyph};
use super::painter::{Colour, Painter};
use super::stamp::Ink;
use crate::size::Size;

const CELL: Size = Size { width: FONT_WIDTH, height: FONT_HEIGHT };

/// Cells from one tab stop to the next.
const TAB: u64 = 8;

/// A line's characters, each with the cell in which it ends, counted from 1.
fn laid_out(line: &str) -> impl Iterator<Item = (char, u64)> {
    line.chars().filter(|&c| c != '\r').scan(0, |cells, c| {
        *cells += if c == '\t' { TAB - *cells % TAB } else { 1 };
        Some((c, *cells))
    })
}

/// The width and the height of a text's cells, in pixels at a scale of 1.
pub(crate) fn text_size(text: &str) -> [u64; 2] {
    if text.is_empty() {
        return [0, 0];
    }
    let lines = text.split('\n');
    let widest = lines.clone().flat_map(laid_out).map(|(_, cell)| cell).max().unwrap_or(0);
    [widest * FONT_WIDTH as u64, lines.count() as u64 * FONT_HEIGHT as u64]
}

impl Painter<'_> {
    pub fn text(&mut self, [x, y]: [i128; 2], text: &str, scale: u32, colour: Colour) {
        let scale = i128::from(scale);
        let tops = (y..self.rows().end as i128).step_by(FONT_HEIGHT * scale as usize);
        for (line, top) in text.split('\n').zip(tops) {
            for (c, cell) in laid_out(line).filter(|&(c, _)| c != '\t') {
                let left = x + i128::from(cell - 1) * FONT_WIDTH as i128 * scale;
                let glyph = glyph(c);
                self.stamp([left, top], CELL, scale, |row, columns| {
                    let bits = glyph[row];
                    columns.map(move |column| Ink::unless(bits << column & 0x80 == 0, colour))
                });
            }
        }
    }
}
