//! Contexts that allow less, so that a call says by its type what it may do.
//!
//! Compiled code keeps what it has looked up, such as an array's address, across any call that
//! cannot change it. A mere promise would let a mistaken extension break memory safety. These types
//! simply lack the methods.

use std::any::Any;
use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::{Deref, Range};

use super::args::Args;
use super::array_mut::ArrayMut;
use super::context::{Context, Object};
use super::handle::Handle;
use super::reply::Outcome;
use crate::ir::Effect;

pub trait Sealed {
    const EFFECT: Effect;
}

/// What a [`Scope`] allows: [`Reads`], [`Edits`] or [`Allocates`].
pub trait Permission: Sealed + 'static {}

/// [`Edits`] or more.
pub trait MayEdit: Permission {}

macro_rules! permissions {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        pub enum $name {}

        impl Sealed for $name {
            const EFFECT: Effect = Effect::$name;
        }

        impl Permission for $name {}
    )*};
}

permissions! {
    /// It may look at objects, and use its extension's state.
    Reads;
    /// It may also change an array's items, or an extension's object, in place.
    Edits;
    /// It may also make, resize and free arrays, and make other objects.
    Allocates;
}

impl MayEdit for Edits {}
impl MayEdit for Allocates {}

/// The context of a call made by [`Builder::call_with`](crate::extension::Builder::call_with).
/// It dereferences to a [`Context`] that can only be looked at.
///
/// ```
/// # use crsn::extension::{Allocates, Args, Outcome, Reply, Scope};
/// fn make(mut scope: Scope<Allocates>, _: Args) -> Outcome {
///     scope.create_zeroed(8).map(Reply::handle)
/// }
/// ```
///
/// A call that says it only reads cannot do that:
///
/// ```compile_fail,E0596
/// # use crsn::extension::{Args, Outcome, Reads, Reply, Scope};
/// fn make(mut scope: Scope<Reads>, _: Args) -> Outcome {
///     scope.create_zeroed(8).map(Reply::handle)
/// }
/// ```
///
/// Nor can one that edits items change how many there are:
///
/// ```compile_fail,E0596
/// # use crsn::extension::{Args, Edits, Outcome, Reply, Scope};
/// fn empty(mut scope: Scope<Edits>, args: Args) -> Outcome {
///     scope.array_mut(args.handle(0))?.resize(0).map(|()| Reply::none())
/// }
/// ```
pub struct Scope<'a, P: Permission>(&'a mut Context, PhantomData<P>);

impl<P: Permission> Deref for Scope<'_, P> {
    type Target = Context;

    #[inline]
    fn deref(&self) -> &Context {
        self.0
    }
}

impl<'a, P: Permission> Scope<'a, P> {
    #[inline]
    pub(crate) fn new(context: &'a mut Context) -> Self {
        Self(context, PhantomData)
    }

    /// See [`Context::state`].
    #[inline]
    pub fn state<T: Any + Send + Default>(&mut self) -> &mut T {
        self.0.state()
    }

    /// See [`Context::charge`].
    #[inline]
    pub fn charge(&mut self, values: usize) -> Outcome<()> {
        self.0.charge(values)
    }

    /// See [`Args::text`].
    pub fn text<'t>(&mut self, args: Args<'t>, position: usize) -> Outcome<Cow<'t, str>> {
        args.text(self.0, position)
    }

    /// See [`Context::can_record`].
    #[inline]
    pub fn can_record(&mut self, bytes: usize) -> bool {
        self.0.can_record(bytes)
    }

    /// See [`Context::on_undo`]. Only a debugger calls the function, so that may do anything.
    #[inline]
    pub fn on_undo(
        &mut self,
        bytes: usize,
        undo: impl FnOnce(&mut Context) -> Outcome<()> + Send + 'static,
    ) {
        self.0.on_undo(bytes, undo);
    }
}

impl<P: MayEdit> Scope<'_, P> {
    /// An array's items, to change in place. This counts as moving all of them.
    pub fn items_mut(&mut self, handle: Handle) -> Outcome<&mut [u64]> {
        self.0.array_mut(handle)?.items_mut()?;
        Ok(self.0.objects.entry_mut(handle).items_mut())
    }

    /// Copies a range of `source`'s items over those of `target` from the index `at`. The two may
    /// be one array. If either range does not fit, it gives `false` and changes nothing.
    #[inline]
    pub fn copy_items(
        &mut self,
        target: Handle,
        at: usize,
        source: Handle,
        range: Range<usize>,
    ) -> Outcome<bool> {
        self.0.array_mut(target)?.copy_from(at, source, range)
    }

    /// See [`Context::with_object`].
    #[inline]
    pub fn with_object<T: Object, R>(
        &mut self,
        handle: Handle,
        kind: &str,
        change: impl FnOnce(&mut T, Scope<'_, P>) -> Outcome<R>,
    ) -> Outcome<R> {
        self.0.with_object(handle, kind, |object, context| change(object, Scope::new(context)))
    }

    /// See [`Context::allocate_with`].
    #[inline]
    pub fn allocate_with<T>(
        &mut self,
        bytes: usize,
        allocate: impl FnOnce() -> Option<T>,
    ) -> Outcome<T> {
        self.0.allocate_with(bytes, allocate)
    }

    /// See [`Context::release`].
    #[inline]
    pub fn release(&mut self, bytes: usize) {
        self.0.release(bytes);
    }
}

impl Scope<'_, Allocates> {
    /// See [`Context::array_mut`].
    #[inline]
    pub fn array_mut(&mut self, handle: Handle) -> Outcome<ArrayMut<'_>> {
        self.0.array_mut(handle)
    }

    /// See [`Context::create_zeroed`].
    #[inline]
    pub fn create_zeroed(&mut self, len: usize) -> Outcome<Handle> {
        self.0.create_zeroed(len)
    }

    /// See [`Context::create_array`].
    #[inline]
    pub fn create_array(&mut self, items: &[u64]) -> Outcome<Handle> {
        self.0.create_array(items)
    }

    /// See [`Context::create_slice`].
    #[inline]
    pub fn create_slice(&mut self, handle: Handle, range: Range<usize>) -> Outcome<Handle> {
        self.0.create_slice(handle, range)
    }

    /// See [`Context::create`].
    pub fn create(&mut self, object: impl Object) -> Outcome<Handle> {
        self.0.create(object)
    }

    /// Frees an array. Other objects may do anything as they go, so they need [`Context::delete`].
    #[inline]
    pub fn delete_array(&mut self, handle: Handle) -> Outcome<()> {
        self.0.array(handle)?;
        self.0.delete(handle).map(drop)
    }
}
