//! Recording frames as an animated GIF.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crsn::extension::Canvas;
use gif::{DisposalMethod, Encoder, EncodingError, Frame, Repeat};

use super::palette::{self, Indexed, UNCHANGED};
use crate::size::Size;

/// A GIF's delays are in hundredths of a second, and browsers slow down those below this.
const MIN_DELAY: u64 = 2;

/// The frames that may wait for the encoder before the program has to.
const BACKLOG: usize = 2;

/// The most that a recording holds at once, in screenfuls: the backlog, two frames on each side of
/// it, and the encoder's working copies.
const MOST_HELD: usize = BACKLOG + 8;

/// A recording under way. It holds a few frames at a time, however long it runs.
pub(super) struct Animation {
    /// That of the first frame. A GIF has one size.
    size: Size,
    started: Duration,
    /// The latest frame. Its delay is known only when the next one comes.
    pending: Vec<u32>,
    /// The sum of the delays so far.
    written: u64,
    frames: SyncSender<(Vec<u32>, u16)>,
    /// Encoding takes as long as most programs take to draw, so it has its own thread.
    encoder: JoinHandle<io::Result<()>>,
}

impl Animation {
    pub fn start(file: File, first: &Canvas, now: Duration) -> io::Result<Self> {
        let size = Size::of(first);
        // The encoder would abort if it ran out of memory, so find out now whether there is enough.
        let mut room = Vec::<u32>::new();
        room.try_reserve_exact(size.area() * MOST_HELD)?;
        drop(std::hint::black_box(room));
        let pending = fitted(first, size)?;
        let (frames, queue) = mpsc::sync_channel(BACKLOG);
        let encoder = thread::Builder::new().spawn(move || {
            encode(file, size, queue.into_iter()).map_err(|error| match error {
                EncodingError::Io(error) => error,
                error => io::Error::other(error),
            })
        })?;
        Ok(Self { size, started: now, pending, written: 0, frames, encoder })
    }

    /// After an error, [`Animation::finish`] may have a better one.
    pub fn add(&mut self, canvas: &Canvas, now: Duration) -> io::Result<()> {
        let previous = std::mem::replace(&mut self.pending, fitted(canvas, self.size)?);
        // The shortest delay puts the file ahead of the clock. Frames are dropped until it is not.
        if self.hundredths(now) > self.written { self.write(previous, now) } else { Ok(()) }
    }

    /// Shows the last frame until `end`, and completes the file.
    pub fn finish(mut self, end: Duration) -> io::Result<()> {
        let last = std::mem::take(&mut self.pending);
        let written = self.write(last, end);
        drop(self.frames);
        self.encoder.join().unwrap_or_else(|_| Err(stopped())).and(written)
    }

    fn hundredths(&self, time: Duration) -> u64 {
        u64::try_from((time.saturating_sub(self.started).as_millis() + 5) / 10).unwrap_or(u64::MAX)
    }

    fn write(&mut self, pixels: Vec<u32>, until: Duration) -> io::Result<()> {
        let delay = self.hundredths(until).saturating_sub(self.written).max(MIN_DELAY);
        self.written = self.written.saturating_add(delay);
        self.frames.send((pixels, u16::try_from(delay).unwrap_or(u16::MAX))).map_err(|_| stopped())
    }
}

fn stopped() -> io::Error {
    io::Error::other("the encoder has stopped")
}

/// A copy of the pixels, stretched to this size if the screen has been resized.
fn fitted(canvas: &Canvas, size: Size) -> io::Result<Vec<u32>> {
    let mut pixels = size.black().ok_or(io::ErrorKind::OutOfMemory)?;
    for (y, row) in pixels.chunks_mut(size.width).enumerate() {
        let from = &canvas.pixels()[y * canvas.height() / size.height * canvas.width()..]
            [..canvas.width()];
        if from.len() == row.len() {
            row.copy_from_slice(from);
        } else {
            row.iter_mut()
                .enumerate()
                .for_each(|(x, pixel)| *pixel = from[x * from.len() / size.width]);
        }
    }
    Ok(pixels)
}

fn encode(
    file: File,
    size: Size,
    frames: impl Iterator<Item = (Vec<u32>, u16)>,
) -> Result<(), EncodingError> {
    let mut encoder =
        Encoder::new(BufWriter::new(file), size.width as u16, size.height as u16, &[])?;
    encoder.set_repeat(Repeat::Infinite)?;
    let mut previous: Option<Vec<u32>> = None;
    for (pixels, delay) in frames {
        let frame = match &previous {
            Some(previous) => changes(previous, &pixels, size.width),
            None => frame(0..size.width, 0..size.height, &pixels),
        };
        encoder.write_frame(&Frame { delay, ..frame })?;
        previous = Some(pixels);
    }
    Ok(encoder.into_inner()?.flush()?)
}

/// A frame of the smallest rectangle that has all the changes, in which the rest is transparent.
fn changes(old: &[u32], new: &[u32], width: usize) -> Frame<'static> {
    let mut bounds: Option<(Range<usize>, Range<usize>)> = None;
    for (y, (old, new)) in
        old.chunks(width).zip(new.chunks(width)).enumerate().filter(|(_, (old, new))| old != new)
    {
        let differs = |&x: &usize| old[x] != new[x];
        let first = (0..width).find(differs).unwrap_or(0);
        let last = (0..width).rfind(differs).unwrap_or(0);
        let (xs, ys) = bounds.unwrap_or((first..last + 1, y..y));
        bounds = Some((xs.start.min(first)..xs.end.max(last + 1), ys.start..y + 1));
    }
    let (xs, ys) = bounds.unwrap_or((0..1, 0..1));
    let mut pixels = Vec::with_capacity(xs.len() * ys.len());
    for y in ys.clone() {
        let [old, new] = [old, new].map(|pixels| &pixels[y * width..][xs.clone()]);
        pixels.extend(
            old.iter().zip(new).map(|(old, new)| if old == new { UNCHANGED } else { *new }),
        );
    }
    frame(xs, ys, &pixels)
}

fn frame(xs: Range<usize>, ys: Range<usize>, pixels: &[u32]) -> Frame<'static> {
    let Indexed { palette, indices, transparent } = palette::index(pixels);
    Frame {
        left: xs.start as u16,
        top: ys.start as u16,
        width: xs.len() as u16,
        height: ys.len() as u16,
        dispose: DisposalMethod::Keep,
        transparent,
        palette: Some(palette),
        buffer: indices.into(),
        ..Frame::default()
    }
}
