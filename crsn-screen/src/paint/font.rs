//! The font: the public-domain 6×10 of the X Window System, with a few more Cyrillic letters.
//!
//! `font.hex` has a line for each character: its code point, and then a byte for each row, whose
//! top bit is the leftmost pixel. It becomes a table while the crate is compiled.

pub(crate) const FONT_WIDTH: usize = 6;
pub(crate) const FONT_HEIGHT: usize = 10;

pub(super) type Glyph = [u8; FONT_HEIGHT];

/// The code point after the Cyrillic block.
const END: usize = 0x500;

static GLYPHS: [Option<Glyph>; END] = parse(include_bytes!("font.hex"));

/// A character that the font lacks looks like `?`.
pub(super) fn glyph(c: char) -> Glyph {
    let find = |c: char| *GLYPHS.get(c as usize)?;
    find(c).or(find('?')).unwrap_or_default()
}

const fn parse(mut text: &[u8]) -> [Option<Glyph>; END] {
    let mut glyphs = [None; END];
    while !text.is_empty() {
        let code = u16::from_be_bytes([byte(text, 0), byte(text, 2)]);
        let mut glyph = [0; FONT_HEIGHT];
        let mut at = "0000:".len();
        let mut row = 0;
        while row < FONT_HEIGHT {
            glyph[row] = byte(text, at);
            at += 2;
            row += 1;
        }
        glyphs[code as usize] = Some(glyph);
        text = text.split_at(at).1.trim_ascii_start();
    }
    glyphs
}

/// Two hexadecimal digits.
const fn byte(text: &[u8], at: usize) -> u8 {
    let high = (text[at] as char).to_digit(16).unwrap();
    let low = (text[at + 1] as char).to_digit(16).unwrap();
    (high << 4 | low) as u8
}
