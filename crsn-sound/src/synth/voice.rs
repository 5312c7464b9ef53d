//! One voice of the mixer: it obeys its cues on their frames, and turns a tune into notes.

use std::collections::VecDeque;

use super::note::{FADE, Note, Source};
use super::oscillator::Oscillator;
use crate::cue::{Change, Cue, Rounds, Sound, hertz_of};
use crate::mml::Step;
use crate::options::Options;
use crate::time::Length;

/// Only a voice that is restarted thousands of times a second has more.
const MOST_FADING: usize = 8;

#[derive(Default)]
pub(super) struct Voice {
    cues: VecDeque<Cue>,
    playing: Option<Playing>,
    note: Option<Note>,
    /// Notes that have been replaced, on their way out.
    fading: Vec<Note>,
    seed: u32,
}

struct Playing {
    sound: Sound,
    options: Options,
    gains: [f32; 2],
    rounds: Rounds,
    start: u64,
    /// How many steps of a tune have begun, in all its rounds, and how long they are together.
    steps_begun: u64,
    elapsed: Length,
    step_volume: f32,
}

impl Playing {
    /// The step of a tune that begins next, if any does.
    fn next_step(&self) -> Option<Step> {
        let Sound::Tune(tune) = &self.sound else { return None };
        let count = tune.steps.len() as u64;
        let round = self.steps_begun.checked_div(count)?;
        let is_over = matches!(self.rounds, Rounds::Exactly(rounds) if round >= rounds);
        (!is_over).then(|| tune.steps[(self.steps_begun % count) as usize])
    }

    fn next_step_at(&self) -> u64 {
        self.start.saturating_add(self.elapsed.frames())
    }

    fn note_gains(&self) -> [f32; 2] {
        self.gains.map(|gain| gain * self.step_volume)
    }
}

impl Voice {
    pub fn new(number: u32) -> Self {
        // Far apart, so that no two voices make the same noise.
        Self { seed: number << 28, ..Self::default() }
    }

    pub fn add(&mut self, cue: Cue) {
        // A start that joins a chord is dated back, past cues that it overrides.
        while self.cues.pop_back_if(|earlier| earlier.frame > cue.frame).is_some() {}
        // A loop that takes no time could otherwise leave any number of them.
        let is_void = |earlier: &mut Cue| earlier.frame == cue.frame && cue.overrides(earlier);
        while self.cues.pop_back_if(is_void).is_some() {}
        self.cues.push_back(cue);
    }

    pub fn is_idle(&self) -> bool {
        self.next_event().is_none() && self.note.is_none() && self.fading.is_empty()
    }

    fn next_event(&self) -> Option<u64> {
        let in_tune = self.playing.as_ref().filter(|playing| playing.next_step().is_some());
        let cue = self.cues.front().map(|cue| cue.frame);
        cue.into_iter().chain(in_tune.map(Playing::next_step_at)).min()
    }

    /// Adds its sound from the frame `now` on.
    pub fn add_to(&mut self, mut mix: &mut [[f32; 2]], mut now: u64) {
        while !mix.is_empty() {
            while let Some(cue) = self.cues.pop_front_if(|cue| cue.frame <= now) {
                self.obey(cue, now);
            }
            while self.begin_step(now).is_some() {}
            let until_event = self.next_event().map_or(u64::MAX, |frame| frame - now);
            let (part, rest) = mix.split_at_mut(until_event.min(mix.len() as u64) as usize);
            self.fading.iter_mut().chain(&mut self.note).for_each(|note| note.add_to(part));
            self.fading.retain(|note| note.frames_left() > 0);
            self.note.take_if(|note| note.frames_left() == 0);
            now += part.len() as u64;
            mix = rest;
        }
    }

    fn obey(&mut self, cue: Cue, now: u64) {
        match cue.change {
            Change::Start(sound, options, rounds) => {
                let playing = Playing {
                    sound,
                    options,
                    gains: options.gains(),
                    rounds,
                    start: cue.frame,
                    steps_begun: 0,
                    elapsed: Length::default(),
                    step_volume: 1.0,
                };
                self.start(playing, now);
            }
            Change::Adjust(gains, rounds) => self.adjust(gains, rounds),
            Change::Stop => {
                self.fade_out();
                self.playing = None;
            }
        }
    }

    /// A cue can reach an output late. Then tunes and loops come in where they should be by now,
    /// and anything else is played whole.
    fn start(&mut self, playing: Playing, now: u64) {
        self.fade_out();
        let source = match playing.sound {
            Sound::Tone { hertz, end_hertz, frames } => {
                let mut oscillator = oscillator(&mut self.seed, &playing.options, hertz);
                oscillator.slide(end_hertz, frames);
                Some(Source::Wave(oscillator))
            }
            Sound::Sample(ref sample) => {
                let missed = if playing.options.loops { now - playing.start } else { 0 };
                Some(Source::Sample(sample.clone(), missed))
            }
            Sound::Tune(_) => None,
        };
        let length = playing.rounds.frames(playing.sound.length());
        self.note =
            source.map(|source| Note::new(source, playing.options.envelope, playing.gains, length));
        self.playing = Some(playing);
    }

    fn adjust(&mut self, gains: [f32; 2], rounds: Rounds) {
        let Some(playing) = &mut self.playing else { return };
        playing.gains = gains;
        let has_new_end = std::mem::replace(&mut playing.rounds, rounds) != rounds;
        let Some(note) = &mut self.note else { return };
        note.set_gains(playing.note_gains());
        if has_new_end && matches!(note.source, Source::Sample(..)) {
            note.released_at = rounds.frames(playing.sound.length()).max(note.age);
        }
    }

    /// Begins the next step of a tune, if that is due.
    fn begin_step(&mut self, now: u64) -> Option<()> {
        let step = self.playing.as_ref()?.next_step()?;
        let mut playing = self.playing.take_if(|playing| playing.next_step_at() <= now)?;
        playing.steps_begun += 1;
        playing.elapsed = playing.elapsed + step.length;
        if let Some(key) = step.key {
            playing.step_volume = step.volume;
            self.sound_step(&playing, hertz_of(key), step.is_tied, now);
        }
        self.playing = Some(playing);
        Some(())
    }

    fn sound_step(&mut self, playing: &Playing, hertz: f64, is_tied: bool, now: u64) {
        if !is_tied {
            self.fade_out();
        }
        let note = self.note.get_or_insert_with(|| {
            let source = Source::Wave(oscillator(&mut self.seed, &playing.options, hertz));
            Note::new(source, playing.options.envelope, playing.note_gains(), u64::MAX)
        });
        note.set_gains(playing.note_gains());
        if let Source::Wave(oscillator) = &mut note.source {
            oscillator.set_pitch(hertz);
        }
        let length = playing.next_step_at().saturating_sub(now);
        match playing.next_step() {
            Some(Step { is_tied: true, .. }) => {}
            // It makes way, so that two notes of one pitch are heard as two.
            Some(Step { key: Some(_), .. }) => note.cut_in(length),
            _ => note.released_at = note.age + length,
        }
    }

    fn fade_out(&mut self) {
        let Some(mut note) = self.note.take().filter(|note| note.age > 0) else { return };
        note.cut_in(FADE);
        if self.fading.len() == MOST_FADING {
            // The youngest has had the least of its attack.
            self.fading.pop();
        }
        self.fading.push(note);
    }
}

fn oscillator(seed: &mut u32, options: &Options, hertz: f64) -> Oscillator {
    *seed = seed.wrapping_add(1);
    Oscillator::new(options, hertz, *seed)
}
