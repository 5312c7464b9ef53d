//! The data that a page carries, as text at its end. `web/src/blocks.ts` reads it.
//!
//! A block is compressed, with gzip or xz. Each four of its bytes are five digits of base 85, which
//! is a sixteenth shorter than base 64. The digits are the characters from `(` to `}` without `<`,
//! so no program can end its element.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

const FIRST_DIGIT: u8 = b'(';
const BASE: u32 = 85;

pub(super) fn gzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes)?;
    encoder.finish()
}

pub(super) fn append(page: &mut Vec<u8>, name: &str, compressed: &[u8]) {
    page.extend(format!("<script type=\"text/plain\" id=\"block-{name}\">").bytes());
    for group in compressed.chunks(4) {
        let mut padded = [0; 4];
        padded[..group.len()].copy_from_slice(group);
        let word = u32::from_be_bytes(padded);
        // A last group that is short needs only its first digits.
        for place in (0..5).rev().take(group.len() + 1) {
            let digit = FIRST_DIGIT + (word / BASE.pow(place) % BASE) as u8;
            page.push(if digit < b'<' { digit } else { digit + 1 });
        }
    }
    page.extend(b"</script>\n");
}
