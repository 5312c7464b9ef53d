//! Writing a run's sound to a WAV file.

use std::io::{self, Seek, SeekFrom, Write};

use crate::cue::Cue;
use crate::synth::Mixer;
use crate::time::{Frame, SAMPLE_RATE};

const HEADER_SIZE: u32 = 44;
const FRAME_SIZE: u32 = size_of::<Frame>() as u32;
/// A WAV file counts its bytes in 32 bits.
const MOST_FRAMES: u64 = ((u32::MAX - HEADER_SIZE) / FRAME_SIZE) as u64;
const BLOCK: u64 = 8192;

pub(crate) trait File: Write + Seek {}

impl<T: Write + Seek> File for T {}

pub(crate) struct Recording {
    file: Box<dyn File>,
    can_seek: bool,
    mixer: Mixer,
}

impl Recording {
    pub fn start(mut file: Box<dyn File>) -> io::Result<Self> {
        let can_seek = file.stream_position().is_ok();
        // In a pipe, the greatest size stands for one that is not known.
        file.write_all(&header(if can_seek { 0 } else { u32::MAX }))?;
        Ok(Self { file, can_seek, mixer: Mixer::starting_at(0) })
    }

    pub fn add(&mut self, cue: Cue) {
        self.mixer.add(cue);
    }

    /// Writes up to a frame, unless `gives_up` says so of the number that are left. The header is
    /// kept true, so that a process that is killed leaves a file that plays.
    pub fn write_until(&mut self, end: u64, gives_up: impl Fn(u64) -> bool) -> io::Result<()> {
        if end > MOST_FRAMES {
            return Err(io::Error::other("the run is longer than the 6¾ hours that a WAV holds"));
        }
        while let left @ 1.. = end.saturating_sub(self.mixer.position())
            && !gives_up(left)
        {
            let mut frames = vec![Frame::default(); left.min(BLOCK) as usize];
            self.mixer.fill(&mut frames);
            let samples = frames.as_flattened().iter();
            let bytes: Vec<_> = samples.map(|sample| sample.to_le_bytes()).collect();
            self.file.write_all(bytes.as_flattened())?;
            self.update_header()?;
        }
        self.file.flush()
    }

    fn update_header(&mut self) -> io::Result<()> {
        if self.can_seek {
            let size = self.mixer.position() as u32 * FRAME_SIZE;
            self.file.rewind()?;
            self.file.write_all(&header(size))?;
            self.file.seek(SeekFrom::Start((HEADER_SIZE + size).into()))?;
        }
        Ok(())
    }
}

fn header(data_size: u32) -> Vec<u8> {
    const FORMAT_SIZE: u32 = 16;
    const PCM: u16 = 1;
    const CHANNELS: u16 = 2;
    let parts: [&[u8]; _] = [
        b"RIFF",
        &data_size.saturating_add(HEADER_SIZE - 8).to_le_bytes(),
        b"WAVEfmt ",
        &FORMAT_SIZE.to_le_bytes(),
        &PCM.to_le_bytes(),
        &CHANNELS.to_le_bytes(),
        &SAMPLE_RATE.to_le_bytes(),
        &(SAMPLE_RATE * FRAME_SIZE).to_le_bytes(),
        &(FRAME_SIZE as u16).to_le_bytes(),
        &(i16::BITS as u16).to_le_bytes(),
        b"data",
        &data_size.to_le_bytes(),
    ];
    parts.concat()
}
