//! The native tier: hot code compiled with Cranelift.

mod absent;

use std::fmt;

pub(crate) use absent::{Tier, probe};

use crate::extension::Stop;

/// What became of the interpreter's arrival at a gate. The fiber holds all the frames in each case.
pub(crate) enum Entered {
    /// Native code ran, and the fiber goes on from where that left it.
    Left,
    /// The fiber's next operation is for the interpreter, even if it is a gate.
    Interpret,
    /// The fiber's next operation has been tried, and gave this.
    Stopped(Stop),
}

/// Why native code cannot run here.
#[derive(Clone, Debug)]
pub struct NativeUnavailable(String);

impl fmt::Display for NativeUnavailable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "native code is not available: {}", self.0)
    }
}

impl std::error::Error for NativeUnavailable {}
