//! Creating, using and deleting objects by handle.

use std::any::Any;
use std::ops::Range;

use super::array::WordArray;
use super::array_mut::ArrayMut;
use super::context::{Context, Object};
use super::fault::FaultKind;
use super::handle::Handle;
use super::object_type::ObjectType;
use super::reply::{Outcome, Stop};
use super::scheduler::TASK_SIZE;
use super::table::Content;
use crate::flags::Flags;

/// What any object costs besides its contents: its table entries and the allocator's share.
const OBJECT_OVERHEAD: usize = 128;

/// Objects. Every method that takes a handle faults if it is not live, or is of the wrong kind.
impl Context {
    /// A new array of zeros.
    #[inline]
    pub fn create_zeroed(&mut self, len: usize) -> Outcome<Handle> {
        self.insert_array(len, |items, is_zeroed| {
            if !is_zeroed {
                items.fill(0);
            }
        })
    }

    /// A new array of these items.
    #[inline]
    pub fn create_array(&mut self, items: &[u64]) -> Outcome<Handle> {
        self.insert_array(items.len(), |new, _| copy(new, items))
    }

    /// A new array of this text's code points.
    pub fn create_text(&mut self, text: &str) -> Outcome<Handle> {
        self.insert_array(text.chars().count(), |items, _| {
            items.iter_mut().zip(text.chars()).for_each(|(item, c)| *item = c.into());
        })
    }

    /// A new array of those of an array's items whose indices are in `range`.
    #[inline]
    pub fn create_slice(&mut self, handle: Handle, range: Range<usize>) -> Outcome<Handle> {
        let end = range.end.min(self.array(handle)?.len());
        let range = range.start.min(end)..end;
        let slice = self.insert_array(range.len(), |_, _| {})?;
        let (to, from) = self.objects.pair(slice, handle).expect("a new array is no other");
        copy(to.items_mut(), &from.items()[range]);
        Ok(slice)
    }

    /// A handle for an object of an extension's own type.
    pub fn create(&mut self, object: impl Object) -> Outcome<Handle> {
        self.insert(object.memory(), Content::Object(Some(Box::new(object))))
    }

    #[inline(always)]
    fn insert_array(&mut self, len: usize, fill: impl FnOnce(&mut [u64], bool)) -> Outcome<Handle> {
        self.memory.check(len.saturating_mul(size_of::<u64>()))?;
        self.charge(len)?;
        self.place_array(len, fill)
    }

    /// `fill` sets the items, and is told whether they are zeros already.
    #[inline(always)]
    pub(super) fn place_array(
        &mut self,
        len: usize,
        fill: impl FnOnce(&mut [u64], bool),
    ) -> Outcome<Handle> {
        let bytes = len.saturating_mul(size_of::<u64>());
        let insert = || self.objects.insert_array(len, fill);
        let handle = self.memory.allocate_with(bytes.saturating_add(OBJECT_OVERHEAD), insert)?;
        if self.journal.is_some() || self.heap.holds_new || self.heap.makers.is_some() {
            self.record_insert(handle);
        }
        Ok(handle)
    }

    pub(super) fn insert(
        &mut self,
        bytes: usize,
        content: Content<Box<dyn Object>>,
    ) -> Outcome<Handle> {
        let insert = || self.objects.insert(content);
        let handle = self.memory.allocate_with(bytes.saturating_add(OBJECT_OVERHEAD), insert)?;
        self.record_insert(handle);
        Ok(handle)
    }

    #[cold]
    fn record_insert(&mut self, handle: Handle) {
        self.note_found(handle);
        self.note_made(handle);
        self.note_change(handle, 0..0);
        self.keep_undo(0, move |context| {
            let (content, array) = context.objects.undo_insert(handle);
            context.release(footprint(&content, &array));
            Ok(())
        });
    }

    /// `(del @handle)`: frees an object. A device or a constant buffer stays, with `inval`.
    #[inline]
    pub fn delete(&mut self, handle: Handle) -> Outcome<Flags> {
        if !self.objects.is_mutable_array(handle) || self.journal.is_some() {
            return self.delete_any(handle);
        }
        self.release(OBJECT_OVERHEAD + self.objects.entry(handle).bytes());
        self.objects.free_array(handle);
        Ok(Flags::empty())
    }

