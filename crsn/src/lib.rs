//! The core of Croissant, a virtual microcomputer: a register machine programmed in S-expression
//! assembly.
//!
//! This crate has the assembler, the engines and the built-in instructions. Arithmetic, buffers
//! and devices come from [extensions](extension). It does no I/O and reads no clock.
//!
//! What these pages leave out, here and in the other `crsn-` crates, is only for those crates, and
//! may change in any version.
//!
//! ```
//! use crsn::{Assembler, Event, Machine, Registry, Settings, Source};
//!
//! let text = "(proc swap a b (ret b a)) (call swap 1 2) (ld g0 res0)";
//! let source = Source::new("swap.csn", text);
//! let program = Assembler::new(&Registry::default()).assemble(source)?;
//! let mut machine = Machine::new(program, Settings::default());
//! assert_eq!(machine.run_for(1000)?, Event::Exited(0));
//! assert_eq!(machine.global(0), 2);
//! assert_eq!(machine.call("swap", &[3, 4], 1000)?, [4, 3]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod asm;
mod builtin;
mod contents;
mod diagnostic;
pub mod extension;
mod flags;
mod headroom;
mod hook;
mod interp;
mod ir;
mod lint;
mod lower;
mod machine;
mod native;
mod opcode;
mod operand;
mod program;
mod reference;
mod register;
mod registry;
mod released;
mod runtime;
pub mod sexp;
mod source;
mod ssa;
mod stream;

pub use asm::{Analysis, Assembler};
pub use diagnostic::{AssemblyError, Diagnostic, Severity, near_miss};
pub use flags::{Condition, Flags};
pub use hook::{Attended, Hook, HookError};
pub use machine::{
    CallError, CannotUndo, Coroutine, Cycle, Engine, Fault, Frame, Leak, Machine, Settings,
    StackEntry, Stage, StageError,
};
pub use native::NativeUnavailable;
pub use opcode::Extension;
pub use program::{Instruction, Meaning, Program, Symbol};
pub use register::{Bank, Register};
pub use registry::{Registry, RegistryError};
pub use runtime::{Change, Context, Event, FaultKind, Handle, Port};
pub use source::{DataFile, Encoding, Loader, Location, MAX_SOURCE_SIZE, Source};

// For Croissant's own crates, and not a stable API.
#[cfg(target_arch = "wasm32")]
#[doc(hidden)]
pub use native::set_linker;
#[doc(hidden)]
pub use source::DecodedText;
