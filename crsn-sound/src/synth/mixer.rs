//! The sum of the voices, as 16-bit frames.

use super::voice::Voice;
use crate::cue::{Cue, VOICES};
use crate::time::Frame;

const BLOCK: usize = 512;

pub(crate) struct Mixer {
    voices: [Voice; VOICES],
    position: u64,
}

impl Mixer {
    pub fn starting_at(position: u64) -> Self {
        Self { voices: std::array::from_fn(|number| Voice::new(number as u32)), position }
    }

    /// The frame that it makes next.
    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn add(&mut self, cue: Cue) {
        self.voices[cue.voice.index()].add(cue);
    }

    /// Whether only silence can come of the cues so far.
    pub fn is_idle(&self) -> bool {
        self.voices.iter().all(Voice::is_idle)
    }

    pub fn fill(&mut self, frames: &mut [Frame]) {
        for block in frames.chunks_mut(BLOCK) {
            let mix = &mut [[0.0; 2]; BLOCK][..block.len()];
            self.voices.iter_mut().for_each(|voice| voice.add_to(mix, self.position));
            for (frame, sum) in block.iter_mut().zip(mix) {
                *frame = sum.map(to_sample);
            }
            self.position += block.len() as u64;
        }
    }
}

/// Eight loud voices are twice full scale. Above a knee the sum bends toward the limit, which is
/// less harsh than being cut off there.
#[inline]
fn to_sample(sum: f32) -> i16 {
    const KNEE: f32 = 0.8;
    const HEADROOM: f32 = 1.0 - KNEE;
    let excess = sum.abs() - KNEE;
    let size =
        if excess > 0.0 { KNEE + HEADROOM * excess / (HEADROOM + excess) } else { sum.abs() };
    (size * 32768.0 + 0.5).copysign(sum) as i16
}
