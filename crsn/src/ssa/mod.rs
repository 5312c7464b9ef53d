//! The optimiser: hot code in static single assignment form, ready for a back end.
//!
//! `build/` turns a fragment of primitive operations into a graph of loads, stores, arithmetic and
//! guards, inlining small routines as it goes. The passes of `passes/` then tidy that, and
//! `pipeline.rs` lists them in order: a new optimisation is a new pass there. A back end only
//! translates the result, so every back end gets every optimisation.
//!
//! Optimised code has only the cases that the interpreter has seen. A *guard* checks for the
//! others, and *deoptimises*: it writes the frames back, and the interpreter goes on.

// Without a back end, the graph is only printed.
#![cfg_attr(not(feature = "jit"), allow(unused_imports))]

mod build;
mod dominators;
mod editor;
mod fold;
mod fragment;
mod graph;
mod helpers;
mod passes;
mod pipeline;
mod print;

pub(crate) use build::{
    Liveness, REGISTER_ARGUMENTS, RoutineEntry, SCRATCH_WORDS, SPILLED_IN_CALL,
};
pub(crate) use fragment::{
    DEEPEST_INLINING, Fragment, Request, Speculation, compile_time, is_leaf, time_to_next_jump,
};
pub(crate) use graph::{
    Address, Block, CallTarget, Condition, ExitKind, ExitPoint, Function, Node, Symbol, Terminator,
    Value,
};
#[cfg(target_arch = "wasm32")]
pub(crate) use helpers::Helper;
pub(crate) use pipeline::optimise;
