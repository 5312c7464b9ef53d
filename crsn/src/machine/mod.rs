//! A machine: a program's state, the choice of engine, and the ways to run it.

mod code;
mod driver;
mod fault;
mod history;
mod inspect;
mod leaks;
mod record;
mod running;
mod settings;
mod stages;
mod state;
mod stepping;
mod tiering;

pub use fault::{Fault, StackEntry};
pub use history::CannotUndo;
pub use inspect::{Coroutine, Frame};
pub use leaks::Leak;
pub use running::CallError;
pub use settings::{Engine, Settings};
pub use stages::{Stage, StageError};
pub use state::Machine;
pub use stepping::Cycle;
