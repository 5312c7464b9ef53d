//! The core of Croissant, a virtual microcomputer: a register machine programmed in S-expression assembly.
//!
//! This crate has the assembler, the engines and the built-in instructions. Arithmetic, buffers,
//! streams and the screen come from [extensions](extension). It does no I/O and reads no clock.
//!
//! ```
//! use crsn::{Assembler, Event, Machine, Registry, Settings, Source};
//!
//! let source = Source::new("swap.csn", "(proc swap a b (ret b a)) (call swap 1 2) (ld g0 res0)");
//! let program = Assembler::new(&Registry::default()).assemble(source)?;
//! let mut machine = Machine::new(program, Settings::default());
//! assert_eq!(machine.run_for(1000)?, Event::Exited(0));
//! assert_eq!(machine.global(0), 2);
//! assert_eq!(machine.call("swap", &[3, 4], 1000)?, [4, 3]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod asm;
mod builtin;
mod diagnostic;
pub mod extension;
mod flags;
mod headroom;
mod hook;
mod interp;
mod ir;
mod lower;
mod machine;
mod native;
mod object;
mod program;
mod register;
pub mod sexp;
mod source;

pub use asm::{Analysis, Assembler};
pub use diagnostic::{AssemblyError, Diagnostic, Severity, near_miss};
pub use extension::{Context, Extension, Handle, Registry, RegistryError};
pub use flags::{Condition, Flags};
pub use hook::{Attended, Hook, HookError};
pub use machine::{
    CallError, CannotUndo, Change, Coroutine, Cycle, Engine, Event, Fault, Frame, Machine,
    Settings, StackEntry,
};
pub use native::NativeUnavailable;
pub use object::Port;
pub use program::{Instruction, Meaning, Program, Symbol};
pub use register::{Bank, Register};
pub use source::{DecodedText, Encoding, Loader, Location, MAX_SOURCE_SIZE, Source};
