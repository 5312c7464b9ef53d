//! PNG files, in and out.

use std::io::{self, Cursor, Write};

use crsn::extension::{Canvas, Context, Handle, Outcome, Stop};
use png::{BitDepth, ColorType, Decoder, DecodingError, Encoder, Transformations};

use crate::paint::COLOR_CLEAR;
use crate::size::Size;

const SIGNATURE: &[u8] = b"\x89PNG";
const BAD_PALETTE: &str = "its palette is missing, or has the wrong length";

pub(crate) fn cannot_load(name: &str, reason: impl std::fmt::Display) -> Stop {
    Stop::fault(format!("cannot load the picture `{name}`: {reason}"))
}

fn is_broken(name: &str, how: &str) -> Stop {
    cannot_load(name, format_args!("the file is broken ({how})"))
}

/// The decoder tells its errors apart only by their text, which has Rust's debug forms in it.
fn in_plain_words(error: &DecodingError) -> &'static str {
    const MEANINGS: [(&[&str], &str); 7] = [
        (&["crc error"], "a checksum is wrong"),
        (&["deflate", "filter method"], "its pixels are damaged"),
        (&["enough data", "chunk is missing"], "pixels are missing"),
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

/// A PNG's pixels as a new buffer.
pub(crate) fn decode(context: &mut Context, name: &str, file: &[u8]) -> Outcome<(Handle, Size)> {
    let broken = |error| match error {
        DecodingError::IoError(_) => cannot_load(name, "the file is cut short"),
        DecodingError::LimitsExceeded => cannot_load(name, "it needs too much memory"),
        error => is_broken(name, in_plain_words(&error)),
    };
    context.charge(file.len())?;
    if !file.starts_with(SIGNATURE) {
        return Err(cannot_load(name, "it is not a PNG file"));
    }
    let mut decoder = Decoder::new(Cursor::new(file));
    decoder.set_transformations(Transformations::normalize_to_color8());
    // These are compressed, and so could be far more work than the file's size says.
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);

    let (width, height) = decoder.read_header_info().map_err(broken)?.size();
    let size = Size::new(width.into(), height.into()).ok_or_else(|| {
        cannot_load(
            name,
            format_args!("it is {width}×{height}, and a side may be at most {}", Size::MAX_SIDE),
        )
    })?;
    let mut reader = decoder.read_info().map_err(broken)?;
    // The decoder would panic at part of a colour.
    let info = reader.info();
    let has_whole_colours = |palette: &[u8]| palette.len().is_multiple_of(3);
    if info.color_type == ColorType::Indexed
        && !info.palette.as_deref().is_some_and(has_whole_colours)
    {
        return Err(is_broken(name, BAD_PALETTE));
    }
    let channels = reader.output_color_type().0.samples();

    context.charge(size.area())?;
    let mut samples = Vec::new();
    context.reserve_scratch(&mut samples, size.area() * channels)?;
    samples.resize(size.area() * channels, 0);
    reader.next_frame(&mut samples).map_err(broken)?;

    let buffer = context.create_zeroed(size.area())?;
    for (item, pixel) in
        context.array_mut(buffer)?.items_mut()?.iter_mut().zip(samples.chunks_exact(channels))
    {
        *item = colour_of(pixel);
    }
    Ok((buffer, size))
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
