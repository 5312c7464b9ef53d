//! What `snd-opt` sets for a voice.

use crate::time::frames_in;

const WAVE: u64 = 1;
const DUTY: u64 = 2;
const VOLUME: u64 = 3;
const PAN: u64 = 4;
const ATTACK: u64 = 5;
const DECAY: u64 = 6;
const SUSTAIN: u64 = 7;
const RELEASE: u64 = 8;
const LOOP: u64 = 9;

pub(crate) const CONSTANTS: &[(&str, u64)] = &[
    ("SND_WAVE", WAVE),
    ("SND_DUTY", DUTY),
    ("SND_VOLUME", VOLUME),
    ("SND_PAN", PAN),
    ("SND_ATTACK", ATTACK),
    ("SND_DECAY", DECAY),
    ("SND_SUSTAIN", SUSTAIN),
    ("SND_RELEASE", RELEASE),
    ("SND_LOOP", LOOP),
    ("WAVE_SQUARE", Wave::Square as u64),
    ("WAVE_TRIANGLE", Wave::Triangle as u64),
    ("WAVE_SAW", Wave::Saw as u64),
    ("WAVE_SINE", Wave::Sine as u64),
    ("WAVE_NOISE", Wave::Noise as u64),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wave {
    Square,
    Triangle,
    Saw,
    Sine,
    Noise,
}

impl Wave {
    const ALL: [Self; 5] = [Self::Square, Self::Triangle, Self::Saw, Self::Sine, Self::Noise];
}

/// How a note's loudness rises and falls. The times are in frames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Envelope {
    pub attack: u64,
    pub decay: u64,
    pub sustain: f32,
    pub release: u64,
}

/// Shares are from 0 to 1, and the pan from -1 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Options {
    pub wave: Wave,
    pub duty: f32,
    pub volume: f32,
    pub pan: f32,
    pub envelope: Envelope,
    pub loops: bool,
}

impl Default for Options {
    fn default() -> Self {
        let envelope =
            Envelope { attack: frames_in(5), decay: 0, sustain: 1.0, release: frames_in(5) };
        Self { wave: Wave::Square, duty: 0.5, volume: 0.5, pan: 0.0, envelope, loops: false }
    }
}

impl Options {
    /// These with one of them changed, unless the option or its value is a bad one.
    pub fn with(mut self, option: u64, value: u64) -> Option<Self> {
        let share = |least: i64| {
            let per_cent = value.cast_signed();
            (least..=100).contains(&per_cent).then(|| per_cent as f32 / 100.0)
        };
        let time = || u32::try_from(value).ok().map(frames_in);
        match option {
            WAVE => self.wave = Wave::ALL.into_iter().find(|&wave| wave as u64 == value)?,
            DUTY => self.duty = share(0)?,
            VOLUME => self.volume = share(0)?,
            PAN => self.pan = share(-100)?,
            ATTACK => self.envelope.attack = time()?,
            DECAY => self.envelope.decay = time()?,
            SUSTAIN => self.envelope.sustain = share(0)?,
            RELEASE => self.envelope.release = time()?,
            LOOP if value <= 1 => self.loops = value == 1,
            _ => return None,
        }
        Some(self)
    }

    /// The factor for each ear. Panning only turns the far one down, so the centre is no quieter.
    pub fn gains(&self) -> [f32; 2] {
        const LOUDEST: f32 = 0.25;
        [1.0 - self.pan, 1.0 + self.pan].map(|side| side.min(1.0) * self.volume * LOUDEST)
    }
}
