//! The things that can go wrong while a program runs.

use std::{fmt, io};

use super::handle::Handle;
use crate::diagnostic::excerpt;
use crate::headroom::OUT_OF_MEMORY;

/// What kind of [`Fault`](crate::Fault) a program has run into. It displays as the message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// The program ran `(fault …)`, with this message.
    Raised(String),
    /// An extension's instruction refused, with [`Stop::fault`](crate::extension::Stop::fault).
    Extension(String),
    /// This value was used as a handle, and never was one.
    NotAHandle(u64),
    /// The handle's object has been deleted.
    Deleted(Handle),
    /// An instruction reached an object from inside that object's own method.
    ObjectInUse(Handle),
    /// An instruction would change this constant buffer.
    ConstantChanged(Handle),
    /// The handle leads to another kind of object than the instruction needs.
    #[non_exhaustive]
    WrongObject {
        /// What it is, such as "map".
        found: &'static str,
        /// What was needed.
        wanted: String,
    },
    /// An `(at …)` is out of range.
    #[non_exhaustive]
    IndexOutOfRange {
        /// The index, or the sum of the two.
        index: i64,
        /// How many items the buffer has.
        size: usize,
    },
    /// This value was called, and is no routine.
    NotARoutine(u64),
    /// A routine was called through a value with a count of arguments that it does not take.
    #[non_exhaustive]
    WrongArgumentCount {
        /// Such as `fib/1`.
        routine: String,
        /// How many it was given.
        given: usize,
    },
    /// The root ran `ret`.
    NoCaller,
    /// This routine or block came to its end without a `ret`.
    RanOffEnd(String),
    /// The program ran into a `barrier`, which may have a message.
    RanIntoBarrier(Option<String>),
    /// A jump or a skip would cross one.
    JumpOverBarrier(Option<String>),
    /// A skip would land in another routine or block.
    JumpIntoOtherBlock,
    /// A skip would land outside the program.
    JumpOutsideProgram,
    /// A stream could not be read, for this reason.
    CannotRead(io::ErrorKind, String),
    /// A stream could not be written, for this reason.
    CannotWrite(io::ErrorKind, String),
    /// A [strict](crate::Settings::strict) machine's program has not looked at the flags of a
    /// failure, which this describes.
    Overlooked(String),

    /// The limit of this many steps was reached.
    StepLimit(u64),
    /// The limit of this many bytes was reached.
    MemoryLimit(usize),
    /// The limit of this many frames was reached.
    DepthLimit(usize),
    /// An extension's own limit was reached: [`Stop::limit`](crate::extension::Stop::limit).
    ExtensionLimit(String),
    /// The system refused memory that the limit allowed.
    OutOfMemory,
    /// Every coroutine is waiting for another.
    Deadlock,
}

impl FaultKind {
    /// Whether it is one that `try` does not catch.
    pub fn is_limit(&self) -> bool {
        use FaultKind::*;
        let is_set_limit = matches!(self, StepLimit(_) | MemoryLimit(_) | DepthLimit(_));
        is_set_limit || matches!(self, ExtensionLimit(_) | OutOfMemory | Deadlock)
    }
}

impl fmt::Display for FaultKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use FaultKind::*;
        match self {
            Raised(message)
            | Extension(message)
            | ExtensionLimit(message)
            | Overlooked(message) => f.write_str(message),
            NotAHandle(value) => {
                write!(f, "{} is not the handle of an object", value.cast_signed())
            }
            Deleted(_) => f.write_str("the handle's object has been deleted"),
            ObjectInUse(_) => f.write_str("the object is in use by this very instruction"),
            ConstantChanged(_) => f.write_str(
                "the buffer is a constant and cannot be changed, not even by a read that takes an \
                 item out; `bfrd` reads one in place, and `bfslice` makes a copy",
            ),
            WrongObject { found, wanted } => write!(f, "the object is a {found}, not a {wanted}"),
            IndexOutOfRange { index, size } => {
                write!(f, "the index {index} is out of range for a buffer of size {size}")
            }
            NotARoutine(value) => {
                write!(f, "{} is not a routine; `&name` makes one", value.cast_signed())
            }
            WrongArgumentCount { routine, given } => {
                write!(f, "`{routine}` is called with {given} argument(s)")
            }
            NoCaller => f.write_str("`ret` has no caller to return to"),
            RanOffEnd(name) => {
                write!(f, "ran off the end of `{}`: a routine must end in `ret`", excerpt(name))
            }
            RanIntoBarrier(None) => f.write_str("ran into a barrier"),
            RanIntoBarrier(Some(message)) => write!(f, "ran into a barrier: {message}"),
            JumpOverBarrier(None) => f.write_str("the jump crosses a barrier"),
            JumpOverBarrier(Some(message)) => write!(f, "the jump crosses a barrier: {message}"),
            JumpIntoOtherBlock => f.write_str("the jump lands in another routine or block"),
            JumpOutsideProgram => f.write_str("the jump lands outside the program"),
            CannotRead(_, reason) => write!(f, "cannot read the input: {reason}"),
            CannotWrite(_, reason) => write!(f, "cannot write the output: {reason}"),
            StepLimit(steps) => write!(f, "the limit of {steps} steps is exceeded"),
            MemoryLimit(bytes) => {
                let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
                let is_whole = |&(shift, _): &_| *bytes != 0 && bytes.trailing_zeros() >= shift;
                let (shift, unit) = units.into_iter().find(is_whole).unwrap_or((0, "bytes"));
                write!(f, "the memory limit of {} {unit} is exceeded", bytes >> shift)
            }
            DepthLimit(frames) => write!(f, "the call depth limit of {frames} is exceeded"),
            OutOfMemory => f.write_str(OUT_OF_MEMORY),
            Deadlock => f.write_str("deadlock: every coroutine is waiting for another"),
        }
    }
}
