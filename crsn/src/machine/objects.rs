//! Creating, using and deleting objects by handle.

use std::any::Any;

use super::Context;
use crate::extension::{Outcome, Stop};
use crate::flags::Flags;
use crate::object::{Access, ArrayMut, Content, End, Handle, Object, Taken, WordArray};

/// What any object costs besides its contents: its table entries and the allocator's share.
const OBJECT_OVERHEAD: usize = 128;

/// Objects. Every method that takes a handle faults if it is not live, or is of the wrong kind.
impl Context {
    /// A new array of zeros.
    pub fn create_zeroed(&mut self, len: usize) -> Outcome<Handle> {
        let bytes = len.saturating_mul(size_of::<u64>());
        self.memory.check(bytes)?;
        self.charge(len)?;
        self.insert(Content::Array, bytes, || bytemuck::allocation::try_zeroed_vec(len).ok())
    }

    /// A new array of these items.
    pub fn create_array(&mut self, items: &[u64]) -> Outcome<Handle> {
        let handle = self.create_zeroed(items.len())?;
        self.objects.entry_mut(handle).items_mut().copy_from_slice(items);
        Ok(handle)
    }

    /// A new array of this text's code points.
    pub fn create_text(&mut self, text: &str) -> Outcome<Handle> {
        let handle = self.create_zeroed(text.chars().count())?;
        let items = self.objects.entry_mut(handle).items_mut();
        items.iter_mut().zip(text.chars()).for_each(|(item, c)| *item = c.into());
        Ok(handle)
    }

    /// A handle for an object of an extension's own type.
    pub fn create(&mut self, object: impl Object) -> Outcome<Handle> {
        let bytes = object.memory();
        self.insert(Content::Object(Some(Box::new(object))), bytes, || Some(Vec::new()))
    }

    pub(super) fn insert(
        &mut self,
        content: Content,
        bytes: usize,
        items: impl FnOnce() -> Option<Vec<u64>>,
    ) -> Outcome<Handle> {
        let items = self.memory.allocate_with(bytes.saturating_add(OBJECT_OVERHEAD), || {
            self.objects.reserve().and_then(|()| items())
        })?;
        let handle = self.objects.insert(content, items);
        self.note_change(handle, 0..0);
        self.keep_undo(0, move |context| {
            let (content, array) = context.objects.undo_insert(handle);
            context.release(footprint(&content, &array));
            Ok(())
        });
        Ok(handle)
    }

    /// `(del @handle)`: frees an object. A device stays, with `inval`.
    pub fn delete(&mut self, handle: Handle) -> Outcome<Flags> {
        let flushed = match self.objects.content(handle) {
            Content::Vacant | Content::Object(None) => {
                return Err(self.wrong_object(handle, "object"));
            }
            _ if handle.index() < self.program.registry().devices().len() => {
                return Ok(Flags::INVAL);
            }
            Content::Object(_) => self.lend(handle, |object, context| object.flush(context)),
            Content::Array | Content::Task(_) => Ok(()),
        };
        let (content, array) = self.objects.remove(handle);
        let bytes = footprint(&content, &array);
        self.release(bytes);
        if let Content::Task(task) = content {
            return self.cancel(task).map(|()| Flags::empty());
        }
        self.note_change(handle, 0..0);
        self.keep_undo(bytes, move |context| {
            context.objects.undo_remove(handle, content, array);
            context.allocate(bytes)
        });
        flushed.map(|()| Flags::empty())
    }

    /// An array's items.
    #[inline]
    pub fn array(&self, handle: Handle) -> Outcome<&[u64]> {
        if self.objects.is_array(handle) {
            Ok(self.objects.entry(handle).items())
        } else {
            Err(self.wrong_object(handle, "buffer"))
        }
    }

