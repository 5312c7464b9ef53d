//! The native engine: optimised code, turned into machine code by Cranelift or, in a browser, into
//! WebAssembly.
//!
//! It has only the usual paths. For anything else, be it a fault, a wait or Ctrl-C, it writes its
//! frames back and the interpreter goes on, so none of that is implemented twice.

#[cfg(not(any(feature = "jit", target_arch = "wasm32")))]
mod absent;
mod backend;
mod cache;
#[cfg(all(feature = "jit", not(target_arch = "wasm32")))]
mod cranelift;
mod execute;
mod interface;
#[cfg(target_arch = "wasm32")]
mod wasm;

pub(crate) use backend::{listing, probe};
pub(crate) use cache::Cache;
pub(crate) use execute::{Runner, with_runner};
pub use interface::NativeUnavailable;
pub(crate) use interface::{Compiled, Ending, Target};
#[cfg(target_arch = "wasm32")]
pub use wasm::set_linker;
