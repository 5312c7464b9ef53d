//! The native tier: hot code compiled with Cranelift.
//!
//! Native code has only the usual paths. For anything else, be it a fault, a wait or Ctrl-C, it
//! writes its frames back and the interpreter goes on, so none of that is implemented twice.

#[cfg(not(feature = "jit"))]
mod absent;
#[cfg(feature = "jit")]
mod jit;

use std::fmt;

#[cfg(not(feature = "jit"))]
pub(crate) use absent::{Tier, probe};
#[cfg(feature = "jit")]
pub(crate) use jit::{Tier, probe};

use crate::extension::Stop;

/// What became of the interpreter's arrival at a gate. The fiber holds all the frames in each case.
#[cfg_attr(not(feature = "jit"), expect(dead_code, reason = "only native code gives the others"))]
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
