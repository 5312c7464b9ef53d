//! What the command line chooses: the sections, the binaries and the rounds.

use std::path::PathBuf;
use std::process::Command;

use clap::Parser;

/// Times Croissant beside Lua and C, and prints Markdown tables.
#[derive(Parser)]
#[command(bin_name = "bench/run")]
pub struct Setup {
    /// Programs, sets (kernels, everyday, assorted) or sections (programs, start, growth, memory,
    /// collector, awkward, forms, demos, check, frames, lsp, machines). The default is all
    pub names: Vec<String>,
    /// Measure this binary, rather than a release build of the checkout
    #[arg(long, value_name = "FILE", value_parser = binary)]
    crsn: Option<PathBuf>,
    /// Also measure this older binary, on the programs and on start-up
    #[arg(long, value_name = "FILE", value_parser = binary)]
    before: Option<PathBuf>,
    /// Take the best of so many turns
    #[arg(long, value_name = "N", default_value_t = 5)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pub rounds: u32,
    /// Use the programs' small sizes
    #[arg(long)]
    pub small: bool,
    /// Draw docs/media/speed.svg again
    #[arg(long)]
    pub chart: bool,
    /// Cargo passes this to every benchmark
    #[arg(long = "bench", hide = true)]
    _bench: bool,
}

/// Cargo changes the folder, so `bench/run` tells where a relative path starts.
fn binary(path: &str) -> std::io::Result<PathBuf> {
    let caller = std::env::var_os("CRSN_BENCH_CALLER").unwrap_or_default();
    PathBuf::from(caller).join(path).canonicalize()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Build {
    Current,
    Before,
}

impl Setup {
    pub fn is_chosen(&self, name: &str) -> bool {
        self.names.is_empty() || self.names.iter().any(|chosen| chosen == name)
    }

    pub fn has_ready_binary(&self) -> bool {
        self.crsn.is_some()
    }

    pub fn builds(&self) -> &'static [Build] {
        if self.before.is_some() { &[Build::Current, Build::Before] } else { &[Build::Current] }
    }

    pub fn crsn(&self, build: Build) -> Command {
        let chosen = match build {
            Build::Current => &self.crsn,
            Build::Before => &self.before,
        };
        Command::new(chosen.clone().unwrap_or(env!("CARGO_BIN_EXE_crsn").into()))
    }
}
