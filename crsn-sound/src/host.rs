//! The host's side of the sound: the recording and the output.

use std::io::{self, Seek, Write};
use std::sync::atomic::Ordering;
use std::time::Duration;

use crsn::{Attended, Context, Event, Hook, HookError};

use crate::conductor::Conductor;
use crate::cue::{Cue, VoiceId};
use crate::output::{Output, Stream, warn_of_silence};
use crate::recording::{File, Recording};
use crate::time::{frame_at, frames_in};

/// How far a recording falls behind before it is written.
const WRITING_INTERVAL: Duration = Duration::from_millis(100);
/// One sleep on a virtual clock can be hours of sound, which a run that is stopped does not make.
const MOST_FRAMES_AFTER_STOP: u64 = frames_in(60_000);

type CreateFile = dyn FnOnce() -> io::Result<Box<dyn File>>;

/// Serves the `snd-` instructions of one machine. At first it records and plays nothing.
#[derive(Default)]
#[must_use]
pub struct Host {
    recorder: Option<Recorder>,
    output: Option<Box<dyn Output>>,
    cycle_time: Duration,
    has_sounded: bool,
}

struct Recorder {
    name: String,
    create: Option<Box<CreateFile>>,
    recording: Option<Recording>,
    written_at: Duration,
}

impl Host {
    /// Plays the sound on an output, which is opened when the program first makes any.
    pub fn output(self, output: impl Output + 'static) -> Self {
        Self { output: Some(Box::new(output)), ..self }
    }

    /// Writes the whole run as a 16-bit stereo WAV, to a file that errors call `name`.
    pub fn record<F: Write + Seek + 'static>(
        self,
        name: impl Into<String>,
        create: impl FnOnce() -> io::Result<F> + 'static,
    ) -> Self {
        let recorder = Recorder {
            name: name.into(),
            create: Some(Box::new(|| Ok(Box::new(create()?)))),
            recording: None,
            written_at: Duration::ZERO,
        };
        Self { recorder: Some(recorder), ..self }
    }

    /// Tells it the machine's cycle time, so that voices start together on a slow machine too.
    pub fn cycle_time(self, cycle_time: Duration) -> Self {
        Self { cycle_time, ..self }
    }

    fn begin(&mut self, context: &mut Context, cues: &[Cue], start: u64) {
        self.has_sounded = true;
        let is_virtual = context.has_virtual_clock();
        let conductor = context.state::<Conductor>();
        conductor.chord.set_clock(is_virtual, self.cycle_time);
        let Some(output) = &mut self.output else { return };
        let (feed, stream) = Stream::new(start);
        cues.iter().for_each(|cue| feed.send(cue.clone()));
        match output.open(stream) {
            Ok(()) => conductor.feed = Some(feed),
            Err(error) => {
                warn_of_silence(error);
                self.output = None;
            }
        }
        // Opening takes time, which must not part the program's first chord.
        let now = context.now();
        context.state::<Conductor>().chord.go_on(now);
    }

    /// Passes the new cues on, and brings the recording up to date.
    fn catch_up(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        let cues = context.state::<Conductor>().take_cues();
        if let Some(first) = cues.first().filter(|_| !self.has_sounded) {
            self.begin(context, &cues, first.frame);
        }
        if let Some(recorder) = &mut self.recorder {
            let now = context.now();
            if !cues.is_empty() || now >= recorder.written_at.saturating_add(WRITING_INTERVAL) {
                recorder.written_at = now;
                let end = context.state::<Conductor>().chord.settled_until(now);
                self.write(context, cues, end)?;
            }
        }
        Ok(Attended::Nothing)
    }

    /// A recording that fails is given up, so that its error is told once.
    fn write(&mut self, context: &mut Context, cues: Vec<Cue>, end: u64) -> Result<(), HookError> {
        let Some(mut recorder) = self.recorder.take() else { return Ok(()) };
        let written = recorder.write(context, cues, end);
        written.map_err(|error| format!("cannot write `{}`: {error}", recorder.name))?;
        self.recorder = Some(recorder);
        Ok(())
    }

    fn is_recording_sound(&self) -> bool {
        self.has_sounded && self.recorder.is_some()
    }
}

impl Recorder {
    fn write(&mut self, context: &mut Context, cues: Vec<Cue>, end: u64) -> io::Result<()> {
        if let Some(create) = self.create.take() {
            self.recording = Some(Recording::start(create()?)?);
        }
        let Some(recording) = &mut self.recording else { return Ok(()) };
        cues.into_iter().for_each(|cue| recording.add(cue));
        let is_stopped = context.cancel_flag();
        recording.write_until(end, |left| {
            left > MOST_FRAMES_AFTER_STOP && is_stopped.load(Ordering::Relaxed)
        })
    }
}

impl Hook for Host {
    fn attend(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        self.catch_up(context)
    }

    fn before_wait(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        // Whether input has to be waited for is chance, which a virtual clock must not depend on.
        let ends_chord = match context.wait() {
            Some(Event::Sleeping(_)) => true,
            Some(_) => !context.has_virtual_clock(),
            None => false,
        };
        if ends_chord {
            context.state::<Conductor>().chord.close();
        }
        self.catch_up(context)
    }

    fn idle_interval(&self) -> Option<Duration> {
        self.is_recording_sound().then_some(WRITING_INTERVAL)
    }

    fn idle(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        self.catch_up(context)
    }

    fn wants_ticks(&self) -> bool {
        self.is_recording_sound()
    }

    fn tick(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        self.catch_up(context)
    }

    fn at_exit(&mut self, context: &mut Context) -> Result<(), HookError> {
        let now = context.now();
        let conductor = context.state::<Conductor>();
        let cues = conductor.take_cues();
        let bytes = VoiceId::all().map(|voice| conductor.stop(voice, now)).sum();
        let was_open = conductor.feed.take().is_some();
        context.release(bytes);
        let written = self.write(context, cues, frame_at(now));
        // This closes the file, however long the host is kept.
        self.recorder = None;
        self.output.iter_mut().filter(|_| was_open).for_each(|output| output.close());
        written
    }
}