    /// An array, to change.
    #[inline]
    pub fn array_mut(&mut self, handle: Handle) -> Outcome<ArrayMut<'_>> {
        self.array(handle)?;
        Ok(ArrayMut::new(self, handle))
    }

    /// A copy of an array's items, for an instruction that changes objects while it goes through them.
    pub fn copy_of_array(&self, handle: Handle) -> Outcome<Vec<u64>> {
        let (items, mut copy) = (self.array(handle)?, Vec::new());
        self.reserve_scratch(&mut copy, items.len())?;
        copy.extend_from_slice(items);
        Ok(copy)
    }

    /// An object of type `T`, which a fault calls `kind`.
    #[inline]
    pub fn object<T: Object>(&self, handle: Handle, kind: &str) -> Outcome<&T> {
        match self.objects.content(handle) {
            Content::Object(Some(object)) => (&**object as &dyn Any).downcast_ref(),
            _ => None,
        }
        .ok_or_else(|| self.wrong_object(handle, kind))
    }

    /// Lends an object of type `T` to a function that changes it. Unless that calls
    /// [`Context::on_undo`], a debugger cannot step back over the instruction.
    #[inline]
    pub fn with_object<T: Object, R>(
        &mut self,
        handle: Handle,
        kind: &str,
        change: impl FnOnce(&mut T, &mut Self) -> Outcome<R>,
    ) -> Outcome<R> {
        self.object::<T>(handle, kind)?;
        self.lend_for_change(handle, |object, context| {
            change(
                (object as &mut dyn Any).downcast_mut().expect("its type was just checked"),
                context,
            )
        })
    }

    /// A read of `@handle`.
    pub fn read(&mut self, handle: Handle) -> Outcome<Taken> {
        self.take(handle, Access::Mode)
    }

    /// A line from a stream; see [`Object::read_line`].
    pub fn read_line(&mut self, handle: Handle) -> Outcome<Taken<Vec<u64>>> {
        match self.objects.content(handle) {
            Content::Object(_) => {
                self.lend_for_change(handle, |object, context| object.read_line(context))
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
        match self.objects.content(handle) {
            Content::Object(_) => {
                self.lend_for_change(handle, |object, context| object.write_text(context, text))
            }
            _ => text.chars().try_fold(Flags::empty(), |_, c| self.write(handle, c.into())),
        }
    }

    /// Flushes every object, as is due before another process writes to the same streams.
    pub fn flush_all(&mut self) -> Outcome<()> {
        self.charge(self.objects.len())?;
        self.flush_objects()
    }

    pub(super) fn flush_objects(&mut self) -> Outcome<()> {
        let handles: Vec<_> = self.objects.objects().collect();
        self.flush(handles.into_iter())
    }

    pub(super) fn flush_devices(&mut self) -> Outcome<()> {
        self.flush((0..self.program.registry().devices().len()).map(Handle::first_at))
    }

    /// Goes on after a failure, and reports the first.
    fn flush(&mut self, handles: impl Iterator<Item = Handle>) -> Outcome<()> {
        let mut result = Ok(());
        for handle in handles {
            if matches!(self.objects.content(handle), Content::Object(Some(_))) {
                result = result.and(self.lend(handle, |object, context| object.flush(context)));
            }
        }
        result
    }

    /// An object's contents in a line, for a debugger. `None` if the handle is not live.
    pub fn describe(&self, handle: Handle) -> Option<String> {
        const SHOWN: usize = 64;
        match self.objects.content(handle) {
            Content::Vacant | Content::Object(None) => None,
            Content::Object(Some(object)) => Some(object.describe()),
            Content::Task(task) => Some(self.tasks.describe(*task)),
            Content::Array => {
                let items = self.objects.entry(handle).items();
                let shown: Vec<_> =
                    items.iter().take(SHOWN).map(|item| item.cast_signed().to_string()).collect();
                Some(format!(
                    "buffer of {}: [{}{}]",
                    items.len(),
                    shown.join(" "),
                    if items.len() > SHOWN { " …" } else { "" }
                ))
            }
        }
    }

    /// A read in the usual cases, which change nothing but an array or the input's position.
    #[inline(always)]
    pub(crate) fn try_take(&mut self, handle: Handle, access: Access) -> Option<u64> {
        match self.objects.array_mut(handle) {
            _ if self.journal.is_some() => None,
            Some(array) => array.pop(end_of(access, array.reads_from)),
            None => self.try_take_input(handle, access),
        }
    }

    #[inline(always)]
    pub(crate) fn try_take_input(&mut self, handle: Handle, access: Access) -> Option<u64> {
        (self.journal.is_none() && access == Access::Mode).then(|| self.console.try_read(handle))?
    }

    #[inline]
    pub(crate) fn take(&mut self, handle: Handle, access: Access) -> Outcome<Taken> {
        self.try_take(handle, access)
            .map_or_else(|| self.take_slowly(handle, access), |value| Ok(Ok(value)))
    }

    #[inline(never)]
    pub(crate) fn take_slowly(&mut self, handle: Handle, access: Access) -> Outcome<Taken> {
        if let Some(value) = self.take_delivered() {
            return Ok(Ok(value));
        }
        match (self.objects.content(handle), access) {
            (Content::Object(_), Access::Mode) => {
                self.lend_for_change(handle, |object, context| object.read(context))
            }
            (&Content::Task(task), Access::Mode) => self.read_task(task),
            _ => {
                let mut array = self.array_mut(handle)?;
                Ok(array.pop(end_of(access, array.reads_from())).ok_or(Flags::EMPTY_READ))
            }
        }
    }

    /// A write in the usual cases, where there is room.
    #[inline(always)]
    pub(crate) fn try_put(&mut self, handle: Handle, access: Access, value: u64) -> bool {
        match self.objects.array_mut(handle) {
            _ if self.journal.is_some() => false,
            Some(array) => array.try_push(end_of(access, array.writes_to), value),
            None => self.try_put_output(handle, access, value),
        }
    }

    #[inline(always)]
    pub(crate) fn try_put_output(&mut self, handle: Handle, access: Access, value: u64) -> bool {
        self.journal.is_none() && access == Access::Mode && self.console.try_write(handle, value)
    }

    #[inline]
    pub(crate) fn put(&mut self, handle: Handle, access: Access, value: u64) -> Outcome<Flags> {
        if self.try_put(handle, access, value) {
            Ok(Flags::empty())
        } else {
            self.put_slowly(handle, access, value)
        }
    }

    #[inline(never)]
    pub(crate) fn put_slowly(
        &mut self,
        handle: Handle,
        access: Access,
        value: u64,
    ) -> Outcome<Flags> {
        match (self.objects.content(handle), access) {
            (Content::Object(_), Access::Mode) => {
                self.lend_for_change(handle, |object, context| object.write(context, value))
            }
            (Content::Task(_), Access::Mode) => Ok(Flags::INVAL),
            _ => {
                let end = end_of(access, self.objects.entry(handle).writes_to);
                self.array_mut(handle)?.push(end, value).map(|()| Flags::empty())
            }
        }
    }

    /// Takes an object out of the table while it runs, so that it can use the context.
    #[inline(always)]
    fn lend<R>(
        &mut self,
        handle: Handle,
        use_it: impl FnOnce(&mut dyn Object, &mut Self) -> Outcome<R>,
    ) -> Outcome<R> {
        let Some(mut object) = self.objects.object_mut(handle).and_then(Option::take) else {
            return Err(self.wrong_object(handle, "object"));
        };
        let result = use_it(&mut *object, self);
        if let Some(place) = self.objects.object_mut(handle) {
            *place = Some(object);
        }
        result
    }

    #[inline(always)]
    fn lend_for_change<R>(
        &mut self,
        handle: Handle,
        change: impl FnOnce(&mut dyn Object, &mut Self) -> Outcome<R>,
    ) -> Outcome<R> {
        if let Some(journal) = &mut self.journal
            && handle.index() >= self.program.registry().devices().len()
        {
            journal.expect_undo(handle);
        }
        self.lend(handle, change)
    }

    /// The fault for a handle that does not lead to a `wanted`.
    #[cold]
    pub(crate) fn wrong_object(&self, handle: Handle, wanted: &str) -> Stop {
        let found = match self.objects.content(handle) {
            Content::Vacant if self.objects.was_deleted(handle) => {
                return Stop::fault("the handle's object has been deleted");
            }
            Content::Vacant => {
                return Stop::fault(format!(
                    "{} is not the handle of an object",
                    handle.value().cast_signed()
                ));
            }
            Content::Object(None) => {
                return Stop::fault("the object is in use by this very instruction");
            }
            Content::Object(Some(object)) => object.kind(),
            Content::Array => "buffer",
            Content::Task(_) => "coroutine",
        };
        Stop::fault(format!("the object is a {found}, not a {wanted}"))
    }
}

#[inline]
fn end_of(access: Access, by_mode: End) -> End {
    match access {
        Access::Mode => by_mode,
        Access::End(end) => end,
    }
}

fn footprint(content: &Content, array: &WordArray) -> usize {
    OBJECT_OVERHEAD
        + match content {
            Content::Object(Some(object)) => object.memory(),
            Content::Task(_) => super::scheduler::TASK_SIZE,
            _ => array.bytes(),
        }
}
