//! Starting voices together.
//!
//! The clock moves between two instructions, but the parts of a piece must start on one frame. So
//! the first start opens a *chord*, and the starts that follow it get its frame. A fast engine
//! counts no cycles, so what ends a chord is a wait, a voice that starts again, or a gap on the
//! clock that a thousand ordinary cycles could not explain.

use std::time::Duration;

use crate::cue::{VOICES, VoiceId};
use crate::time::frame_at;

const CYCLES: u32 = 1000;
/// Room for the process to lose its turn, or to compile.
const REAL_GAP: Duration = Duration::from_millis(20);
/// Room for what drawing and polling add to the clock.
const VIRTUAL_GAP: Duration = Duration::from_millis(8);

#[derive(Default)]
pub(crate) struct Chord {
    frame: u64,
    /// With no voice in it, it is closed.
    voices: [bool; VOICES],
    /// The gap counts from here.
    latest: Duration,
    longest_gap: Duration,
}

impl Chord {
    pub fn set_clock(&mut self, is_virtual: bool, cycle_time: Duration) {
        let gap = if is_virtual { VIRTUAL_GAP } else { REAL_GAP };
        self.longest_gap = cycle_time.saturating_mul(CYCLES).saturating_add(gap);
    }

    fn is_open(&self, now: Duration) -> bool {
        self.voices.contains(&true) && now.saturating_sub(self.latest) <= self.longest_gap
    }

    pub fn has(&self, voice: VoiceId) -> bool {
        self.voices[voice.index()]
    }

    /// The earliest frame that a cue can still get.
    pub fn settled_until(&self, now: Duration) -> u64 {
        if self.is_open(now) { self.frame } else { frame_at(now) }
    }

    /// Gives the frame on which a voice starts.
    pub fn join(&mut self, voice: VoiceId, now: Duration) -> u64 {
        if !self.is_open(now) || self.has(voice) {
            self.close();
            self.frame = frame_at(now);
        }
        self.voices[voice.index()] = true;
        self.latest = now;
        self.frame
    }

    /// Keeps it as it is, open or closed, through one slow instruction and up to [`Chord::go_on`].
    pub fn hold(&mut self, now: Duration) {
        if !self.is_open(now) {
            self.close();
        }
        self.latest = Duration::MAX;
    }

    pub fn go_on(&mut self, now: Duration) {
        self.latest = now;
    }

    pub fn close(&mut self) {
        self.voices = Default::default();
    }
}
