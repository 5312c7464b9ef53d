//! Reading Ogg Vorbis files.

use std::io::{Cursor, ErrorKind};
use std::panic::{self, AssertUnwindSafe};

use crsn::extension::Context;
use ogg::{OggReadError, Packet, PacketReader};
use symphonia_codec_vorbis::VorbisDecoder;
use symphonia_core::codecs::audio::well_known::CODEC_ID_VORBIS;
use symphonia_core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia_core::packet::PacketRef;
use symphonia_core::units::{Duration, Timestamp};

use super::decoded::{CUT_SHORT, Decoded, Refusal};

const DAMAGED: &str = "its sound is damaged";
const WRONG_HEADER: &str = "its header is wrong";
/// Encoders stay below a tenth of this.
const MOST_CODEBOOK_VALUES: u64 = 1 << 21;

/// The packets of a file's first Vorbis stream.
struct Packets<'a> {
    reader: PacketReader<Cursor<&'a [u8]>>,
    serial: Option<u32>,
}

impl Packets<'_> {
    fn next(&mut self) -> Result<Packet, Refusal> {
        loop {
            let packet = self.reader.read_packet().map_err(explain)?.ok_or(CUT_SHORT)?;
            if self.serial.is_none() && packet.data.starts_with(b"\x01vorbis") {
                self.serial = Some(packet.stream_serial());
            }
            match self.serial {
                Some(serial) if serial == packet.stream_serial() => return Ok(packet),
                // All the streams of a file begin before any goes on.
                None if !packet.first_in_stream() => {
                    return Err("it is an Ogg file, but its sound is not Vorbis".into());
                }
                _ => {}
            }
        }
    }
}

fn explain(error: OggReadError) -> Refusal {
    match error {
        OggReadError::ReadError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            CUT_SHORT.into()
        }
        OggReadError::HashMismatch(..) => Refusal::broken("a checksum is wrong"),
        _ => Refusal::broken("one of its pages is damaged"),
    }
}

/// How many numbers the decoder would unpack from a setup header, in which a few bytes can claim
/// millions. Each codebook starts with a mark and its two sizes, at any bit of a byte.
fn codebook_values(setup: &[u8]) -> u64 {
    const MARK: u64 = 0x56_43_42;
    let words = setup.windows(9).flat_map(|bytes| {
        let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
        (0..8).map(move |shift| (bits >> shift) as u64)
    });
    let sizes = words.filter(|word| word & 0xff_ffff == MARK);
    // The decoder refuses more dimensions itself, so those marks are there by chance.
    let sizes = sizes.map(|word| (word >> 24 & 0xffff, word >> 40)).filter(|size| size.0 <= 32);
    sizes.map(|(dimensions, entries)| dimensions * entries).sum()
}

pub(super) fn decode(context: &mut Context, file: &[u8]) -> Result<Decoded, Refusal> {
    // The decoder trusts some numbers in a header. No file is worth the end of the process.
    let decoded = panic::catch_unwind(AssertUnwindSafe(|| decode_stream(context, file)));
    decoded.unwrap_or_else(|_| Err(Refusal::broken(DAMAGED)))
}

fn decode_stream(context: &mut Context, file: &[u8]) -> Result<Decoded, Refusal> {
    let mut packets = Packets { reader: PacketReader::new(Cursor::new(file)), serial: None };
    let identification = packets.next()?.data;
    let _comments = packets.next()?;
    let mut packet = packets.next()?;

    let rate = identification.get(12..).and_then(<[u8]>::first_chunk);
    let rate = rate.ok_or_else(|| Refusal::broken(WRONG_HEADER))?;
    let mut decoded = Decoded::new(u32::from_le_bytes(*rate))?;
    context.charge(packet.data.len())?;
    if codebook_values(&packet.data) > MOST_CODEBOOK_VALUES {
        return Err(Refusal::broken("its codebooks are too large"));
    }
    let mut parameters = AudioCodecParameters::new();
    let headers = [&identification[..], &packet.data].concat();
    parameters.for_codec(CODEC_ID_VORBIS).with_extra_data(headers.into());
    let options = AudioDecoderOptions::default().gapless(true);
    let mut decoder =
        VorbisDecoder::try_new(&parameters, &options).map_err(|_| Refusal::broken(WRONG_HEADER))?;

    let mut samples = Vec::<f32>::new();
    while !packet.last_in_stream() {
        packet = packets.next()?;
        if packet.data.is_empty() {
            continue;
        }
        let data = PacketRef::new(0, Timestamp::ZERO, Duration::ZERO, &packet.data);
        let block = decoder.decode_ref(&data).map_err(|_| Refusal::broken(DAMAGED))?;
        decoded.reserve(context, block.frames())?;
        block.copy_to_vec_interleaved(&mut samples);
        let channels = block.spec().channels().count();
        samples.chunks_exact(channels).for_each(|frame| decoded.push(frame.iter().copied()));
    }
    // The last block is padded, and the last page tells the true length.
    decoded.samples.truncate(packet.absgp_page().try_into().unwrap_or(usize::MAX));
    Ok(decoded)
}
