//! The native engine: optimised code, turned into machine code by Cranelift.
//!
//! It has only the usual paths. For anything else, be it a fault, a wait or Ctrl-C, it writes its
//! frames back and the interpreter goes on, so none of that is implemented twice.

#[cfg(not(feature = "jit"))]
mod absent;
#[cfg(feature = "jit")]
mod cache;
#[cfg(feature = "jit")]
mod compiler;
#[cfg(feature = "jit")]
mod execute;
mod interface;
#[cfg(feature = "jit")]
mod translate;

#[cfg(not(feature = "jit"))]
pub(crate) use absent::{Cache, Runner, listing, probe, with_runner};
#[cfg(feature = "jit")]
pub(crate) use cache::Cache;
#[cfg(feature = "jit")]
pub(crate) use compiler::{listing, probe};
#[cfg(feature = "jit")]
pub(crate) use execute::{Runner, with_runner};
pub use interface::NativeUnavailable;
pub(crate) use interface::{Compiled, Ending, Target};
