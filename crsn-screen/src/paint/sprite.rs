//! Sprites: buffers of colours.

use super::painter::{Colour, Painter};
use super::stamp::{COLOR_CLEAR, Ink};
use crate::size::Size;

impl Painter<'_> {
    /// `width` is positive. The last row may be short.
    pub fn sprite(&mut self, corner: [i128; 2], width: u64, items: &[u64], key: Option<u64>) {
        if items.is_empty() {
            return;
        }
        let width = width.min(items.len() as u64) as usize;
        let size = Size { width, height: items.len().div_ceil(width) };
        // With no key, one that no colour equals keeps the loop the same.
        let key = key.filter(|&key| key != COLOR_CLEAR).map_or(Colour(u32::MAX), Colour::from);
        self.stamp(corner, size, 1, |row, columns| {
            let row = &items[row * width..];
            let visible = &row[columns.start.min(row.len())..columns.end.min(row.len())];
            visible.iter().map(move |&item| {
                let colour = Colour::from(item);
                Ink::unless((item == COLOR_CLEAR) | (colour == key), colour)
            })
        });
    }
}
