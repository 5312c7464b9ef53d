//! Ports: streams of words between a machine and its host, or another machine.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::context::{Context, Object};
use super::object_type::ObjectType;
use super::reply::{Outcome, Stop, Taken};
use super::text::to_char;
use crate::flags::Flags;

const WORD: usize = size_of::<u64>();

#[derive(Default)]
struct Queue {
    values: VecDeque<u64>,
    closed: bool,
    /// How many of its newest values it keeps, if not all.
    bound: Option<usize>,
}

impl Queue {
    fn extend(&mut self, values: impl IntoIterator<Item = u64>) {
        for value in values {
            self.values.push_back(value);
            self.drop_oldest();
        }
    }

    fn drop_oldest(&mut self) {
        if let Some(bound) = self.bound {
            self.values.drain(..self.values.len().saturating_sub(bound));
        }
    }

    fn keep_newest(&mut self, count: usize) {
        self.bound = Some(count);
        self.drop_oldest();
    }

    /// The first line, without its LF or CRLF, if all of it is there.
    fn take_line(&mut self) -> Option<Vec<u64>> {
        let end = self.values.iter().position(|&value| value == '\n'.into());
        let last = (self.closed && !self.values.is_empty()).then_some(self.values.len());
        let mut line: Vec<u64> = self.values.drain(..end.or(last)?).collect();
        self.values.pop_front();
        line.pop_if(|last| *last == '\r'.into());
        Some(line)
    }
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
        self.incoming.lock().extend([value]);
    }

    /// Queues a text's code points, all at once. To be read with `rdline`, it has to end in `\n`.
    pub fn send_text(&self, text: &str) {
        self.incoming.lock().extend(text.chars().map(u64::from));
    }

    /// Takes the oldest value that the guest has written.
    pub fn receive(&self) -> Option<u64> {
        self.outgoing.lock().values.pop_front()
    }

    /// Takes all that the guest has written, if anything, as text. What one `fmt` writes arrives
    /// in one piece. A value that is no code point becomes U+FFFD.
    pub fn receive_text(&self) -> Option<String> {
        let text: String = self.outgoing.lock().values.drain(..).map(to_char).collect();
        Some(text).filter(|text| !text.is_empty())
    }

    /// Takes the oldest line that the guest has finished, without its LF or CRLF.
    pub fn receive_line(&self) -> Option<String> {
        self.outgoing.lock().take_line().map(|line| line.into_iter().map(to_char).collect())
    }

    /// From now on only the newest `count` values wait for the guest, and older ones are dropped.
    /// This also holds for what another machine writes to it.
    pub fn bound_input(&self, count: usize) {
        self.incoming.lock().keep_newest(count);
    }

    /// The same for the values that wait for the host.
    pub fn bound_output(&self, count: usize) {
        self.outgoing.lock().keep_newest(count);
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
        self.port.outgoing.lock().extend(queued);
    }

    /// Under one lock, so that a reader on another thread never finds half of them.
    fn write_all(
        &mut self,
        context: &mut Context,
        values: impl Iterator<Item = u64> + Clone,
    ) -> Outcome<Flags> {
        let mut queue = self.port.outgoing.lock();
        // What the reader has taken since is no longer this guest's, and what others wrote never
        // was.
        let unread = self.charged.min(queue.values.len() * WORD);
        context.release(std::mem::replace(&mut self.charged, unread) - unread);
        let room = queue.bound.map_or(usize::MAX, |bound| bound.saturating_sub(unread / WORD));
        let more = values.clone().count().min(room);
        context.memory.allocate_with(more * WORD, || queue.values.try_reserve(more).ok())?;
        self.charged += more * WORD;
        queue.extend(values);
        Ok(Flags::empty())
    }
}

impl Object for GuestPort {
    fn kind(&self) -> &'static str {
        "port"
    }

    fn object_type(&self) -> ObjectType {
        ObjectType::Stream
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
        match queue.take_line() {
            Some(line) => Ok(Ok(line)),
            None if queue.closed => Ok(Err(Flags::EOF)),
            None => Err(Stop::blocked()),
        }
    }

    fn write(&mut self, context: &mut Context, value: u64) -> Outcome<Flags> {
        self.write_all(context, std::iter::once(value))
    }

    fn write_text(&mut self, context: &mut Context, text: &str) -> Outcome<Flags> {
        self.write_all(context, text.chars().map(u64::from))
    }
}
