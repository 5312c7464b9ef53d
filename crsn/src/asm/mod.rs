//! From source text to the flat instruction list.

mod assembly;
mod forms;
mod include;
mod instruction;
mod items;
mod link;
mod macros;
mod names;
mod operands;
mod structure;
mod warnings;

use std::sync::Arc;

pub use operands::Syntax;

use crate::diagnostic::{AssemblyError, Diagnostic, Severity};
use crate::extension::Registry;
use crate::program::{Assembled, DefinitionId, Program, Symbol};
use crate::source::{Loader, Location, MAX_SOURCE_SIZE, Source, Span};
use assembly::Assembly;

/// Turns source text into a [`Program`].
#[derive(Clone, Copy)]
#[must_use]
pub struct Assembler<'a> {
    registry: &'a Registry,
    loader: Option<&'a dyn Loader>,
    max_source_size: usize,
    max_instructions: usize,
}

impl<'a> Assembler<'a> {
    /// An assembler for this instruction set. It has no loader, so `include` is an error.
    pub fn new(registry: &'a Registry) -> Self {
        Self {
            registry,
            loader: None,
            max_source_size: MAX_SOURCE_SIZE,
            max_instructions: usize::MAX,
        }
    }

    /// Lets programs `include` what this loader finds.
    pub fn loader(self, loader: &'a dyn Loader) -> Self {
        Self { loader: Some(loader), ..self }
    }

    /// Refuses programs whose files together are larger than this. It is never more than [`MAX_SOURCE_SIZE`].
    pub fn max_source_size(self, bytes: usize) -> Self {
        Self { max_source_size: bytes.min(MAX_SOURCE_SIZE), ..self }
    }

    /// Refuses programs with more slots than this, once their macros are expanded. An instruction
    /// also counts one for each eight values that it names, so this bounds the memory of its code.
    pub fn max_instructions(self, slots: usize) -> Self {
        Self { max_instructions: slots, ..self }
    }

    /// Assembles a program, or gives all its errors.
    pub fn assemble(self, source: Source) -> Result<Program, AssemblyError> {
        let analysis = Assembly::run(self, source, false);
        if analysis.has_errors() {
            Err(AssemblyError(analysis.diagnostics))
        } else {
            Ok(Program(analysis.program))
        }
    }

    /// Finds a program's errors and warnings, and what its names refer to. It gets as far as it can with a broken one.
    pub fn analyse(self, source: Source) -> Analysis {
        Assembly::run(self, source, true)
    }
}

/// What [`Assembler::analyse`] has found.
pub struct Analysis {
    /// Not fit to run if there are errors.
    program: Arc<Assembled>,
    diagnostics: Vec<Diagnostic>,
    mentions: Vec<(Span, DefinitionId)>,
}

impl Analysis {
    /// The errors, then the warnings, each in source order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether the program cannot run.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// The main file, then the files that it includes.
    pub fn sources(&self) -> &[Arc<Source>] {
        &self.program.files
    }

    /// The names that the program defines, in order.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol<'_>> {
        self.program
            .definitions
            .iter()
            .map(|definition| Symbol { program: &self.program, definition })
    }

    /// Each place where such a name stands, its definition included, in source order. The location
    /// is the name alone. Two symbols with one [`Symbol::location`] are the same name in the text.
    pub fn mentions(&self) -> impl Iterator<Item = (Location, Symbol<'_>)> {
        self.mentions.iter().map(|&(span, id)| (self.program.locate(span), self.program.symbol(id)))
    }
}
