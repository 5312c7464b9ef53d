//! Sprites: buffers of colours.

use super::painter::{Colour, Painter};
use super::stamp::{COLOR_CLEAR, Ink, is_clear};
use crate::size::Size;

impl Painter<'_> {
    /// `width` is positive. The last row may be short.
    pub fn sprite(&mut self, [x, y]: [i128; 2], width: u64, items: &[u64], key: Option<u64>) {
        let width = width.min(items.len().max(1) as u64) as usize;
        let height = items.len() / width;
        let (whole_rows, last_row) = items.split_at(width * height);
        // With no key, one that no colour equals keeps the loop the same.
        let key = key.filter(|&key| key != COLOR_CLEAR).map_or(Colour(u32::MAX), Colour::from);
        self.rectangular_sprite([x, y], Size { width, height }, whole_rows, key);
        if !last_row.is_empty() {
            let size = Size { width: last_row.len(), height: 1 };
            self.rectangular_sprite([x, y + height as i128], size, last_row, key);
        }
    }

    fn rectangular_sprite(&mut self, corner: [i128; 2], size: Size, items: &[u64], key: Colour) {
        self.stamp(corner, size, 1, |row, columns| {
            items[row * size.width..][columns].iter().map(move |&item| {
                let colour = Colour::from(item);
                Ink::unless(is_clear(item) | (colour == key), colour)
            })
        });
    }
}
