//! What the machine knows of native code, whichever back end has made it.

use std::fmt;

use crate::ir::Pc;
use crate::operand::RoutineId;
use crate::runtime::Stop;
use crate::ssa::{ExitKind, Speculation};

/// What can be compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    /// The code from this operation on, on the interpreter's own frame.
    OnStack(Pc),
    Routine(RoutineId),
}

/// One compilation of a target. Its code lives as long as the cache that it came from.
#[derive(Clone, Copy)]
pub(crate) struct Compiled {
    pub target: Target,
    /// How many compilations of the target came before it.
    pub version: u8,
    pub speculation: Speculation,
    pub(super) address: usize,
    /// The fuel that it needs to start.
    pub(super) margin: i64,
}

/// What a back end has made of a function.
pub(crate) struct Definition {
    pub address: usize,
    /// Whether the stack has room for a frame of its size at each call. A routine with a larger one
    /// is left to its loops.
    pub may_recurse: bool,
}

/// How a trip into native code ended. The fiber has all the frames again.
pub(crate) enum Ending<'a> {
    /// The routine has returned to its caller.
    Returned,
    /// This function's exit, at the fiber's next operation.
    Exited(ExitKind, &'a Compiled),
    /// That operation has been tried, and gave this.
    Stopped(Stop),
}

/// Why native code cannot run here.
#[derive(Clone, Debug)]
pub struct NativeUnavailable(String);

impl NativeUnavailable {
    pub(super) fn because(why: impl ToString) -> Self {
        Self(why.to_string())
    }
}

impl fmt::Display for NativeUnavailable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "native code is not available: {}", self.0)
    }
}

impl std::error::Error for NativeUnavailable {}
