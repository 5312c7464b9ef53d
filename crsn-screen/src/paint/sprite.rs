//! Sprites: buffers of colours.

use super::painter::{Colour, Painter, clip};

/// A sprite's pixel that is left out. It is beyond 32 bits, so that no colour with an alpha byte is
/// mistaken for it.
pub(crate) const COLOR_CLEAR: u64 = 1 << 32;

impl Painter<'_> {
    /// `width` is positive. The last row may be short.
    pub fn sprite(&mut self, [x, y]: [i128; 2], width: i128, items: &[u64], key: Option<u64>) {
        let key = key.filter(|&key| key != COLOR_CLEAR).map(Colour::from);
        let height = items.len().div_ceil(usize::try_from(width).unwrap_or(usize::MAX));
        let columns = clip(x..x + width, self.columns());
        if columns.is_empty() {
            return;
        }
        for row in clip(y..y + height as i128, self.rows()) {
            let first = (row as i128 - y) * width + (columns.start as i128 - x);
            let visible = &items[clip(first..first + columns.len() as i128, items.len())];
            self.marks.work += visible.len();
            for (column, &item) in columns.clone().zip(visible) {
                if item != COLOR_CLEAR && key != Some(item.into()) {
                    self.dot(column, row, item.into());
                }
            }
        }
    }
}
