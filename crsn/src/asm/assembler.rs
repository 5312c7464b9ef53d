//! The assembler's front door: its options, and the passes over a program.

use std::sync::Arc;

use super::analysis::Analysis;
use super::assembly::{Assembly, Options};
use super::forward::MAX_PASSES;
use crate::diagnostic::AssemblyError;
use crate::program::Program;
use crate::registry::Registry;
use crate::source::{Loader, MAX_SOURCE_SIZE, Source};

/// Turns source text into a [`Program`].
#[derive(Clone, Copy)]
#[must_use]
pub struct Assembler<'a>(Options<'a>);

impl<'a> Assembler<'a> {
    /// An assembler for this instruction set. It has no loader, so `include` and `embed` are
    /// errors.
    pub fn new(registry: &'a Registry) -> Self {
        Self(Options {
            registry,
            loader: None,
            max_source_size: MAX_SOURCE_SIZE,
            max_instructions: usize::MAX,
        })
    }

    /// Lets programs `include` and `embed` what this loader finds.
    pub fn loader(self, loader: &'a dyn Loader) -> Self {
        Self(Options { loader: Some(loader), ..self.0 })
    }

    /// Refuses programs whose files together, embedded ones too, are larger than this. It is never
    /// more than [`MAX_SOURCE_SIZE`].
    pub fn max_source_size(self, bytes: usize) -> Self {
        Self(Options { max_source_size: bytes.min(MAX_SOURCE_SIZE), ..self.0 })
    }

    /// Refuses programs with more slots than this, once their macros are expanded. An instruction
    /// also counts one for each eight values that it names, so this bounds the memory of its code.
    pub fn max_instructions(self, slots: usize) -> Self {
        Self(Options { max_instructions: slots, ..self.0 })
    }

    /// Assembles a program, or gives all its errors.
    pub fn assemble(self, source: Source) -> Result<Program, AssemblyError> {
        run(self.0, source, false).into_program()
    }

    /// Finds a program's errors and warnings, and what its names refer to. It gets as far as it can
    /// with a broken one.
    pub fn analyse(self, source: Source) -> Analysis {
        run(self.0, source, true)
    }
}

fn run(options: Options<'_>, source: Source, analysing: bool) -> Analysis {
    let source = Arc::new(source);
    let mut assembly = Assembly::new(options, analysing);
    for pass in 1.. {
        assembly.forward.is_last_pass |= pass == MAX_PASSES;
        assembly.main_file(source.clone());
        let Some(forward) = assembly.forward.next_pass(&assembly.program.namespaces) else { break };
        assembly = assembly.again(forward);
    }
    assembly.end_blocks();
    assembly.link();
    if analysing {
        assembly.mention_names_in_unused_macros();
    }
    if analysing && assembly.errors.is_empty() {
        assembly.warn_of_missing_returns();
        assembly.warn_of_flow();
    }

    let Assembly { program, mut errors, mut warnings, mention_list: mut mentions, .. } = assembly;
    errors.sort_by_key(|&(span, _)| span);
    warnings.sort_by_key(|&(span, _)| span);
    mentions.sort_by_key(|&(span, _)| span);
    let diagnostics = errors.into_iter().chain(warnings).map(|(_, it)| it).collect();
    Analysis { program: Arc::new(program), diagnostics, mentions }
}
