//! The state of one pass of the assembler, and how it reports errors.
//!
//! The other files of this module each add the methods for one kind of form.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use smol_str::SmolStr;

use super::forward::Forward;
use super::problem::{Details, Parsed, Problem};
use super::tables::{Includes, Linker, Macros, Names, Structure};
use crate::diagnostic::{Diagnostic, MAX_DIAGNOSTICS, Severity, excerpt};
use crate::headroom::{Headroom, OUT_OF_MEMORY};
use crate::program::{Assembled, Binding, Definition, DefinitionId, Expansion, Slot};
use crate::registry::Registry;
use crate::sexp::Sexp;
use crate::source::{FileId, Loader, Source, Span};

#[derive(Clone, Copy)]
pub(super) struct Options<'a> {
    pub registry: &'a Registry,
    pub loader: Option<&'a dyn Loader>,
    pub max_source_size: usize,
    pub max_instructions: usize,
}

/// What each `include` has found, so that every pass sees the same text and none reads it again.
pub(super) type Loaded = HashMap<(FileId, String), Arc<Source>>;

pub(super) struct Assembly<'a> {
    pub options: Options<'a>,
    pub program: Assembled,
    pub names: Names,
    pub macros: Macros,
    pub structure: Structure,
    pub linker: Linker,
    pub includes: Includes,
    pub loaded: Loaded,
    pub forward: Forward,
    pub operand_depth: usize,
    /// Toward the limit on instructions.
    length: usize,
    /// Roughly the bytes that the forms so far have taken.
    size: usize,
    headroom: Headroom,
    /// Whether to collect warnings and mentions.
    pub analysing: bool,
    /// A limit was passed, so nothing more is assembled.
    pub stopped: bool,
    /// A file's shape had to be guessed, so that further errors may be false.
    pub garbled: bool,
    /// The lines that the reader has repaired, where the same holds.
    pub repaired: Vec<(FileId, Range<usize>)>,
    pub errors: Vec<(Span, Diagnostic)>,
    pub warnings: Vec<(Span, Diagnostic)>,
    /// Errors found, those that are not shown included.
    problems: usize,
    /// A macro's body has the same mistake at each use.
    reported: HashSet<(Span, String)>,
    mentions: HashSet<(Span, Span)>,
    pub mention_list: Vec<(Span, DefinitionId)>,
}

impl<'a> Assembly<'a> {
    pub fn new(options: Options<'a>, analysing: bool, loaded: Loaded, forward: Forward) -> Self {
        Self {
            options,
            program: Assembled::new(options.registry.clone()),
            names: Names::default(),
            macros: Macros::default(),
            structure: Structure::default(),
            linker: Linker::default(),
            includes: Includes::default(),
            loaded,
            forward,
            operand_depth: 0,
            length: 0,
            size: 0,
            headroom: Headroom::default(),
            analysing,
            stopped: false,
            garbled: false,
            repaired: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
            problems: 0,
            reported: HashSet::new(),
            mentions: HashSet::new(),
            mention_list: Vec::new(),
        }
    }

    /// Counts a form or an operand toward the memory in use, and gives up if there is no more.
    pub fn grow(&mut self, sexp: &Sexp) {
        self.size += size_of::<Slot>() + sexp.word().map_or(0, str::len);
        if !self.headroom.allows(self.size) {
            self.stop(Problem::new(sexp.span, OUT_OF_MEMORY));
        }
    }

    /// The number of the next slot.
    pub fn here(&self) -> u32 {
        self.program.end()
    }

    pub fn emit(&mut self, slot: Slot) {
        let mut values = 0;
        slot.operands.iter().for_each(|operand| operand.each_leaf(&mut |_| values += 1));
        self.length += 1 + values / 8;
        if self.length > self.options.max_instructions {
            let message = format!(
                "the program is longer than the limit of {} instructions",
                self.options.max_instructions
            );
            return self.stop(Problem::new(slot.span, message));
        }
        self.program.slots.push(slot);
        self.program.blocks.segment_of.push(self.structure.segment);
    }

    pub fn define(&mut self, name: &str, span: Span, binding: Binding) -> DefinitionId {
        let id = DefinitionId(self.program.definitions.len() as u32);
        self.program.definitions.push(Definition {
            name: SmolStr::new(name),
            binding,
            span,
            slots: 0..0,
            root_only: false,
            owner: None,
        });
        self.mention(span, id);
        id
    }

    pub fn definition(&mut self, id: DefinitionId) -> &mut Definition {
        &mut self.program.definitions[id.0 as usize]
    }

    pub fn mention(&mut self, span: Span, id: DefinitionId) {
        if self.analysing
            && self.mentions.insert((span, self.program.definitions[id.0 as usize].span))
        {
            self.mention_list.push((span, id));
        }
    }

    /// The value, or `None` once its problem is reported.
    pub fn check<T>(&mut self, parsed: Parsed<T>) -> Option<T> {
        parsed.map_err(|problem| self.report(problem)).ok()
    }

    pub fn report(&mut self, problem: Problem) {
        // Each error costs a search for a near miss, so even those not shown must come to an end.
        const MOST_PROBLEMS: usize = 10 * MAX_DIAGNOSTICS;
        if self.forward.is_probing() {
            return;
        }
        self.problems += 1;
        let span = problem.0.span;
        let is_on = |(file, line): &(FileId, Range<usize>)| {
            *file == span.file && line.contains(&(span.start as usize))
        };
        if !self.garbled
            && !self.stopped
            && !self.repaired.iter().any(is_on)
            && let Some(error) = self.diagnostic(Severity::Error, problem)
        {
            self.errors.push(error);
        }
        self.stopped |= self.errors.len() >= MAX_DIAGNOSTICS || self.problems >= MOST_PROBLEMS;
    }

    /// Reports a limit that was passed, and gives up.
    pub fn stop(&mut self, problem: Problem) {
        // Another pass would only meet it again.
        self.forward.is_last_pass = true;
        self.report(problem);
        self.stopped = true;
    }

    pub fn warn(&mut self, problem: Problem) {
        if self.warnings.len() < MAX_DIAGNOSTICS
            && !self.garbled
            && let Some(warning) = self.diagnostic(Severity::Warning, problem)
        {
            self.warnings.push(warning);
        }
    }

    fn diagnostic(
        &mut self,
        severity: Severity,
        Problem(details): Problem,
    ) -> Option<(Span, Diagnostic)> {
        const INNERMOST_USES: usize = 3;
        let Details { span, message, help, note } = *details;
        if !self.reported.insert((span, message.clone())) {
            return None;
        }
        let program = &self.program;
        let mut notes: Vec<_> =
            note.into_iter().map(|(note, span)| (note.to_owned(), program.locate(span))).collect();
        for (level, expansion) in
            Expansion::chain(&program.expansions, self.macros.current).enumerate()
        {
            let symbol = program.symbol(expansion.definition);
            let name = excerpt(symbol.name());
            if level == 0 {
                notes.push((format!("the macro `{name}` is defined here"), symbol.location()));
                // When an argument is at fault, this is what the macro made of it.
                let used_in = self.macros.form.filter(|form| {
                    form.file != span.file || !(form.start..form.end).contains(&span.start)
                });
                notes
                    .extend(used_in.map(|form| {
                        ("the argument is used here".to_owned(), program.locate(form))
                    }));
            }
            if level < INNERMOST_USES || expansion.parent.is_none() {
                notes.push((format!("in this use of `{name}`"), program.locate(expansion.span)));
            }
        }
        Some((span, Diagnostic { severity, message, location: program.locate(span), help, notes }))
    }
}
