//! Standard input on Windows, which cannot say whether a read would wait.
//!
//! A raw console has events for keys, and they can be polled. A pipe, or a console that edits a
//! line, is read by a thread, and only while somebody wants input.

use std::collections::VecDeque;
use std::io::{self, IsTerminal, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crossterm::event::{self, Event};

use super::xterm;

/// The bit of a console's mode that has it edit a line.
pub(crate) const LINE_INPUT: u32 = 0x2;

struct Input {
    arrived: VecDeque<u8>,
    /// What the next read gives once `arrived` is empty: an error, or `Ok` for the end.
    ending: Option<io::Result<()>>,
    under_way: Option<Receiver<io::Result<Vec<u8>>>>,
}

fn input() -> MutexGuard<'static, Input> {
    static INPUT: Mutex<Input> =
        Mutex::new(Input { arrived: VecDeque::new(), ending: None, under_way: None });
    INPUT.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn wait(timeout: Duration) -> bool {
    let mut input = input();
    if !input.is_ready()
        && let Some(result) = input.fetch(timeout).transpose()
    {
        match result {
            Ok(bytes) if !bytes.is_empty() => input.arrived.extend(bytes),
            ending => input.ending = Some(ending.map(drop)),
        }
    }
    input.is_ready()
}

pub fn read(buffer: &mut [u8]) -> io::Result<usize> {
    let mut input = input();
    input.ending.take().unwrap_or(Ok(()))?;
    input.arrived.read(buffer)
}

impl Input {
    fn is_ready(&self) -> bool {
        !self.arrived.is_empty() || self.ending.is_some()
    }

    /// `None` if the time runs out first.
    fn fetch(&mut self, timeout: Duration) -> io::Result<Option<Vec<u8>>> {
        let under_way = match self.under_way.take() {
            Some(under_way) => under_way,
            None if is_raw_console() => return next_key(timeout),
            None if !may_wait() => return read_now().map(Some),
            None => {
                let (sender, receiver) = mpsc::channel();
                thread::Builder::new().spawn(move || sender.send(read_now()))?;
                receiver
            }
        };
        match under_way.recv_timeout(timeout) {
            Ok(result) => result.map(Some),
            Err(RecvTimeoutError::Timeout) => {
                self.under_way = Some(under_way);
                Ok(None)
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

fn is_raw_console() -> bool {
    winapi_util::console::mode(winapi_util::HandleRef::stdin())
        .is_ok_and(|mode| mode & LINE_INPUT == 0)
}

fn may_wait() -> bool {
    winapi_util::file::typ(winapi_util::HandleRef::stdin()).is_ok_and(|kind| !kind.is_disk())
}

fn read_now() -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; 1 << 16];
    let count = io::stdin().read(&mut bytes)?;
    bytes.truncate(count);
    // The Enter key is one character, as it is elsewhere.
    if io::stdin().is_terminal() && bytes.ends_with(b"\r\n") {
        bytes.remove(count - 2);
    }
    Ok(bytes)
}

fn next_key(timeout: Duration) -> io::Result<Option<Vec<u8>>> {
    let start = Instant::now();
    while event::poll(timeout.saturating_sub(start.elapsed()))? {
        if let Event::Key(key) = event::read()?
            && let Some(sequence) = xterm::sequence_of(key)
        {
            return Ok(Some(sequence.into_bytes()));
        }
    }
    Ok(None)
}
