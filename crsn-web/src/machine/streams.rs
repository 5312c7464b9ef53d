//! The standard streams, as the page's text boxes.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crsn::Context;

use super::messages::Report;

/// Output is passed on at the end of a slice, or as soon as there is this much.
const MOST_KEPT: usize = 64 << 10;

/// Writes a line of the machine's own to standard error.
pub(super) fn report(line: &str) {
    Report::Errors {}.send_with(format!("{line}\n").as_bytes());
}

#[derive(Default)]
struct Buffers {
    input: VecDeque<u8>,
    has_input_ended: bool,
    /// Whether the latest read found nothing.
    is_starved: bool,
    output: Vec<u8>,
    errors: Vec<u8>,
}

impl Buffers {
    fn pass_on(&mut self) {
        let streams =
            [(Report::Output {}, &mut self.output), (Report::Errors {}, &mut self.errors)];
        for (report, bytes) in streams.into_iter().filter(|(_, bytes)| !bytes.is_empty()) {
            report.send_with(bytes);
            bytes.clear();
        }
    }
}

/// The page's end of all three.
#[derive(Clone, Default)]
pub(super) struct Streams(Arc<Mutex<Buffers>>);

impl Streams {
    pub fn connect(context: &mut Context) -> Self {
        let streams = Self::default();
        crsn_stdio::set_input(context, streams.clone());
        crsn_stdio::set_output(context, Writer(streams.clone(), |buffers| &mut buffers.output));
        crsn_stdio::set_error(context, Writer(streams.clone(), |buffers| &mut buffers.errors));
        streams
    }

    fn buffers(&self) -> MutexGuard<'_, Buffers> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add_input(&self, bytes: &[u8]) {
        let mut buffers = self.buffers();
        buffers.input.extend(bytes);
        buffers.is_starved = false;
    }

    pub fn end_input(&self) {
        let mut buffers = self.buffers();
        buffers.has_input_ended = true;
        buffers.is_starved = false;
    }

    pub fn is_starved(&self) -> bool {
        self.buffers().is_starved
    }

    pub fn pass_on(&self) {
        self.buffers().pass_on();
    }
}

impl Read for Streams {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let mut buffers = self.buffers();
        buffers.is_starved = buffers.input.is_empty() && !buffers.has_input_ended;
        if buffers.is_starved {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        buffers.input.read(room)
    }
}

struct Writer(Streams, fn(&mut Buffers) -> &mut Vec<u8>);

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Self(streams, choose) = self;
        let mut buffers = streams.buffers();
        let kept = choose(&mut buffers);
        let taken = &bytes[..bytes.len().min(MOST_KEPT)];
        kept.extend(taken);
        if kept.len() >= MOST_KEPT {
            buffers.pass_on();
        }
        Ok(taken.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