    #[inline(never)]
    fn delete_any(&mut self, handle: Handle) -> Outcome<Flags> {
        let flushed = match self.objects.content(handle) {
            None | Some(Content::Object(None)) => return Err(self.wrong_object(handle, "object")),
            _ if self.is_device(handle) || self.objects.is_constant(handle) => {
                return Ok(Flags::INVAL);
            }
            Some(Content::Object(_)) => self.lend(handle, |object, context| object.flush(context)),
            Some(_) => Ok(()),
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

    /// An object's type. `None` if the handle is not live.
    #[inline]
    pub(crate) fn type_of(&self, handle: Handle) -> Option<ObjectType> {
        match self.objects.content(handle)? {
            Content::Vacant => None,
            Content::Array => Some(ObjectType::Buffer),
            Content::Task(_) => Some(ObjectType::Coroutine),
            Content::Object(Some(object)) => Some(object.object_type()),
            Content::Object(None) => Some(ObjectType::Other),
        }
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

    /// An array, to change. A constant buffer, such as that of a string, is a fault.
    #[inline]
    pub fn array_mut(&mut self, handle: Handle) -> Outcome<ArrayMut<'_>> {
        if self.objects.is_mutable_array(handle) {
            Ok(ArrayMut::new(self, handle))
        } else {
            Err(self.unchangeable(handle))
        }
    }

    #[cold]
    fn unchangeable(&self, handle: Handle) -> Stop {
        self.array(handle).err().unwrap_or_else(|| FaultKind::ConstantChanged(handle).stop())
    }

    /// A copy of an array's items, for an instruction that changes objects as it goes through them.
    pub fn copy_of_array(&self, handle: Handle) -> Outcome<Vec<u64>> {
        let items = self.array(handle)?;
        let mut copy = Vec::new();
        self.reserve_scratch(&mut copy, items.len())?;
        copy.extend_from_slice(items);
        Ok(copy)
    }

    /// An object of type `T`, which a fault calls `kind`.
    #[inline]
    pub fn object<T: Object>(&self, handle: Handle, kind: &str) -> Outcome<&T> {
        match self.objects.content(handle) {
            Some(Content::Object(Some(object))) => (&**object as &dyn Any).downcast_ref(),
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
        if !matches!(self.objects.object_mut(handle), Some(Some(_))) {
            return Err(self.wrong_object(handle, kind));
        }
        self.lend_for_change(handle, |object, context| {
            if let Some(object) = (&mut *object as &mut dyn Any).downcast_mut() {
                return change(object, context);
            }
            Err(FaultKind::WrongObject { found: object.kind(), wanted: kind.into() }.stop())
        })
    }

    /// Flushes every object, as is due before another process writes to the same streams.
    pub fn flush_all(&mut self) -> Outcome<()> {
        self.charge(self.objects.len())?;
        self.flush_objects()
    }

    pub(crate) fn flush_objects(&mut self) -> Outcome<()> {
        let handles: Vec<_> = self.objects.objects().collect();
        self.flush(handles.into_iter())
    }

    pub(crate) fn flush_devices(&mut self) -> Outcome<()> {
        self.flush((0..self.device_count).map(Handle::first_at))
    }

    /// Goes on after a failure, and reports the first.
    fn flush(&mut self, handles: impl Iterator<Item = Handle>) -> Outcome<()> {
        let mut result = Ok(());
        for handle in handles {
            if matches!(self.objects.content(handle), Some(Content::Object(Some(_)))) {
                result = result.and(self.lend(handle, |object, context| object.flush(context)));
            }
        }
        result
    }

    /// An object's contents in a line, for a debugger. `None` if the handle is not live.
    pub fn describe(&self, handle: Handle) -> Option<String> {
        const SHOWN: usize = 64;
        match self.objects.content(handle)? {
            Content::Vacant | Content::Object(None) => None,
            Content::Object(Some(object)) => Some(object.describe()),
            Content::Task(task) => Some(self.tasks.describe(*task)),
            Content::Array => {
                let items = self.objects.entry(handle).items();
                let shown: Vec<_> =
                    items.iter().take(SHOWN).map(|item| item.cast_signed().to_string()).collect();
                Some(format!(
                    "{}buffer of {}: [{}{}]",
                    if self.objects.is_constant(handle) { "constant " } else { "" },
                    items.len(),
                    shown.join(" "),
                    if items.len() > SHOWN { " …" } else { "" }
                ))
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
    pub(super) fn lend_for_change<R>(
        &mut self,
        handle: Handle,
        change: impl FnOnce(&mut dyn Object, &mut Self) -> Outcome<R>,
    ) -> Outcome<R> {
        if let Some(journal) = &mut self.journal
            && handle.index() >= self.device_count
        {
            journal.expect_undo(handle);
        }
        self.lend(handle, change)
    }

    /// [`Context::lend_for_change`] for a read or a write, in which the object may keep any handle.
    #[inline(always)]
    pub(super) fn lend_for_transfer<R>(
        &mut self,
        handle: Handle,
        transfer: impl FnOnce(&mut dyn Object, &mut Self) -> Outcome<R>,
    ) -> Outcome<R> {
        self.lend_for_change(handle, |object, context| {
            let holds = context.heap.is_traced && !object.reports_handles();
            context.holding_new(holds || context.heap.holds_new, |it| transfer(object, it))
        })
    }

    /// The fault for a handle that does not lead to a `wanted`.
    #[cold]
    pub(crate) fn wrong_object(&self, handle: Handle, wanted: &str) -> Stop {
        match (self.kind_of(handle), self.objects.content(handle)) {
            (Some(found), _) => FaultKind::WrongObject { found, wanted: wanted.into() },
            (_, Some(Content::Object(None))) => FaultKind::ObjectInUse(handle),
            (_, None) if self.objects.was_deleted(handle) => FaultKind::Deleted(handle),
            _ => FaultKind::NotAHandle(handle.value()),
        }
        .stop()
    }

    /// What messages call an object.
    pub(super) fn kind_of(&self, handle: Handle) -> Option<&'static str> {
        match self.objects.content(handle)? {
            Content::Vacant | Content::Object(None) => None,
            Content::Object(Some(object)) => Some(object.kind()),
            Content::Array => Some("buffer"),
            Content::Task(_) => Some("coroutine"),
        }
    }
}

/// A call to `memcpy` would cost more than the few words of a usual record.
#[inline(always)]
fn copy(to: &mut [u64], from: &[u64]) {
    match (to, from) {
        ([a], &[x]) => *a = x,
        ([a, b], &[x, y]) => [*a, *b] = [x, y],
        ([a, b, c], &[x, y, z]) => [*a, *b, *c] = [x, y, z],
        (to, from) => to.copy_from_slice(from),
    }
}

fn footprint(content: &Content<Box<dyn Object>>, array: &WordArray) -> usize {
    let contents = match content {
        Content::Object(Some(object)) => object.memory(),
        Content::Task(_) => TASK_SIZE,
        _ => array.bytes(),
    };
    OBJECT_OVERHEAD + contents
}
