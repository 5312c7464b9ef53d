//! Ports: streams of words between a machine and its host, or another machine.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::context::{Context, Object};
use super::reply::{Outcome, Stop, Taken};
use crate::flags::Flags;

const WORD: usize = size_of::<u64>();

#[derive(Default)]
struct Queue {
    values: VecDeque<u64>,
    closed: bool,
}

#[derive(Clone, Default)]
struct Channel(Arc<Mutex<Queue>>);

impl Channel {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        // A queue is whole between any two calls, so a panic elsewhere leaves it fit for use.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The host's end of a machine's port, from [`Machine::port`](crate::Machine::port). It may be used
/// from any thread.
///
/// A guest that reads an empty port is [blocked](crate::Event::Blocked). What it has written and
/// nobody has taken counts toward its memory limit.
#[derive(Clone, Default)]
pub struct Port {
    incoming: Channel,
    outgoing: Channel,
}

impl Port {
    /// Queues a value for the guest to read.
    pub fn send(&self, value: u64) {
        self.incoming.lock().values.push_back(value);
    }

    /// Takes the oldest value that the guest has written.
    pub fn receive(&self) -> Option<u64> {
        self.outgoing.lock().values.pop_front()
    }

    /// Ends the guest's input: once it has read what is queued, its reads fail with `eof`.
    pub fn close(&self) {
        self.incoming.lock().closed = true;
    }
}

/// The guest's end.
#[derive(Default)]
pub(crate) struct GuestPort {
    pub port: Port,
    /// The bytes that count toward the memory limit for unread output.
    charged: usize,
}

pub(crate) fn new_port() -> Box<dyn Object> {
    Box::<GuestPort>::default()
}

impl GuestPort {
    /// From now on what the guest writes, and what it has written that is still queued, is
    /// `reader`'s input.
    pub fn wire_to(&mut self, reader: &Port) {
        let queued = std::mem::take(&mut self.port.outgoing.lock().values);
        self.port.outgoing = reader.incoming.clone();
        self.port.outgoing.lock().values.extend(queued);
    }
}

impl Object for GuestPort {
    fn kind(&self) -> &'static str {
        "port"
    }

    fn read(&mut self, context: &mut Context) -> Outcome<Taken> {
        context.cannot_undo("it read a port");
        let mut queue = self.port.incoming.lock();
        match queue.values.pop_front() {
            Some(value) => Ok(Ok(value)),
            None if queue.closed => Ok(Err(Flags::EOF)),
            None => Err(Stop::blocked()),
        }
    }

    fn read_line(&mut self, context: &mut Context) -> Outcome<Taken<Vec<u64>>> {
        context.cannot_undo("it read a port");
        let mut queue = self.port.incoming.lock();
        let length = match queue.values.iter().position(|&value| value == '\n'.into()) {
            Some(length) => length,
            None if !queue.closed => return Err(Stop::blocked()),
            None if queue.values.is_empty() => return Ok(Err(Flags::EOF)),
            None => queue.values.len(),
        };
        let mut line: Vec<u64> = queue.values.drain(..length).collect();
        queue.values.pop_front();
        line.pop_if(|last| *last == '\r'.into());
        Ok(Ok(line))
    }

    fn write(&mut self, context: &mut Context, value: u64) -> Outcome<Flags> {
        let mut queue = self.port.outgoing.lock();
        // What the reader has taken since is no longer this guest's, and what others wrote never
        // was.
        let unread = self.charged.min(queue.values.len() * WORD);
        context.release(std::mem::replace(&mut self.charged, unread) - unread);
        context.memory.allocate_with(WORD, || queue.values.try_reserve(1).ok())?;
        self.charged += WORD;
        queue.values.push_back(value);
        Ok(Flags::empty())
    }
}
