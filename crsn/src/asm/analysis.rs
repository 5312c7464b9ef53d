//! What the assembler has found out about a program, for `crsn check` and for editors.

use std::sync::Arc;

use crate::diagnostic::{AssemblyError, Diagnostic, Severity};
use crate::program::{Assembled, DefinitionId, Program, Symbol};
use crate::source::{Location, Source, Span};

/// What [`Assembler::analyse`](crate::Assembler::analyse) has found.
pub struct Analysis {
    /// Not fit to run if there are errors.
    pub(super) program: Arc<Assembled>,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) mentions: Vec<(Span, DefinitionId)>,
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

    /// What [`Assembler::assemble`](crate::Assembler::assemble) would have given.
    pub fn into_program(mut self) -> Result<Program, AssemblyError> {
        self.diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
        if self.diagnostics.is_empty() {
            Ok(Program(self.program))
        } else {
            Err(AssemblyError(self.diagnostics))
        }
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
