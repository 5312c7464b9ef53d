//! The types of the functions that a module has or calls. Each module declares them all.
//!
//! An indirect call must match its callee's type exactly, so pointers are told apart from words,
//! and all routines in the table take the same arguments.

use wasm_encoder::ValType::{I32, I64};
use wasm_encoder::{TypeSection, ValType};

use crate::ssa::{Helper, REGISTER_ARGUMENTS, Symbol};

#[derive(Clone, Copy)]
pub(super) enum Signature {
    /// The context, and then the function's own parameters.
    Own,
    /// The same, with as many as any routine has.
    Routine,
    Trampoline,
    EntryPoint,
    Take,
    PutOrYield,
    Pure,
}

impl Signature {
    const OF_RUST: [Self; 4] = [Self::EntryPoint, Self::Take, Self::PutOrYield, Self::Pure];

    pub fn of_rust(function: Symbol) -> Self {
        match function {
            Symbol::Helper(Helper::Take(_)) => Self::Take,
            Symbol::Helper(Helper::Put(_) | Helper::Yield) => Self::PutOrYield,
            Symbol::Helper(Helper::Pure) => Self::Pure,
            _ => Self::EntryPoint,
        }
    }

    pub fn index(self) -> u32 {
        self as u32
    }

    /// Those of a function of Rust's, or of the trampoline.
    pub fn parameters(self) -> &'static [ValType] {
        match self {
            Self::Own | Self::Routine => &[],
            Self::Trampoline | Self::EntryPoint => &[I32, I32, I32],
            Self::Take => &[I32, I64, I32],
            Self::PutOrYield => &[I32, I64, I64],
            Self::Pure => &[I32, I32, I64, I64],
        }
    }
}

/// How many words a routine in the table takes. The fuel is among them if it is among the results.
pub(super) fn routine_parameters(results: usize) -> usize {
    results - 1 + REGISTER_ARGUMENTS
}

/// For a function that takes and gives so many words.
pub(super) fn types(parameters: usize, results: usize) -> TypeSection {
    let mut types = TypeSection::new();
    for words in [parameters, routine_parameters(results)] {
        let mut parameters = vec![I64; 1 + words];
        parameters[0] = I32;
        types.ty().function(parameters, vec![I64; results]);
    }
    types.ty().function(Signature::Trampoline.parameters().iter().copied(), [I32]);
    for signature in Signature::OF_RUST {
        types.ty().function(signature.parameters().iter().copied(), [I64]);
    }
    types
}
