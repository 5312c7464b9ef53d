//! The page's speakers. The sound is mixed here, as the time for it comes, and the page plays it a
//! moment later.

use std::cell::RefCell;
use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::rc::Rc;
use std::time::Duration;

use crsn_sound::{Frame, Host, Output, SAMPLE_RATE, Stream};

use super::messages::Report;
use super::options::Options;
use crate::page;

/// How much is mixed at a time.
const CHUNK: Duration = Duration::from_millis(10);
const CHUNK_FRAMES: usize = SAMPLE_RATE as usize / 100;
/// After a longer stall the sound goes on from where it was, and does not rush to catch up.
const MOST_BEHIND: Duration = Duration::from_millis(100);

struct Playing {
    stream: Stream,
    mixed_until: Duration,
}

/// Its clones are the same speakers.
#[derive(Clone, Default)]
pub(super) struct Speakers(Rc<RefCell<Option<Playing>>>);

impl Speakers {
    pub fn host(&self, options: &Options) -> Host {
        let mut host = Host::default();
        if !options.is_mute && !options.is_headless {
            host = host.output(self.clone());
        }
        if options.records_audio {
            host = host.record("the recording", || Ok(Recording::default()));
        }
        host
    }

    /// Sends what is due, and tells how soon there is more.
    pub fn pass_on(&self) -> Option<Duration> {
        let mut playing = self.0.borrow_mut();
        playing.take_if(|playing| playing.stream.is_over());
        let Playing { stream, mixed_until } = playing.as_mut()?;
        let now = page::now();
        *mixed_until = now.saturating_sub(MOST_BEHIND).max(*mixed_until);
        let mut frames: Vec<Frame> = Vec::new();
        while *mixed_until <= now {
            frames.extend([Frame::default(); CHUNK_FRAMES]);
            *mixed_until += CHUNK;
        }
        if !frames.is_empty() {
            stream.fill(&mut frames);
            Report::Sound {}.send_with(bytemuck::cast_slice(&frames));
        }
        Some(*mixed_until - now)
    }
}

impl Output for Speakers {
    fn open(&mut self, stream: Stream) -> io::Result<()> {
        *self.0.borrow_mut() = Some(Playing { stream, mixed_until: page::now() });
        Ok(())
    }
}

/// A WAV file, which goes to the page once it is closed.
#[derive(Default)]
struct Recording(Cursor<Vec<u8>>);

impl Write for Recording {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.get_mut().try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Recording {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        Report::Recording {}.send_with(self.0.get_ref());
    }
}
