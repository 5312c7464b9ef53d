//! The state of one run of the assembler, and how it reports errors.

use std::sync::Arc;

use hashbrown::HashSet;
use smol_str::SmolStr;

use super::include::Includes;
use super::link::Linker;
use super::macros::Macros;
use super::names::Names;
use super::structure::Structure;
use super::{Analysis, Assembler};
use crate::diagnostic::{Diagnostic, MAX_DIAGNOSTICS, Severity, excerpt, near_miss};
use crate::program::{
    Assembled, Binding, Blocks, Definition, DefinitionId, Expansion, Links, Slot,
};
use crate::source::{Source, Span};

/// Something wrong, before it is reported.
pub(super) struct Problem(Box<Details>);

struct Details {
    span: Span,
    message: String,
    help: Option<String>,
    note: Option<(&'static str, Span)>,
}

pub(super) type Parsed<T> = Result<T, Problem>;

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self(Box::new(Details { span, message: message.into(), help: None, note: None }))
    }

    /// A name that is defined where it already was.
    pub fn repeated(span: Span, what: &str, name: &str, first: Span) -> Self {
        Self::new(span, format!("{what}`{}` is defined twice", excerpt(name)))
            .note("first defined here", first)
    }

    /// A name that is not known, with the nearest that is.
    pub fn unknown<'a>(
        span: Span,
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let problem = Self::new(span, format!("unknown {what} `{}`", excerpt(name)));
        match near_miss(name, known) {
            Some(meant) => problem.help(format!("did you mean `{meant}`?")),
            None => problem,
        }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub fn note(mut self, note: &'static str, span: Span) -> Self {
        self.0.note = Some((note, span));
        self
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }
}

pub(super) struct Assembly<'a> {
    pub options: Assembler<'a>,
    pub program: Assembled,
    pub names: Names,
    pub macros: Macros,
    pub structure: Structure,
    pub linker: Linker,
    pub includes: Includes,
    pub operand_depth: usize,
    /// Toward [`Assembler::max_instructions`].
    length: usize,
    /// Whether to collect warnings and mentions.
    pub analysing: bool,
    /// A limit was passed, so nothing more is assembled.
    pub stopped: bool,
    /// A file's shape had to be guessed, so that further errors may be false.
    pub garbled: bool,
    pub errors: Vec<(Span, Diagnostic)>,
    warnings: Vec<(Span, Diagnostic)>,
    /// Errors found, those that are not shown included.
    problems: usize,
    /// A macro's body has the same mistake at each use.
    reported: HashSet<(Span, String)>,
    mentions: HashSet<(Span, Span)>,
    mention_list: Vec<(Span, DefinitionId)>,
}

impl<'a> Assembly<'a> {
    pub fn run(options: Assembler<'a>, source: Source, analysing: bool) -> Analysis {
        let program = Assembled {
            registry: options.registry.clone(),
            files: Vec::new(),
            slots: Vec::new(),
            blocks: Blocks { segments: vec![Default::default()], segment_of: Vec::new() },
            links: Links::default(),
            routines: Vec::new(),
            procs: Vec::new(),
            expansions: Vec::new(),
            definitions: Vec::new(),
            code: Default::default(),
        };
        let mut assembly = Self {
            options,
            program,
            names: Names::default(),
            macros: Macros::default(),
            structure: Structure::default(),
            linker: Linker::default(),
            includes: Includes::default(),
            operand_depth: 0,
            length: 0,
            analysing,
            stopped: false,
            garbled: false,
            errors: Vec::new(),
            warnings: Vec::new(),
            problems: 0,
            reported: HashSet::new(),
            mentions: HashSet::new(),
            mention_list: Vec::new(),
        };
        assembly.file(source, None);
        assembly.end_blocks();
        assembly.link();
        if analysing {
            assembly.mention_names_in_unused_macros();
        }
        if analysing && assembly.errors.is_empty() {
            assembly.warn_of_missing_returns();
        }
        assembly.finish()
    }

    fn finish(mut self) -> Analysis {
        self.errors.sort_by_key(|&(span, _)| span);
        self.warnings.sort_by_key(|&(span, _)| span);
        self.mention_list.sort_by_key(|&(span, _)| span);
        let diagnostics = self
            .errors
            .into_iter()
            .chain(self.warnings)
            .map(|(_, diagnostic)| diagnostic)
            .collect();
        Analysis { program: Arc::new(self.program), diagnostics, mentions: self.mention_list }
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
        self.problems += 1;
        if !self.garbled
            && !self.stopped
            && let Some(error) = self.diagnostic(Severity::Error, problem)
        {
            self.errors.push(error);
        }
        self.stopped |= self.errors.len() >= MAX_DIAGNOSTICS || self.problems >= MOST_PROBLEMS;
    }

    /// Reports a limit that was passed, and gives up.
    pub fn stop(&mut self, problem: Problem) {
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
