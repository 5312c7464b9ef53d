//! Stores formatted text as its file was stored: encoding, line ends, and bytes that could not be
//! decoded.

use crsn::{Encoding, Source};

/// `text` is a new layout of `source`, which was decoded from `original`.
pub(super) fn encode_like(original: &[u8], source: &Source, text: &str) -> Vec<u8> {
    let scheme = Scheme::of(source.encoding());
    let (mark, body) = original.split_at(scheme.mark_length);
    let line_end = scheme.line_end(body);

    // A layout keeps the order of the U+FFFDs, so the nth in `text` stands for what the nth in the
    // source did.
    let mut undecodable = scheme.undecodable(body).into_iter();
    let mut replaced = source.text().match_indices(char::REPLACEMENT_CHARACTER).map(|(at, _)| {
        source.undecodable().binary_search(&at).ok().and_then(|_| undecodable.next())
    });

    let mut bytes = mark.to_vec();
    for c in text.chars() {
        match c {
            '\n' => line_end.chars().for_each(|c| scheme.push(c, &mut bytes)),
            char::REPLACEMENT_CHARACTER if let Some(raw) = replaced.next().flatten() => {
                bytes.extend(raw)
            }
            _ => scheme.push(c, &mut bytes),
        }
    }
    bytes
}

struct Scheme {
    mark_length: usize,
    /// For UTF-16, the order of a unit's bytes.
    wide: Option<ByteOrder>,
}

#[derive(Clone, Copy)]
struct ByteOrder {
    read: fn([u8; 2]) -> u16,
    write: fn(u16) -> [u8; 2],
}

impl ByteOrder {
    const LITTLE: Self = Self { read: u16::from_le_bytes, write: u16::to_le_bytes };
    const BIG: Self = Self { read: u16::from_be_bytes, write: u16::to_be_bytes };

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u16> {
        bytes.as_chunks().0.iter().copied().map(self.read)
    }
}

impl Scheme {
    fn of(encoding: Encoding) -> Self {
        match encoding {
            Encoding::Utf8WithMark => Self { mark_length: 3, wide: None },
            Encoding::Utf16Le => Self { mark_length: 2, wide: Some(ByteOrder::LITTLE) },
            Encoding::Utf16Be => Self { mark_length: 2, wide: Some(ByteOrder::BIG) },
            _ => Self { mark_length: 0, wide: None },
        }
    }

    fn push(&self, c: char, bytes: &mut Vec<u8>) {
        match self.wide {
            Some(order) => {
                bytes.extend(c.encode_utf16(&mut [0; 2]).iter().copied().flat_map(order.write))
            }
            None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        }
    }

    /// What the first line ends in.
    fn line_end(&self, body: &[u8]) -> &'static str {
        fn first(units: impl Iterator<Item = u16>) -> &'static str {
            const CR: u16 = b'\r' as u16;
            const LF: u16 = b'\n' as u16;
            let mut units = units.skip_while(|unit| !matches!(*unit, CR | LF));
            match (units.next(), units.next()) {
                (Some(CR), Some(LF)) => "\r\n",
                (Some(CR), _) => "\r",
                _ => "\n",
            }
        }
        match self.wide {
            Some(order) => first(order.units(body)),
            None => first(body.iter().copied().map(u16::from)),
        }
    }

    /// The runs of bytes that each decode to a U+FFFD which is not in the file.
    fn undecodable(&self, body: &[u8]) -> Vec<Vec<u8>> {
        let Some(order) = self.wide else {
            return body
                .utf8_chunks()
                .map(|chunk| chunk.invalid().to_vec())
                .filter(|run| !run.is_empty())
                .collect();
        };
        let unpaired = char::decode_utf16(order.units(body)).filter_map(Result::err);
        let odd_byte = body.as_chunks::<2>().1.iter().map(|&byte| vec![byte]);
        unpaired
            .map(|error| (order.write)(error.unpaired_surrogate()).to_vec())
            .chain(odd_byte)
            .collect()
    }
}
