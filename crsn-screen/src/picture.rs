//! PNG files, in and out.

use std::io::{self, Cursor, Write};

use crsn::extension::{Canvas, Context, Outcome};
use png::{BitDepth, ColorType, Decoder, DecodingError, Encoder, Transformations};

use crate::asset::Asset;
use crate::paint::COLOR_CLEAR;
use crate::size::Size;

const SIGNATURE: &[u8] = b"\x89PNG";
const BAD_PALETTE: &str = "its palette is missing, or has the wrong length";
const MISSING_PIXELS: &str = "pixels are missing";

/// Deflate makes no more bytes than this of one, so a header that claims more is wrong.
const BEST_COMPRESSION: usize = 1032;

/// The decoder tells its errors apart only by their text, which has Rust's debug forms in it.
fn in_plain_words(error: &DecodingError) -> &'static str {
    const MEANINGS: [(&[&str], &str); 7] = [
        (&["crc error"], "a checksum is wrong"),
        (&["deflate", "filter method"], "its pixels are damaged"),
        (&["enough data", "chunk is missing"], MISSING_PIXELS),
        (&["unrecognized critical"], "it has a part of an unknown kind"),
        (&["before", "after", "between", "once", "restart"], "its parts are out of order"),
        (&["palette", "plte"], BAD_PALETTE),
        (
            &["ihdr", "dimensions", "depth", "color type", "method", "signature"],
            "its header is wrong",
        ),
    ];
    let text = error.to_string().to_lowercase();
    let meaning = MEANINGS.iter().find(|(signs, _)| signs.iter().any(|sign| text.contains(sign)));
    meaning.map_or("one of its parts is damaged", |(_, meaning)| meaning)
}

/// A PNG's pixels, with a byte for each of their one to four channels.
pub(crate) struct Picture {
    size: Size,
    channels: usize,
    samples: Vec<u8>,
}

impl Picture {
    /// `bytes_each` is what the caller will keep for a pixel. If the limit has no room for that,
    /// nothing is decoded.
    pub fn decode(context: &mut Context, file: &Asset, bytes_each: usize) -> Outcome<Self> {
        let broken = |error| match error {
            DecodingError::IoError(_) => file.is_cut_short(),
            DecodingError::LimitsExceeded => file.refuse("it needs too much memory"),
            error => file.is_broken(in_plain_words(&error)),
        };
        if !file.bytes.starts_with(SIGNATURE) {
            return Err(file.refuse("it is not a PNG file"));
        }
        let mut decoder = Decoder::new(Cursor::new(&file.bytes));
        decoder.set_transformations(Transformations::normalize_to_color8());
        // These are compressed, and so could be far more work than the file's size says.
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);

        let (width, height) = decoder.read_header_info().map_err(broken)?.size();
        let size = Size::new(width.into(), height.into()).ok_or_else(|| {
            let most = Size::MAX_SIDE;
            file.refuse(format_args!("it is {width}×{height}, and a side may be at most {most}"))
        })?;
        let mut reader = decoder.read_info().map_err(broken)?;
        // The decoder would panic at part of a colour.
        let info = reader.info();
        let has_whole_colours = |palette: &[u8]| palette.len().is_multiple_of(3);
        if info.color_type == ColorType::Indexed
            && !info.palette.as_deref().is_some_and(has_whole_colours)
        {
            return Err(file.is_broken(BAD_PALETTE));
        }
        file.check_room(context, size, bytes_each)?;
        if info.raw_bytes() / BEST_COMPRESSION > file.bytes.len() {
            return Err(file.is_broken(MISSING_PIXELS));
        }
        let channels = reader.output_color_type().0.samples();

        context.charge(size.area())?;
        let mut samples = Vec::new();
        context.reserve_scratch(&mut samples, size.area() * channels)?;
        samples.resize(size.area() * channels, 0);
        reader.next_frame(&mut samples).map_err(broken)?;
        Ok(Self { size, channels, samples })
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// A pixel, counted row by row, as a sprite's item.
    pub fn item(&self, index: usize) -> u64 {
        colour_of(&self.samples[index * self.channels..][..self.channels])
    }
}

/// The screen does not blend, so a pixel that is less than half opaque is clear.
fn colour_of(samples: &[u8]) -> u64 {
    match *samples {
        [_, 0..128] | [_, _, _, 0..128] => COLOR_CLEAR,
        [red, green, blue, ..] => u32::from_be_bytes([0, red, green, blue]).into(),
        _ => u64::from(samples[0]) * 0x01_01_01,
    }
}

pub(crate) fn rgb(colour: u32) -> [u8; 3] {
    let [_, channels @ ..] = colour.to_be_bytes();
    channels
}

pub(crate) fn encode(canvas: &Canvas, file: impl Write) -> io::Result<()> {
    let mut encoder = Encoder::new(file, canvas.width() as u32, canvas.height() as u32);
    encoder.set_color(ColorType::Rgb);
    encoder.set_depth(BitDepth::Eight);
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer()?;
    for row in canvas.pixels().chunks(canvas.width()) {
        stream.write_all(&row.iter().copied().flat_map(rgb).collect::<Vec<_>>())?;
    }
    stream.finish()?;
    Ok(writer.finish()?)
}
