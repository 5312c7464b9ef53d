//! How a machine is set up.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::lower::Strictness;
use crate::native::{self, NativeUnavailable};
use crate::runtime::Limits;

/// What runs a program. All engines give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Interprets, and compiles what is hot to native code where that is possible.
    #[default]
    Auto,
    /// Only interprets.
    Interp,
    /// Compiles all it can before it runs. See [`Engine::check`].
    Jit,
    /// Interprets and counts cycles. The three above count them too if the machine has a step limit
    /// or a cycle time, or is first run with a budget.
    Counting,
    /// Counts cycles and optimises nothing, so that a debugger sees every register and flag.
    Observed,
    /// Runs the program just as it was lowered, in safe code, and counts cycles. It is slow, and is
    /// what the others are tested against.
    Reference,
}

impl Engine {
    /// Whether this engine can work here. A machine whose engine cannot interprets instead.
    pub fn check(self) -> Result<(), NativeUnavailable> {
        if self == Self::Jit { native::probe() } else { Ok(()) }
    }
}

/// A machine's engine, limits and clock.
#[derive(Clone)]
#[must_use]
pub struct Settings {
    pub(crate) engine: Engine,
    pub(crate) limits: Limits,
    pub(crate) compile_after: Option<u32>,
    pub(crate) history: usize,
    pub(crate) strictness: Strictness,
}

impl Default for Settings {
    /// [`Engine::Auto`], 2 GiB, a million calls, no step limit, and a virtual clock.
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            limits: Limits {
                max_steps: None,
                max_memory: 2 << 30,
                max_depth: 1_000_000,
                clock: None,
                cycle_time: Duration::ZERO,
                interrupt: None,
            },
            compile_after: None,
            history: 0,
            strictness: Strictness::Lenient,
        }
    }
}

impl Settings {
    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Faults instead of running more cycles than this. An instruction also counts one for each 64
    /// values that it moves.
    pub fn max_steps(self, steps: u64) -> Self {
        Self { limits: Limits { max_steps: Some(steps), ..self.limits }, ..self }
    }

    /// Caps the bytes of all objects, regions and frames together.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { limits: Limits { max_memory: bytes, ..self.limits }, ..self }
    }

    /// Caps the live frames of the whole machine. The root's does not count.
    pub fn max_depth(self, frames: usize) -> Self {
        Self { limits: Limits { max_depth: frames, ..self.limits }, ..self }
    }

    /// Makes a fault of each failure whose flags the program does not read, and keeps track of
    /// objects for [`Machine::leaks`](crate::Machine::leaks).
    pub fn strict(self) -> Self {
        Self { strictness: Strictness::Strict, ..self }
    }

    /// Gives the machine a real clock: a function that tells the time since the start, and never
    /// goes back.
    ///
    /// Without one its clock is virtual. That jumps to the end of a sleep when the machine is next
    /// run, and otherwise moves only by fixed amounts, so a run repeats exactly.
    pub fn clock(self, now: impl Fn() -> Duration + Send + Sync + 'static) -> Self {
        Self { limits: Limits { clock: Some(Arc::new(now)), ..self.limits }, ..self }
    }

    /// How far each cycle moves a virtual clock.
    pub fn cycle_time(self, cycle_time: Duration) -> Self {
        Self { limits: Limits { cycle_time, ..self.limits }, ..self }
    }

    /// While this flag is set, a run soon ends with
    /// [`Event::Interrupted`](crate::Event::Interrupted). The host clears it.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { limits: Limits { interrupt: Some(flag), ..self.limits }, ..self }
    }

    /// Makes [`Engine::Auto`] compile whatever it is running after each so many jumps, whether
    /// that pays or not. This is for testing the changes between engines.
    pub fn compile_after(self, jumps: u32) -> Self {
        Self { compile_after: Some(jumps.max(1)), ..self }
    }

    /// Keeps up to this many steps for [`Machine::step_back`](crate::Machine::step_back), and
    /// chooses [`Engine::Observed`].
    pub fn history(self, steps: usize) -> Self {
        Self { history: steps, ..self }
    }
}
