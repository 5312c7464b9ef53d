//! The objects that hosts and extensions hold.
//!
//! Rust code can keep a handle anywhere, and may have been written with no thought of `(gc)`. So
//! unless it says that it reports its handles, it holds every object that it makes or is given.

use super::context::Context;
use super::handle::Handle;

/// Garbage collection. In a program without `(gc)` these do nothing.
impl Context {
    /// Keeps an object alive, with all that it leads to, until it is deleted or
    /// [let go](Context::let_go).
    ///
    /// A host holds by itself what it makes, reads from an object or a global, receives from a
    /// port, and passes to or gets from a call. It needs this only for a handle that it finds in a
    /// frame or among an array's items.
    #[inline]
    pub fn hold(&self, handle: Handle) {
        if self.heap.is_traced && handle.value() >= Handle::LOWEST {
            self.hold_if_live(handle);
        }
    }

    #[inline(never)]
    fn hold_if_live(&self, handle: Handle) {
        if self.objects.content(handle).is_none() {
            return;
        }
        let mut held = self.heap.held.borrow_mut();
        // A debugger may bring a deleted object back.
        if held.len() > 2 * self.objects.len() && self.journal.is_none() {
            held.retain(|&handle| self.objects.content(handle).is_some());
        }
        held.insert(handle);
    }

    pub(crate) fn hold_all(&self, words: &[u64]) {
        words.iter().for_each(|&word| self.hold(Handle::new(word)));
    }

    /// Ends the hold on an object, however often it was taken. It then lives only as long as the
    /// program can reach it.
    pub fn let_go(&self, handle: Handle) {
        self.heap.held.borrow_mut().remove(&handle);
    }

    /// Runs code that holds all that it makes, or none of it.
    #[inline]
    pub(crate) fn holding_new<R>(&mut self, holds: bool, run: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.heap.holds_new, holds);
        let result = run(self);
        self.heap.holds_new = outer;
        result
    }

    /// Rust code has made an object, or read its handle.
    #[inline]
    pub(super) fn note_found(&self, handle: Handle) {
        if self.heap.holds_new {
            self.hold(handle);
        }
    }
}
