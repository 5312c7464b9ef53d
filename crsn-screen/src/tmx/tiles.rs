//! The ways in which Tiled writes a layer's tile numbers.

use std::io::{BufRead, BufReader, Read};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use flate2::bufread::{GzDecoder, ZlibDecoder};
use ruzstd::decoding::StreamingDecoder;

use super::problem::{Problem, quoted};

/// Zstandard keeps a window of the size that the data asks for. Every decoder is meant to allow
/// this much, and a larger one is of no use unless the layer is larger too.
const USUAL_WINDOW: u64 = 8 << 20;

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    /// An XML element for each tile.
    Elements,
    Csv,
    /// Four bytes for each tile, the lowest first.
    Base64(Option<Compression>),
}

#[derive(Clone, Copy)]
pub(super) enum Compression {
    Gzip,
    Zlib,
    Zstandard,
}

impl Encoding {
    pub fn named(encoding: &str, compression: &str) -> Result<Self, Problem> {
        let unknown =
            |what, name| Problem::broken(format!("the {what} {} is unknown", quoted(name)));
        Ok(match (encoding, compression) {
            ("", _) => Self::Elements,
            ("csv", _) => Self::Csv,
            ("base64", "") => Self::Base64(None),
            ("base64", "gzip") => Self::Base64(Some(Compression::Gzip)),
            ("base64", "zlib") => Self::Base64(Some(Compression::Zlib)),
            ("base64", "zstd") => Self::Base64(Some(Compression::Zstandard)),
            ("base64", _) => return Err(unknown("compression", compression)),
            _ => return Err(unknown("encoding", encoding)),
        })
    }
}

/// A chunk's tiles as the file has them.
pub(super) struct Tiles {
    encoding: Encoding,
    /// The text, or for elements their numbers, as base64 would hold them.
    bytes: Vec<u8>,
}

impl Tiles {
    pub fn new(encoding: Encoding) -> Self {
        Self { encoding, bytes: Vec::new() }
    }

    pub fn add_id(&mut self, id: u32) {
        if matches!(self.encoding, Encoding::Elements) {
            self.bytes.extend(id.to_le_bytes());
        }
    }

    pub fn add_text(&mut self, text: &[u8]) {
        match self.encoding {
            Encoding::Elements => {}
            Encoding::Csv => self.bytes.extend(text),
            Encoding::Base64(_) => {
                self.bytes.extend(text.iter().filter(|byte| !byte.is_ascii_whitespace()));
            }
        }
    }

    /// Gives `take` each tile's index and number. There must be exactly `count` of them, and the
    /// first one too many ends the work.
    pub fn decode(
        &self,
        count: usize,
        mut take: impl FnMut(usize, u32) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let mut found = 0;
        let mut take = |id| {
            if found == count {
                return Err(Problem::broken(format!("the layer has more than its {count} cells")));
            }
            found += 1;
            take(found - 1, id)
        };
        match self.encoding {
            Encoding::Elements => read_words(self.bytes.as_slice(), take)?,
            Encoding::Csv => read_csv(&self.bytes).try_for_each(|id| take(id?))?,
            Encoding::Base64(compression) => {
                let bytes = STANDARD_PAD_INDIFFERENT.decode(&self.bytes).map_err(damaged)?;
                read_words(unpacked(&bytes, compression, count)?, take)?;
            }
        }
        if found < count {
            return Err(Problem::broken(format!("the layer has {found} of its {count} cells")));
        }
        Ok(())
    }
}

fn damaged<E>(_: E) -> Problem {
    Problem::broken("the layer's data is damaged")
}

fn unpacked(
    bytes: &[u8],
    compression: Option<Compression>,
    count: usize,
) -> Result<Box<dyn Read + '_>, Problem> {
    Ok(match compression {
        None => Box::new(bytes),
        Some(Compression::Gzip) => Box::new(GzDecoder::new(bytes)),
        Some(Compression::Zlib) => Box::new(ZlibDecoder::new(bytes)),
        Some(Compression::Zstandard) => {
            let window = USUAL_WINDOW.max(count as u64 * size_of::<u64>() as u64);
            Box::new(StreamingDecoder::new_with_max_window_size(bytes, window).map_err(damaged)?)
        }
    })
}

fn read_words(
    bytes: impl Read,
    mut take: impl FnMut(u32) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let mut bytes = BufReader::new(bytes);
    while !bytes.fill_buf().map_err(damaged)?.is_empty() {
        let mut word = [0; 4];
        bytes.read_exact(&mut word).map_err(damaged)?;
        take(u32::from_le_bytes(word))?;
    }
    Ok(())
}

fn read_csv(text: &[u8]) -> impl Iterator<Item = Result<u32, Problem>> {
    let text = text.trim_ascii();
    let fields = text.strip_suffix(b",").unwrap_or(text).split(|&byte| byte == b',');
    fields.filter(move |_| !text.is_empty()).map(|field| {
        let field = String::from_utf8_lossy(field);
        let bad = |_| Problem::broken(format!("{} is not a tile's number", quoted(field.trim())));
        field.trim().parse().map_err(bad)
    })
}
