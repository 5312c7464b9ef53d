//! An extension's function, in the form that every engine calls.
//!
//! Each gets an entry point of its own with the C calling convention, into which Rust inlines it.
//! So compiled code calls it directly, and nothing is boxed on the way.
#![allow(unsafe_code)]

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use smallvec::SmallVec;

use super::args::{Args, Inputs};
use super::context::Context;
use super::reply::{MAX_REPLY_VALUES, Outcome, Reply, STOPPED, Stop};

/// It takes its [`Function::data`], the context, and the address of its words, which it replaces
/// with the reply's values. It gives the reply's status word, or [`STOPPED`].
type EntryPoint = unsafe extern "C" fn(*const (), &mut Context, *mut u64) -> u64;

struct Bound<F> {
    function: F,
    inputs: Inputs,
    word_count: usize,
    has_more_outputs: bool,
}

pub(crate) struct Function {
    pub entry_point: EntryPoint,
    /// The `Bound` that the entry point expects.
    bound: Box<dyn Send + Sync>,
    /// How many words a caller must have room for.
    pub room: usize,
}

impl Function {
    pub fn new<F>(function: F, inputs: Inputs, word_count: usize, outputs: usize) -> Self
    where
        F: Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    {
        Self {
            entry_point: entry_point::<F>,
            bound: Box::new(Bound { function, inputs, word_count, has_more_outputs: outputs > 1 }),
            room: word_count.max(MAX_REPLY_VALUES),
        }
    }

    /// The same function, for an extension that might keep any handle that it makes or is given.
    pub fn holding_handles(self, word_count: usize, outputs: usize) -> Self {
        let call = move |context: &mut Context, args: Args<'_>| {
            context.hold_all(args.words);
            let mut words = SmallVec::<[u64; 8]>::from_slice(args.words);
            words.resize(self.room, 0);
            let status = context.holding_new(true, |context| self.call(context, &mut words))?;
            Ok(Reply { values: std::array::from_fn(|index| words[index]), status })
        };
        Self::new(call, Inputs::default(), word_count, outputs)
    }

    pub fn data(&self) -> *const () {
        std::ptr::from_ref(&*self.bound).cast()
    }

    /// Gives the status word, and leaves the values at the start of `words`.
    #[inline(always)]
    pub fn call(&self, context: &mut Context, words: &mut [u64]) -> Outcome<u64> {
        assert!(words.len() >= self.room, "there is room for the words");
        // SAFETY: `new` made the two for each other, and the words are there.
        match unsafe { (self.entry_point)(self.data(), context, words.as_mut_ptr()) } {
            STOPPED => Err(context.take_stop()),
            status => Ok(status),
        }
    }
}

/// # Safety
/// `bound` must be a `Bound<F>`, and `words` must have its function's room to themselves.
unsafe extern "C" fn entry_point<F>(bound: *const (), context: &mut Context, words: *mut u64) -> u64
where
    F: Fn(&mut Context, Args<'_>) -> Outcome,
{
    // SAFETY: the caller's promise.
    let bound = unsafe { &*bound.cast::<Bound<F>>() };
    context.catch(|context| {
        // SAFETY: the caller's promise.
        let given = unsafe { std::slice::from_raw_parts(words, bound.word_count) };
        let reply = (bound.function)(context, Args { inputs: &bound.inputs, words: given })?;
        // SAFETY: the room is enough for any reply, and the arguments are no longer in use.
        let values = unsafe { &mut *words.cast::<[u64; MAX_REPLY_VALUES]>() };
        values[0] = reply.values[0];
        if bound.has_more_outputs {
            *values = reply.values;
        }
        Ok(reply.status)
    })
}

impl Context {
    /// Runs extension code for a caller that speaks only in words. A panic must not unwind through
    /// compiled frames, so it waits in the context, as a stop does, until they are gone.
    #[inline(always)]
    pub(crate) fn catch(&mut self, call: impl FnOnce(&mut Self) -> Outcome<u64>) -> u64 {
        let outcome = catch_unwind(AssertUnwindSafe(|| call(self)));
        if !self.is_at_home() {
            // The caller's frames went with the other context, so there is nowhere to return to.
            std::process::abort();
        }
        match outcome {
            Ok(Ok(status)) => return status,
            // There is no earlier one, so each function is spared the code that would drop it.
            Ok(Err(stop)) => std::mem::forget(self.stop.replace(stop)),
            Err(payload) => {
                std::mem::forget(self.panic.replace(payload));
                self.has_panicked = true;
            }
        }
        STOPPED
    }

    /// What a call meant by [`STOPPED`].
    #[inline]
    pub(crate) fn take_stop(&mut self) -> Stop {
        if let Some(payload) = self.panic.take() {
            self.has_panicked = false;
            resume_unwind(payload);
        }
        self.stop.take().expect("the call has left its stop")
    }
}
