//! The state of one pass of the assembler, and how it reports errors.
//!
//! The other files of this module each add the methods for one kind of form.

use std::ops::Range;

use hashbrown::HashSet;
use smol_str::SmolStr;

use super::forward::Forward;
use super::problem::{Details, Parsed, Problem};
use super::tables::{Includes, Linker, Loaded, Macros, Names, Structure};
use crate::diagnostic::{Diagnostic, MAX_DIAGNOSTICS, Severity, excerpt};
use crate::headroom::{Headroom, OUT_OF_MEMORY, has_room_for};
use crate::lint::Evidence;
use crate::program::{Assembled, Binding, Definition, DefinitionId, Expansion, Slot, Sort};
use crate::registry::{Reader, Registry};
use crate::sexp::Sexp;
use crate::source::{FileId, Loader, Span};

#[derive(Clone, Copy)]
pub(super) struct Options<'a> {
    pub registry: &'a Registry,
    pub loader: Option<&'a dyn Loader>,
    pub max_source_size: usize,
    pub max_instructions: usize,
}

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
    /// Empty unless it is analysing.
    pub evidence: Evidence,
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
    pub fn new(options: Options<'a>, analysing: bool) -> Self {
        Self {
            options,
            program: Assembled::new(options.registry.clone()),
            names: Names::default(),
            macros: Macros::default(),
            structure: Structure::default(),
            linker: Linker::default(),
            includes: Includes::default(),
            loaded: Loaded::default(),
            forward: Forward::default(),
            operand_depth: 0,
            length: 0,
            size: 0,
            headroom: Headroom::default(),
            analysing,
            evidence: Evidence::default(),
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

    /// The start of the next pass. The constant buffers stay, so that their handles do.
    pub fn again(self, forward: Forward) -> Self {
        let mut next =
            Self { loaded: self.loaded, forward, ..Self::new(self.options, self.analysing) };
        next.program.presets = self.program.presets;
        next
    }

    /// Whose instructions and constants the text at this place uses.
    pub fn reader(&self, span: Span) -> Reader {
        let is_library = self.program.namespaces.is_standard(span.file);
        if is_library { Reader::Library } else { Reader::Program }
    }

    /// Prepares for a buffer of at most `items`, of which `counted` count as an instruction's
    /// values do. It fails once assembly has stopped.
    pub fn make_room(&mut self, span: Span, items: usize, counted: usize) -> Parsed<()> {
        const LARGE: usize = 1 << 16;
        // It is held twice while it is made.
        let bytes = items.saturating_mul(2 * size_of::<u64>());
        self.size = self.size.saturating_add(bytes.min(LARGE));
        self.lengthen(span, counted / 8);
        if bytes > LARGE && !self.stopped && !has_room_for(bytes) {
            self.stop(Problem::new(span, OUT_OF_MEMORY));
        }
        if self.stopped { Err(Problem::new(span, OUT_OF_MEMORY)) } else { Ok(()) }
    }

    /// Counts toward the limit on instructions, and tells whether that still holds.
    fn lengthen(&mut self, span: Span, slots: usize) -> bool {
        let limit = self.options.max_instructions;
        self.length += slots;
        if self.length > limit {
            let message = format!("the program is longer than the limit of {limit} instructions");
            let help = "each 8 values, or 8 bytes of an embedded file, count as one instruction";
            self.stop(Problem::new(span, message).help(help));
        }
        self.length <= limit
    }

    /// Counts a form or an operand toward the memory in use, and gives up if there is no more.
    pub fn grow(&mut self, sexp: &Sexp) {
        self.grow_by(size_of::<Slot>() + sexp.word().map_or(0, str::len), sexp.span);
    }

    fn grow_by(&mut self, bytes: usize, span: Span) {
        self.size += bytes;
        if !self.headroom.allows(self.size) {
            self.stop(Problem::new(span, OUT_OF_MEMORY));
        }
    }

    /// The number of the next slot.
    pub fn here(&self) -> u32 {
        self.program.end()
    }

    /// How many uses of macros have begun.
    pub fn uses_so_far(&self) -> u32 {
        self.program.expansions.len() as u32
    }

    pub fn emit(&mut self, slot: Slot) {
        let mut values = 0;
        slot.operands.iter().for_each(|operand| operand.each_nested_leaf(&mut |_| values += 1));
        if !self.lengthen(slot.span, 1 + values / 8) {
            return;
        }
        if self.structure.counting_depth > 0 {
            let here = self.here();
            self.structure.last_writes.extend(slot.written().map(|register| (register, here)));
        }
        // One form can make several slots.
        self.grow_by(size_of::<Slot>(), slot.span);
        self.evidence.settle();
        self.program.slots.push(slot);
        self.program.blocks.segment_of.push(self.structure.segment);
    }

    pub fn define(&mut self, name: &str, span: Span, binding: Binding) -> DefinitionId {
        let id = DefinitionId(self.program.definitions.len() as u32);
        self.program.definitions.push(Definition {
            name: SmolStr::new(name),
            binding,
            text: None,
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

    /// Notes that a word means a definition. Each part of `NAMESPACE.thing` counts on its own.
    pub fn mention(&mut self, span: Span, id: DefinitionId) {
        if !self.analysing {
            return;
        }
        let source = self.program.files[span.file.0 as usize].clone();
        let word = &source.text()[span.start as usize..span.end as usize];
        let mut rest = word;
        let mut viewer = span.file;
        while rest != self.definition(id).name
            && let Some((namespace, _)) = rest.split_once('.')
            && let namespaces = &self.program.namespaces
            && let Some(&named) =
                namespaces.find(&self.names.namespaces, viewer, namespace, Sort::Name)
            && let Some(inner) = namespaces.enter(namespaces.root(viewer), rest)
        {
            self.list_mention(span.narrowed(word, namespace), named);
            (viewer, rest) = inner;
        }
        self.list_mention(span.narrowed(word, rest), id);
    }

    fn list_mention(&mut self, span: Span, id: DefinitionId) {
        if self.mentions.insert((span, self.program.definitions[id.0 as usize].span)) {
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
        let ends_its_line = problem.0.ends_its_line;
        let is_on = |(file, line): &(FileId, Range<usize>)| {
            *file == span.file && line.contains(&(span.start as usize))
        };
        if !self.garbled
            && !self.stopped
            && !self.repaired.iter().any(is_on)
            && let Some(error) = self.diagnostic(Severity::Error, problem)
        {
            self.errors.push(error);
            if ends_its_line {
                let line =
                    self.program.files[span.file.0 as usize].line_around(span.start as usize);
                self.repaired.push((span.file, span.start as usize..line.end));
            }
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
            && !self.is_excused(problem.0.span)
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
        let Details { span, message, help, notes, .. } = *details;
        if !self.reported.insert((span, message.clone())) {
            return None;
        }
        let program = &self.program;
        let mut notes: Vec<_> =
            notes.into_iter().map(|(note, span)| (note, program.locate(span))).collect();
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
