//! The choice of an engine.

use clap::{Args, ValueEnum};

#[derive(Args, Clone, Copy, Default)]
pub(crate) struct EngineOptions {
    /// What runs the program
    #[arg(long, value_enum, default_value_t)]
    pub engine: EngineName,

    /// For tests: make `auto` compile what it is running after every N jumps
    #[arg(long, value_name = "N", hide = true)]
    pub compile_after: Option<u32>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum EngineName {
    /// Interpret, and compile what is hot
    #[default]
    Auto,
    /// Only interpret
    Interp,
    /// Compile first
    Jit,
    /// Run it the plainest way, slowly
    Reference,
}

impl From<EngineName> for crsn::Engine {
    fn from(name: EngineName) -> Self {
        match name {
            EngineName::Auto => Self::Auto,
            EngineName::Interp => Self::Interp,
            EngineName::Jit => Self::Jit,
            EngineName::Reference => Self::Reference,
        }
    }
}
