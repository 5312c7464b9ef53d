//! The `crsn` command as a library, so that a private extension can have all of it: running,
//! debugging, formatting, documentation and the language server.
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     let mine = crsn::Extension::new("mine").constant("ANSWER", 42);
//!     crsn_launcher::Launcher::new().extension(mine).main()
//! }
//! ```

mod cli;
mod color;
mod failure;
mod loader;
mod options;
mod outputs;
mod process;
mod report;
mod run;
mod toolchain;
mod tools;
mod web;

use std::process::ExitCode;

use crsn::{Extension, Hook, Registry};
use crsn_tools::standard_extensions;

use cli::Command;
use failure::{Failure, Status};
use toolchain::Toolchain;

/// The command, with the standard extensions and any that are added.
#[must_use]
pub struct Launcher {
    /// Those beyond the standard ones.
    extensions: Vec<Extension>,
    hooks: Vec<fn() -> Box<dyn Hook>>,
}

impl Default for Launcher {
    fn default() -> Self {
        Self::new()
    }
}

impl Launcher {
    /// The standard `crsn`.
    pub fn new() -> Self {
        Self { extensions: Vec::new(), hooks: Vec::new() }
    }

    /// Adds an extension.
    pub fn extension(mut self, extension: Extension) -> Self {
        self.extensions.push(extension);
        self
    }

    /// Adds an extension's part in the wait loop. `create` is called for each run of a program.
    pub fn hook(mut self, create: fn() -> Box<dyn Hook>) -> Self {
        self.hooks.push(create);
        self
    }

    /// Its whole instruction set.
    pub fn registry(&self) -> Result<Registry, crsn::RegistryError> {
        Registry::new(standard_extensions().chain(self.extensions.iter().cloned()))
    }

    /// Does what the process's command line asks for. After Ctrl-C it does not return: it winds
    /// the run up and lets the signal end the process, as shells expect.
    pub fn main(self) -> ExitCode {
        let status = self.dispatch().unwrap_or_else(Failure::report);
        ExitCode::from(process::signals::obey().unwrap_or(status.0))
    }

    fn dispatch(self) -> Result<Status, Failure> {
        let toolchain = Toolchain {
            registry: self.registry().map_err(Failure::usage)?,
            added_extensions: self.extensions.iter().map(Extension::name).collect(),
            hooks: self.hooks,
        };
        if let Some(ending) = tools::build::run_built_in(&toolchain) {
            return ending;
        }
        match cli::parse() {
            Command::Run(options) => tools::run::run(&toolchain, options),
            Command::Debug(options) => tools::debug::run(&toolchain, options),
            Command::Check(options) => tools::check::run(&toolchain, &options),
            Command::Asm(options) => tools::asm::run(&toolchain, &options),
            Command::Test(options) => tools::test::run(&options),
            Command::Fmt(options) => tools::fmt::run(&toolchain, &options),
            Command::Doc(options) => tools::doc::run(&toolchain, &options),
            Command::Lsp(options) => tools::lsp::run(&toolchain, &options),
            Command::New(options) => tools::new::run(&options),
            Command::Build(options) => tools::build::run(&toolchain, &options),
            Command::Playground(options) => tools::playground::run(&toolchain, &options),
            Command::Completions(options) => tools::completions::run(&cli::grammar(), &options),
        }
    }
}

/// What `crsn fmt` makes of a file's bytes, or `None` if it would leave the file alone. For
/// fuzzing; not a stable API.
#[doc(hidden)]
pub fn format_source(registry: &Registry, bytes: &[u8]) -> Option<Vec<u8>> {
    crsn_tools::fmt::format(registry, "", bytes).ok()
}

/// Makes the guide's code a test.
#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct EmbeddingGuide;
