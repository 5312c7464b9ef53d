//! From a file's bytes to text.

use std::ops::Range;

/// How a text file was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8 with no byte-order mark.
    Utf8,
    /// UTF-8 after a byte-order mark.
    Utf8WithMark,
    /// UTF-16, low byte first.
    Utf16Le,
    /// UTF-16, high byte first.
    Utf16Be,
}

/// A text file as people save it: UTF-8, or UTF-16 with a byte-order mark, with any line ends.
/// Source, storage and recordings are all read through this.
#[derive(Clone, Debug)]
pub struct DecodedText {
    text: String,
    encoding: Encoding,
    undecodable: Vec<usize>,
}

impl DecodedText {
    /// Never fails, since only a file's format knows where a stray byte does harm.
    pub fn new(bytes: &[u8]) -> Self {
        let (encoding, body) = match bytes {
            [0xef, 0xbb, 0xbf, body @ ..] => (Encoding::Utf8WithMark, body),
            [0xff, 0xfe, body @ ..] => (Encoding::Utf16Le, body),
            [0xfe, 0xff, body @ ..] => (Encoding::Utf16Be, body),
            _ => (Encoding::Utf8, bytes),
        };
        let mut decoded =
            Self { text: String::with_capacity(body.len()), encoding, undecodable: Vec::new() };
        match encoding {
            Encoding::Utf8 | Encoding::Utf8WithMark => decoded.read_utf8(body),
            Encoding::Utf16Le => decoded.read_utf16(body, u16::from_le_bytes),
            Encoding::Utf16Be => decoded.read_utf16(body, u16::from_be_bytes),
        }
        decoded
    }

    /// The text, with every line end as LF, and U+FFFD for bytes that could not be decoded.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How the file was stored.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Whether this part of the text is all as the file has it.
    pub fn is_decoded(&self, part: Range<usize>) -> bool {
        let next = self.undecodable.partition_point(|&at| at < part.start);
        self.undecodable.get(next).is_none_or(|&at| at >= part.end)
    }

    pub(super) fn undecodable(&self) -> &[usize] {
        &self.undecodable
    }

    fn read_utf8(&mut self, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            self.push_text(chunk.valid());
            if !chunk.invalid().is_empty() {
                self.push_undecodable();
            }
        }
    }

    fn read_utf16(&mut self, bytes: &[u8], unit: fn([u8; 2]) -> u16) {
        let (pairs, odd_byte) = bytes.as_chunks();
        let mut valid = String::new();
        for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
            match decoded {
                Ok(c) => valid.push(c),
                Err(_) => {
                    self.push_text(&std::mem::take(&mut valid));
                    self.push_undecodable();
                }
            }
        }
        self.push_text(&valid);
        if !odd_byte.is_empty() {
            self.push_undecodable();
        }
    }

    /// Appends text with CRLF and CR as LF, so that nothing after this knows of them.
    fn push_text(&mut self, mut text: &str) {
        while let Some((line, rest)) = text.split_once('\r') {
            self.text.push_str(line);
            self.text.push('\n');
            text = rest.strip_prefix('\n').unwrap_or(rest);
        }
        self.text.push_str(text);
    }

    fn push_undecodable(&mut self) {
        self.undecodable.push(self.text.len());
        self.text.push(char::REPLACEMENT_CHARACTER);
    }
}
