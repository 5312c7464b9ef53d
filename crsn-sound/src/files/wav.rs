//! Reading WAV files: integers of 8 to 64 bits, floats, A-law and µ-law, in either byte order.
//!
//! The crates for this each refuse some kinds that sox and ffmpeg write, and the format is small.

use crsn::extension::Context;

use super::decoded::{CUT_SHORT, Decoded, Refusal};

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const EXTENSIBLE: u64 = 0xfffe;

#[derive(Clone, Copy)]
enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    fn number(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }
}

struct Format {
    rate: u32,
    frame_size: usize,
    sample_size: usize,
    /// From a sample's bits, moved to the top of a word.
    to_float: fn(u64) -> f32,
}

pub(super) fn decode(context: &mut Context, file: &[u8]) -> Result<Decoded, Refusal> {
    let order = if file.starts_with(b"RIFX") { ByteOrder::Big } else { ByteOrder::Little };
    let (format, data) = find_chunks(file, order)?;
    let format = read_format(format, order)?;
    let frames = data.chunks_exact(format.frame_size);
    let mut decoded = Decoded::new(format.rate)?;
    decoded.reserve(context, frames.len())?;
    let sample = |bytes: &[u8]| (format.to_float)(order.number(bytes) << (64 - 8 * bytes.len()));
    frames.for_each(|frame| decoded.push(frame.chunks_exact(format.sample_size).map(sample)));
    Ok(decoded)
}

/// The contents of the `fmt ` and `data` chunks.
fn find_chunks(file: &[u8], order: ByteOrder) -> Result<(&[u8], &[u8]), Refusal> {
    let (header, mut rest) = file.split_at_checked(12).ok_or(CUT_SHORT)?;
    if !header.ends_with(b"WAVE") {
        return Err("it is not a WAV or Ogg Vorbis file".into());
    }
    let file_size = order.number(&header[4..8]);
    let mut format = None;
    let mut data = None;
    // RF64 has the size of its data in a chunk of its own.
    let mut long_size = None;
    loop {
        if let Some(both) = format.zip(data) {
            return Ok(both);
        }
        if rest.is_empty() && file_size + 8 <= file.len() as u64 {
            let part = if data.is_none() { "it has no samples" } else { "it has no format" };
            return Err(Refusal::broken(part));
        }
        let (head, body) = rest.split_at_checked(8).ok_or(CUT_SHORT)?;
        let name = &head[..4];
        let size = match order.number(&head[4..]) {
            size if name != b"data" => size,
            size if long_size.is_none() && is_unknown(size, file_size) => body.len() as u64,
            size => long_size.unwrap_or(size),
        };
        let size = usize::try_from(size).unwrap_or(usize::MAX);
        let contents = body.get(..size).ok_or(CUT_SHORT)?;
        match name {
            b"fmt " => format = Some(contents),
            b"data" => data = Some(contents),
            b"ds64" => long_size = contents.get(8..16).map(|bytes| order.number(bytes)),
            _ => {}
        }
        rest = body.get(size + size % 2..).unwrap_or_default();
    }
}

/// Whether the sizes are what ffmpeg or sox leaves when it writes to a pipe, and cannot go back.
fn is_unknown(data_size: u64, file_size: u64) -> bool {
    const FFMPEG: u64 = 0xffff_ffff;
    // Less what is left over from whole frames.
    const SOX: u64 = 0x7fff_f000;
    data_size == FFMPEG && file_size == FFMPEG
        || (SOX - 64..=SOX).contains(&data_size) && file_size > data_size
}

fn read_format(chunk: &[u8], order: ByteOrder) -> Result<Format, Refusal> {
    let wrong = || Refusal::broken("its header is wrong");
    let field = |at, size| chunk.get(at..at + size).map(|it| order.number(it)).ok_or_else(wrong);
    let encoding = match field(0, 2)? {
        EXTENSIBLE => field(24, 2)?,
        encoding => encoding,
    };
    if ![PCM, FLOAT, A_LAW, MU_LAW].contains(&encoding) {
        return Err("it is compressed; save it as PCM or as Ogg Vorbis".into());
    }
    let channels = field(2, 2)?;
    let frame_size = field(12, 2)?;
    let sample_size = frame_size.checked_div(channels).ok_or_else(wrong)?;
    if sample_size * channels != frame_size || !(1..=8 * sample_size).contains(&field(14, 2)?) {
        return Err(wrong());
    }
    let to_float: fn(u64) -> f32 = match (encoding, sample_size) {
        (PCM, 1) => |bits| signed(bits ^ 1 << 63),
        (PCM, 2..=8) => signed,
        (FLOAT, 4) => |bits| f32::from_bits((bits >> 32) as u32),
        (FLOAT, 8) => |bits| f64::from_bits(bits) as f32,
        (A_LAW, 1) => |bits| a_law((bits >> 56) as u8),
        (MU_LAW, 1) => |bits| mu_law((bits >> 56) as u8),
        _ => return Err(wrong()),
    };
    Ok(Format {
        rate: field(4, 4)? as u32,
        frame_size: frame_size as usize,
        sample_size: sample_size as usize,
        to_float,
    })
}

fn signed(bits: u64) -> f32 {
    bits.cast_signed() as f32 / (1_u64 << 63) as f32
}

/// Both laws of G.711 are tiny floats: a sign, three bits of exponent and four of mantissa.
fn a_law(byte: u8) -> f32 {
    let bits = i32::from(byte ^ 0x55);
    let mantissa = (bits & 15) * 16 + 8;
    let size = match bits >> 4 & 7 {
        0 => mantissa,
        exponent => (mantissa + 256) << (exponent - 1),
    };
    (if bits < 128 { -size } else { size }) as f32 / 32768.0
}

fn mu_law(byte: u8) -> f32 {
    const BIAS: i32 = 132;
    let bits = i32::from(!byte);
    let size = (((bits & 15) * 8 + BIAS) << (bits >> 4 & 7)) - BIAS;
    (if bits < 128 { size } else { -size }) as f32 / 32768.0
}
