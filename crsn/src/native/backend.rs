//! The back end of this build. Each has a compiler, and a stack for its code to run on.

#[cfg(not(any(feature = "jit", target_arch = "wasm32")))]
pub(crate) use super::absent::{Compiler, Stack, listing, probe};
#[cfg(all(feature = "jit", not(target_arch = "wasm32")))]
pub(crate) use super::cranelift::{Compiler, Stack, listing, probe};
#[cfg(target_arch = "wasm32")]
pub(crate) use super::wasm::{Compiler, Stack, listing, probe};
