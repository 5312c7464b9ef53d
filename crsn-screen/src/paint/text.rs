//! Text, in the public-domain 6×10 font of the X Window System.

use embedded_graphics::geometry::{OriginDimensions, Point};
use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::iso_8859_1::FONT_6X10 as FONT;
use embedded_graphics::pixelcolor::BinaryColor;

use super::painter::{Colour, Painter, clip};

pub(crate) const FONT_WIDTH: u32 = FONT.character_size.width;
pub(crate) const FONT_HEIGHT: u32 = FONT.character_size.height;

/// Cells from one tab stop to the next.
const TAB: i128 = 8;

impl Painter<'_> {
    /// A character that the font lacks is drawn as `?`.
    pub fn text(&mut self, [x, y]: [i128; 2], text: &str, colour: Colour) {
        let columns = self.columns();
        let rows = self.rows();
        for (line, top) in text.split('\n').zip((y..rows as i128).step_by(FONT_HEIGHT as usize)) {
            let ys = clip(top..top + i128::from(FONT_HEIGHT), rows);
            let mut cell = 0;
            for c in line.chars().filter(|&c| c != '\r') {
                let left = x + cell * i128::from(FONT_WIDTH);
                cell += if c == '\t' { TAB - cell % TAB } else { 1 };
                let xs = clip(left..left + i128::from(FONT_WIDTH), columns);
                if c == '\t' || xs.is_empty() || ys.is_empty() {
                    continue;
                }
                self.marks.work += xs.len() * ys.len();
                let corner = glyph(c) - Point::new(left as i32, top as i32);
                for (x, y) in ys.clone().flat_map(|y| xs.clone().map(move |x| (x, y))) {
                    if FONT.image.pixel(corner + Point::new(x as i32, y as i32))
                        == Some(BinaryColor::On)
                    {
                        self.dot(x, y, colour);
                    }
                }
            }
        }
    }
}

/// The top left of a character in the font's picture.
fn glyph(c: char) -> Point {
    let index = FONT.glyph_mapping.index(c) as u32;
    let per_row = FONT.image.size().width / FONT_WIDTH;
    Point::new((index % per_row * FONT_WIDTH) as i32, (index / per_row * FONT_HEIGHT) as i32)
}
