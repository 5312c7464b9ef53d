//! A wave at a pitch that may slide, between about -1 and 1.

use super::wavetable::{Shape, Table};
use crate::options::{Options, Wave};
use crate::time::SAMPLE_RATE;

const PERIOD: f64 = (1_u64 << 32) as f64;
const HALF_PERIOD: u32 = 1 << 31;
/// How many random values noise takes in a period, so that it has a pitch of sorts.
const NOISE_RATE: u32 = 16;
/// How often a slide looks for the table that suits its pitch.
const FRAMES_PER_TABLE: u64 = 16;

pub(super) struct Oscillator {
    wave: Wave,
    duty: f32,
    table: &'static Table,
    phase: u32,
    hertz: f64,
    hertz_per_frame: f64,
    frames_to_slide: u64,
    noise: Noise,
}

impl Oscillator {
    pub fn new(options: &Options, hertz: f64, seed: u32) -> Self {
        Self {
            wave: options.wave,
            duty: options.duty,
            table: shape_of(options.wave).table(hertz),
            phase: 0,
            hertz,
            hertz_per_frame: 0.0,
            frames_to_slide: 0,
            noise: Noise::new(seed),
        }
    }

    pub fn set_pitch(&mut self, hertz: f64) {
        self.hertz = hertz;
        self.table = shape_of(self.wave).table(hertz);
    }

    pub fn slide(&mut self, to_hertz: f64, frames: u64) {
        if frames > 0 && to_hertz != self.hertz {
            self.hertz_per_frame = (to_hertz - self.hertz) / frames as f64;
            self.frames_to_slide = frames;
        }
    }

    #[inline]
    pub fn next(&mut self) -> f32 {
        let step = (self.hertz * (PERIOD / f64::from(SAMPLE_RATE))) as u32;
        let value = match self.wave {
            // A pulse is the difference of two saws, whose drops are its two edges.
            Wave::Square => {
                let saw = |phase: u32| self.table.at(phase.wrapping_add(HALF_PERIOD));
                let width = (f64::from(self.duty) * PERIOD) as u64 as u32;
                let middle = if width == 0 { 0.0 } else { 2.0 * self.duty - 1.0 };
                saw(self.phase.wrapping_sub(width)) - saw(self.phase) + middle
            }
            Wave::Noise => self.noise.next(step.saturating_mul(NOISE_RATE)),
            _ => self.table.at(self.phase),
        };
        self.phase = self.phase.wrapping_add(step);
        if self.frames_to_slide > 0 {
            self.frames_to_slide -= 1;
            self.hertz += self.hertz_per_frame;
            if self.frames_to_slide.is_multiple_of(FRAMES_PER_TABLE) {
                self.set_pitch(self.hertz);
            }
        }
        value
    }
}

fn shape_of(wave: Wave) -> Shape {
    match wave {
        Wave::Square | Wave::Saw => Shape::Saw,
        Wave::Triangle => Shape::Triangle,
        Wave::Sine | Wave::Noise => Shape::Sine,
    }
}

/// Straight lines between random values. It leaves the program's random numbers alone.
struct Noise {
    state: u32,
    phase: u32,
    from: f32,
    to: f32,
}

impl Noise {
    fn new(seed: u32) -> Self {
        let state = seed.wrapping_add(1).wrapping_mul(0x9e37_79b9) | 1;
        Self { state, phase: u32::MAX, from: 0.0, to: 0.0 }
    }

    fn next(&mut self, step: u32) -> f32 {
        let (phase, has_wrapped) = self.phase.overflowing_add(step);
        self.phase = phase;
        if has_wrapped {
            // Marsaglia's xorshift.
            self.state ^= self.state << 13;
            self.state ^= self.state >> 17;
            self.state ^= self.state << 5;
            self.from = self.to;
            self.to = self.state.cast_signed() as f32 / HALF_PERIOD as f32;
        }
        self.from + (self.to - self.from) * (phase as f32 / PERIOD as f32)
    }
}
