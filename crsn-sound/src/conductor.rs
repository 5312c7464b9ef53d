//! The machine's side of the sound: what each voice is playing, and until when.
//!
//! All that a program can ask is answered from here by arithmetic on times. No mixer is consulted.

use std::time::Duration;

use crate::chord::Chord;
use crate::cue::{Change, Cue, Rounds, Sound, VOICES, VoiceId};
use crate::options::Options;
use crate::output::Feed;
use crate::time::{Length, frame_at, time_of};

#[derive(Default)]
pub(crate) struct Conductor {
    options: [Options; VOICES],
    playing: [Option<Playing>; VOICES],
    pub chord: Chord,
    /// The cues that the host has yet to take.
    cues: Vec<Cue>,
    /// The weight of the cues since the host was last asked to take them, if it ever was.
    weight_since_asking: Option<usize>,
    has_asked: bool,
    /// An output gets each cue at once, so that it never waits for the program or the host.
    pub feed: Option<Feed>,
}

#[derive(Clone, Copy)]
struct Playing {
    start: u64,
    round: Length,
    rounds: Rounds,
    can_loop: bool,
    release: u64,
    /// What it counts toward the memory limit.
    bytes: usize,
}

impl Playing {
    fn released_at(&self) -> u64 {
        self.start.saturating_add(self.rounds.frames(self.round))
    }

    fn end(&self) -> u64 {
        self.released_at().saturating_add(self.release)
    }
}

impl Conductor {
    pub fn options(&self, voice: VoiceId) -> Options {
        self.options[voice.index()]
    }

    pub fn is_busy(&self, voice: VoiceId, now: Duration) -> bool {
        self.playing[voice.index()].is_some_and(|playing| frame_at(now) < playing.end())
    }

    /// When those of the voices that do not loop have ended.
    pub fn quiet_at(&self, voices: impl Iterator<Item = VoiceId>) -> Duration {
        let playing = voices.filter_map(|voice| self.playing[voice.index()]);
        let ending = playing.filter(|playing| playing.rounds != Rounds::Endless);
        time_of(ending.map(|playing| playing.end()).max().unwrap_or(0))
    }

    /// What the voice's sound counts toward the memory limit.
    pub fn bytes(&self, voice: VoiceId) -> usize {
        self.playing[voice.index()].map_or(0, |playing| playing.bytes)
    }

    /// Forgets the sounds that are over, and gives the bytes that they had counted.
    pub fn forget_ended(&mut self, now: Duration) -> usize {
        let now = frame_at(now);
        let ended = self.playing.iter_mut().filter_map(|slot| slot.take_if(|it| it.end() <= now));
        ended.map(|playing| playing.bytes).sum()
    }

    pub fn start(&mut self, voice: VoiceId, sound: Sound, now: Duration) {
        let options = self.options(voice);
        let can_loop = sound.can_loop();
        let rounds = if can_loop && options.loops { Rounds::Endless } else { Rounds::Exactly(1) };
        let frame = self.chord.join(voice, now);
        self.playing[voice.index()] = Some(Playing {
            start: frame,
            round: sound.length(),
            rounds,
            can_loop,
            release: options.envelope.release,
            bytes: sound.bytes(),
        });
        self.send(Cue { voice, frame, change: Change::Start(sound, options, rounds) });
    }

    pub fn set_options(&mut self, voice: VoiceId, options: Options, now: Duration) {
        let before = std::mem::replace(&mut self.options[voice.index()], options);
        let frame = frame_at(now);
        let playing = self.playing[voice.index()].as_mut();
        let Some(playing) = playing.filter(|playing| frame < playing.end()) else { return };
        if options.loops != before.loops && playing.can_loop && frame < playing.released_at() {
            let done = playing.round.count_in(frame.saturating_sub(playing.start));
            playing.rounds =
                if options.loops { Rounds::Endless } else { Rounds::Exactly(done + 1) };
        }
        let change = Change::Adjust(options.gains(), playing.rounds);
        self.send(Cue { voice, frame, change });
    }

    /// Gives the bytes that its sound had counted.
    pub fn stop(&mut self, voice: VoiceId, now: Duration) -> usize {
        if self.is_busy(voice, now) {
            self.send(Cue { voice, frame: frame_at(now), change: Change::Stop });
        }
        self.playing[voice.index()].take().map_or(0, |playing| playing.bytes)
    }

    fn send(&mut self, cue: Cue) {
        if std::mem::take(&mut self.has_asked) {
            // Nobody came for them, so this machine has no host for its sound.
            self.cues.clear();
        }
        self.weight_since_asking.iter_mut().for_each(|weight| *weight += cue.weight());
        if let Some(feed) = &self.feed {
            feed.send(cue.clone());
        }
        self.cues.push(cue);
    }

    /// Whether the host is due, as it is after the first cue. It goes by the cues alone, and not
    /// by when the host last came, so that it is the same in every run.
    pub fn ask_for_host(&mut self) -> bool {
        let is_first = !self.cues.is_empty();
        let is_due = self.weight_since_asking.map_or(is_first, |weight| weight >= Cue::FULL_QUEUE);
        if is_due {
            self.weight_since_asking = Some(0);
            self.has_asked = true;
        }
        is_due
    }

    pub fn take_cues(&mut self) -> Vec<Cue> {
        self.has_asked = false;
        std::mem::take(&mut self.cues)
    }
}
