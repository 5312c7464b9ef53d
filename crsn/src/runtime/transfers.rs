//! Reads and writes of `@handle`: what they mean for each kind of object.
//!
//! The engines do the usual cases of arrays and buffered devices by themselves, and come here for
//! the rest.

use super::context::{Buffering, Context};
use super::coroutines::Reading;
use super::handle::Handle;
use super::reply::{Outcome, Taken};
use super::table::Content;
use crate::flags::Flags;
use crate::ir::{Access, End, RegionId};

/// The end that an access uses, given the one that the array's mode names.
#[inline(always)]
pub(crate) fn end_of(access: Access, by_mode: End) -> End {
    match access {
        Access::Mode | Access::Peek => by_mode,
        Access::End(end) => end,
    }
}

/// How a handle's reads or writes are buffered, if it is such a device's.
#[inline]
pub(crate) fn buffering_of(
    devices: &[Option<Buffering>],
    handle: Handle,
    is_output: bool,
) -> Option<Buffering> {
    let device = (*devices.get(handle.index())?)?;
    (handle == Handle::first_at(handle.index()) && device.is_output == is_output).then_some(device)
}

/// Reading and writing.
impl Context {
    /// A read of `@handle`.
    pub fn read(&mut self, handle: Handle) -> Outcome<Taken> {
        let taken = self.take(handle, Access::Mode)?;
        Ok(taken.inspect(|&value| self.note_found(Handle::new(value))))
    }

    /// A line from a stream; see [`Object::read_line`](crate::extension::Object::read_line).
    pub fn read_line(&mut self, handle: Handle) -> Outcome<Taken<Vec<u64>>> {
        match self.objects.content(handle) {
            Some(Content::Object(_)) => {
                self.lend_for_transfer(handle, |object, context| object.read_line(context))
            }
            _ => Err(self.wrong_object(handle, "stream")),
        }
    }

    /// A write to `@handle`. It gives the flags of a failed write, or none.
    pub fn write(&mut self, handle: Handle, value: u64) -> Outcome<Flags> {
        self.put(handle, Access::Mode, value)
    }

    /// A write of each code point to `@handle`, up to the first that fails.
    pub fn write_text(&mut self, handle: Handle, text: &str) -> Outcome<Flags> {
        if let Some(Content::Object(_)) = self.objects.content(handle) {
            return self
                .lend_for_transfer(handle, |object, context| object.write_text(context, text));
        }
        if let Some(array) = self.objects.array_mut(handle).filter(|_| self.journal.is_none())
            && array.writes_to == End::Back
            && text.is_ascii()
            && let Ok(items) = array.open_gap(array.len, text.len(), &mut self.memory)
        {
            items.iter_mut().zip(text.bytes()).for_each(|(item, byte)| *item = byte.into());
            return Ok(Flags::empty());
        }
        text.chars().try_fold(Flags::empty(), |_, c| self.write(handle, c.into()))
    }

    /// A debugger has to hear of every read and write, so it gets no buffering.
    #[inline]
    fn buffering(&self, handle: Handle, access: Access, is_output: bool) -> Option<Buffering> {
        let applies = access == Access::Mode && self.journal.is_none();
        buffering_of(&self.buffering, handle, is_output).filter(|_| applies)
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, handle: Handle, access: Access) -> Outcome<Taken> {
        match self.take_from_task(handle, access) {
            Some(reading) => reading.outcome(),
            None => self.take_from_other(handle, access),
        }
    }

    /// [`Context::take`] if the handle is a coroutine's, which the engines try first.
    #[inline(always)]
    pub(crate) fn take_from_task(&mut self, handle: Handle, access: Access) -> Option<Reading> {
        let (Some(&Content::Task(task)), Access::Mode) = (self.objects.content(handle), access)
        else {
            return None;
        };
        Some(self.take_delivered().map_or_else(|| self.read_task(task), Reading::Value))
    }

    fn take_from_array(&mut self, handle: Handle, access: Access) -> Outcome<Taken> {
        let array = self.objects.entry(handle);
        let end = end_of(access, array.reads_from);
        let item =
            if access == Access::Peek { array.peek(end) } else { self.array_mut(handle)?.pop(end) };
        Ok(item.ok_or(Flags::EMPTY_READ))
    }

    /// [`Context::take`] for a handle that is no coroutine's.
    #[inline(never)]
    pub(crate) fn take_from_other(&mut self, handle: Handle, access: Access) -> Outcome<Taken> {
        if self.objects.is_array(handle) {
            return self.take_from_array(handle, access);
        }
        if let Some(value) = self.take_delivered() {
            return Ok(Ok(value));
        }
        if let Some(device) = self.buffering(handle, access, false)
            && let Some(value) = self.states.header(device.region).read(device.highest)
        {
            return Ok(Ok(value));
        }
        match (self.objects.content(handle), access) {
            (Some(Content::Object(_)), Access::Mode) => {
                self.lend_for_transfer(handle, |object, context| object.read(context))
            }
            _ => Err(self.wrong_object(handle, "buffer")),
        }
    }

    pub(crate) fn put(&mut self, handle: Handle, access: Access, value: u64) -> Outcome<Flags> {
        if self.objects.is_array(handle) {
            let end = end_of(access, self.objects.entry(handle).writes_to);
            return self.array_mut(handle)?.push(end, value).map(|()| Flags::empty());
        }
        if let Some(device) = self.buffering(handle, access, true)
            && value <= device.highest
            && self.states.header(device.region).write(value)
        {
            return Ok(Flags::empty());
        }
        match (self.objects.content(handle), access) {
            (Some(Content::Object(_)), Access::Mode) => {
                self.lend_for_transfer(handle, |object, context| {
                    let failure = object.write(context, value)?;
                    if failure.is_empty() {
                        context.note_found(Handle::new(value));
                    }
                    Ok(failure)
                })
            }
            (Some(Content::Task(_)), Access::Mode) => Ok(Flags::INVAL),
            _ => Err(self.wrong_object(handle, "buffer")),
        }
    }

    /// Stores in a region if it allows that, in a way that a debugger can undo.
    pub(crate) fn store_in_region(&mut self, id: RegionId, [column, row, value]: [u64; 3]) -> bool {
        let header = self.states.header(id);
        let Some(old) = header.load(column, row) else { return false };
        header.store(column, row, value);
        self.keep_undo(0, move |context| {
            context.states.header(id).unstore(column, row, old);
            Ok(())
        });
        true
    }
}
