//! One note as it sounds: a wave or a sample, shaped by its envelope.

use super::oscillator::Oscillator;
use crate::cue::Sample;
use crate::options::Envelope;
use crate::time::frames_in;

/// A sudden change is heard as a click, so each is spread over this many frames.
pub(super) const FADE: u64 = frames_in(5);

pub(super) enum Source {
    Wave(Oscillator),
    /// With the frames of it that were over before the note began.
    Sample(Sample, u64),
}

/// Its times are ages: frames since its own start.
pub(super) struct Note {
    pub source: Source,
    envelope: Envelope,
    pub age: u64,
    pub released_at: u64,
    /// By then it has faded out, whatever its envelope says.
    cut_at: u64,
    gains: [f32; 2],
    wanted_gains: [f32; 2],
    frames_to_glide: u64,
}

impl Note {
    pub fn new(source: Source, envelope: Envelope, gains: [f32; 2], length: u64) -> Self {
        Self {
            source,
            envelope,
            age: 0,
            released_at: length,
            cut_at: u64::MAX,
            gains,
            wanted_gains: gains,
            frames_to_glide: 0,
        }
    }

    pub fn set_gains(&mut self, gains: [f32; 2]) {
        if self.age == 0 {
            self.gains = gains;
        }
        if gains != self.wanted_gains {
            self.wanted_gains = gains;
            self.frames_to_glide = FADE;
        }
    }

    /// Has it fade out so as to be silent in this many frames.
    pub fn cut_in(&mut self, frames: u64) {
        self.cut_at = self.cut_at.min(self.age.saturating_add(frames));
    }

    pub fn frames_left(&self) -> u64 {
        let end = self.released_at.saturating_add(self.envelope.release);
        end.min(self.cut_at).saturating_sub(self.age)
    }

    pub fn add_to(&mut self, mix: &mut [[f32; 2]]) {
        let count = self.frames_left().min(mix.len() as u64) as usize;
        for frame in &mut mix[..count] {
            self.glide();
            let value = self.next_value() * self.level();
            frame[0] += value * self.gains[0];
            frame[1] += value * self.gains[1];
            self.age += 1;
        }
    }

    #[inline]
    fn glide(&mut self) {
        if self.frames_to_glide > 0 {
            self.frames_to_glide -= 1;
            let share_left = self.frames_to_glide as f32 / (self.frames_to_glide + 1) as f32;
            for (gain, wanted) in self.gains.iter_mut().zip(self.wanted_gains) {
                *gain = wanted + (*gain - wanted) * share_left;
            }
        }
    }

    #[inline]
    fn next_value(&mut self) -> f32 {
        match &mut self.source {
            Source::Wave(oscillator) => oscillator.next(),
            // The release fades its last value, so that it ends without a click wherever it ends.
            Source::Sample(sample, missed) => {
                let last = self.released_at.saturating_sub(1);
                interpolate(sample, *missed + self.age.min(last), self.released_at == u64::MAX)
            }
        }
    }

    #[inline]
    fn level(&self) -> f32 {
        let mut level = self.held_level(self.age.min(self.released_at));
        if self.age > self.released_at {
            level *= 1.0 - (self.age - self.released_at) as f32 / self.envelope.release as f32;
        }
        let until_cut = self.cut_at - self.age;
        if until_cut < FADE { level * (until_cut as f32 / FADE as f32) } else { level }
    }

    #[inline]
    fn held_level(&self, age: u64) -> f32 {
        let Envelope { attack, decay, sustain, .. } = self.envelope;
        if age >= attack + decay {
            sustain
        } else if age >= attack {
            1.0 - (1.0 - sustain) * ((age - attack) as f32 / decay as f32)
        } else {
            // With no decay, a peak above the sustain would end in a click.
            let peak = if decay == 0 { sustain } else { 1.0 };
            peak * (age as f32 / attack as f32)
        }
    }
}

/// The place is worked out anew for each frame, in whole hundredths, so a loop cannot drift.
#[inline]
fn interpolate(sample: &Sample, frame: u64, loops: bool) -> f32 {
    let values = &sample.values[..];
    let hundredths = frame.wrapping_mul(sample.speed);
    let Some(index) = (hundredths / 100).checked_rem(values.len() as u64) else { return 0.0 };
    let before = values[index as usize];
    let after = values.get(index as usize + 1).copied();
    let after = after.unwrap_or(if loops { values[0] } else { before });
    let between = (hundredths % 100) as f32 / 100.0;
    (f32::from(before) + (f32::from(after) - f32::from(before)) * between) / 32768.0
}
