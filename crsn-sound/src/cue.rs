//! Cues: all that passes from the instructions to a mixer.

use std::sync::Arc;

use crate::mml::{Step, Tune};
use crate::options::Options;
use crate::time::Length;

pub(crate) const VOICES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VoiceId(u8);

impl VoiceId {
    pub fn new(number: u64) -> Option<Self> {
        (number < VOICES as u64).then_some(Self(number as u8))
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..VOICES as u8).map(Self)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

#[derive(Clone)]
pub(crate) enum Sound {
    Tone { hertz: f64, end_hertz: f64, frames: u64 },
    Tune(Arc<Tune>),
    Sample(Sample),
}

#[derive(Clone)]
pub(crate) struct Sample {
    pub values: Arc<Vec<i16>>,
    /// In per cent.
    pub speed: u64,
}

impl Sound {
    /// Of one round, without the release.
    pub fn length(&self) -> Length {
        match self {
            Self::Tone { frames, .. } => Length::ratio(*frames, 1),
            Self::Tune(tune) => tune.length,
            Self::Sample(sample) => Length::ratio(sample.values.len() as u64 * 100, sample.speed),
        }
    }

    pub fn can_loop(&self) -> bool {
        !matches!(self, Self::Tone { .. }) && !self.length().is_zero()
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Tone { .. } => 0,
            Self::Tune(tune) => tune.steps.len() * size_of::<Step>(),
            Self::Sample(sample) => sample.values.len() * size_of::<i16>(),
        }
    }
}

pub(crate) fn hertz_of(key: u8) -> f64 {
    440.0 * libm::exp2((f64::from(key) - 69.0) / 12.0)
}

/// How many times a sound is played.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rounds {
    Exactly(u64),
    Endless,
}

impl Rounds {
    /// How long they take together. Endless ones take longer than any run.
    pub fn frames(self, round: Length) -> u64 {
        match self {
            Self::Exactly(count) => round.times(count).frames(),
            Self::Endless => u64::MAX,
        }
    }
}

#[derive(Clone)]
pub(crate) enum Change {
    /// It has all the voice's options, and so depends on no cue before it.
    Start(Sound, Options, Rounds),
    /// What can change while a sound plays: each ear's gain, and when it ends.
    Adjust([f32; 2], Rounds),
    Stop,
}

#[derive(Clone)]
pub(crate) struct Cue {
    pub voice: VoiceId,
    pub frame: u64,
    pub change: Change,
}

impl Cue {
    /// The weight at which a queue of cues is due to be emptied.
    pub const FULL_QUEUE: usize = 1 << 20;

    /// About the memory that it holds on to, and enough that few cues fill a queue.
    pub fn weight(&self) -> usize {
        const LEAST: usize = Cue::FULL_QUEUE / 1024;
        LEAST + if let Change::Start(sound, ..) = &self.change { sound.bytes() } else { 0 }
    }

    /// Whether nothing is left of an earlier cue once this one has been obeyed.
    pub fn overrides(&self, earlier: &Self) -> bool {
        let adjusts = |cue: &Self| matches!(cue.change, Change::Adjust(..));
        self.voice == earlier.voice && (adjusts(earlier) || !adjusts(self))
    }
}
