//! Playing as the program runs.
//!
//! An output has a mixer of its own, which it runs whenever it needs frames. So music goes on
//! however long the program keeps its thread, and a device can hold up nothing.

use std::fmt::Display;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use crate::cue::{Change, Cue};
use crate::synth::Mixer;
use crate::time::{Frame, frames_in};

/// How long a cue may be kept back to preserve its distance from the one before.
const MOST_LEAD: u64 = frames_in(10);

/// Somewhere for sound to be heard, such as a sound card or a web page.
pub trait Output {
    /// Starts to play the stream. It is called once, at the program's first sound, and must not
    /// keep the program waiting. After an error the program runs on in silence.
    fn open(&mut self, stream: Stream) -> io::Result<()>;

    /// Called at the end of a run in which it was opened. It may wait a moment for
    /// [`Stream::is_over`], so that the last sound is not cut off.
    fn close(&mut self) {}
}

#[derive(Default)]
struct Queue {
    cues: Vec<Cue>,
    weight: usize,
    is_closed: bool,
}

fn lock(queue: &Mutex<Queue>) -> MutexGuard<'_, Queue> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The machine's end of a [`Stream`]. To drop it ends the stream.
pub(crate) struct Feed(Weak<Mutex<Queue>>);

impl Feed {
    pub fn send(&self, cue: Cue) {
        let Some(queue) = self.0.upgrade() else { return };
        let mut queue = lock(&queue);
        // A stalled output gets only what still matters.
        if queue.weight > Cue::FULL_QUEUE {
            queue.cues.retain(|earlier| !cue.overrides(earlier));
            queue.weight = queue.cues.iter().map(Cue::weight).sum();
        }
        queue.weight += cue.weight();
        queue.cues.push(cue);
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.0.upgrade().iter().for_each(|queue| lock(queue).is_closed = true);
    }
}

/// A program's sound, for an [`Output`] to draw at its own pace, on any thread.
pub struct Stream {
    queue: Arc<Mutex<Queue>>,
    mixer: Mixer,
    /// From the machine's frames to the mixer's. The two clocks never quite agree, so it gives way
    /// whenever a cue would be late or too early.
    offset: i64,
    /// The frame of the latest start, for the machine and for the mixer.
    latest_start: Option<(u64, u64)>,
}

impl Stream {
    /// A stream that starts with this frame of the machine's.
    pub(crate) fn new(start: u64) -> (Feed, Self) {
        let queue = Arc::default();
        let feed = Feed(Arc::downgrade(&queue));
        (feed, Self { queue, mixer: Mixer::starting_at(start), offset: 0, latest_start: None })
    }

    /// Makes the next frames, [`SAMPLE_RATE`](crate::SAMPLE_RATE) to a second. The fewer that are
    /// made ahead, the sooner a new sound is heard.
    pub fn fill(&mut self, frames: &mut [Frame]) {
        let mut queue = lock(&self.queue);
        queue.weight = 0;
        let cues = std::mem::take(&mut queue.cues);
        drop(queue);
        for cue in cues {
            let frame = self.place(&cue);
            self.mixer.add(Cue { frame, ..cue });
        }
        self.mixer.fill(frames);
    }

    /// Whether the run has ended, and its last sound has been drawn.
    pub fn is_over(&self) -> bool {
        let queue = lock(&self.queue);
        queue.is_closed && queue.cues.is_empty() && self.mixer.is_idle()
    }

    /// The mixer's frame for a cue.
    fn place(&mut self, cue: &Cue) -> u64 {
        let is_start = matches!(cue.change, Change::Start(..));
        match self.latest_start {
            Some((chord, placed)) if is_start && chord == cue.frame => return placed,
            _ => {}
        }
        let now = self.mixer.position();
        let placed = cue.frame.saturating_add_signed(self.offset).clamp(now, now + MOST_LEAD);
        self.offset = placed.cast_signed() - cue.frame.cast_signed();
        if is_start {
            self.latest_start = Some((cue.frame, placed));
        }
        placed
    }
}

pub(crate) fn warn_of_silence(reason: impl Display) {
    log::warn!("the program runs on without sound: {reason}");
}
