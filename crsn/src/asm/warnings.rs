//! Things that assemble but are probably mistakes: the plainest, and the way to the flow analysis.

use super::assembly::Assembly;
use super::node::Node;
use super::problem::Problem;
use super::words::Atom;
use crate::ir::dataflow::Graph;
use crate::lint::{self, Finding};
use crate::lower::successors;
use crate::opcode::{Directive, Expects, Gives};
use crate::operand::Place;
use crate::program::Expansion;
use crate::register::Register;
use crate::sexp::literal::Literal;
use crate::source::Span;

impl Assembly<'_> {
    /// Whether a warning here is not wanted: it is in the library, or its line ends in `; allow`.
    /// For text in a macro, the line of a use will do too.
    pub(super) fn is_excused(&self, span: Span) -> bool {
        let source = |span: Span| &self.program.files[span.file.0 as usize];
        let is_allowed = |span: Span| {
            let line = &source(span).text()[source(span).line_around(span.start as usize)];
            line.trim_end().strip_suffix("allow").is_some_and(|it| it.trim_end().ends_with(';'))
        };
        let mut uses = Expansion::chain(&self.program.expansions, self.macros.current);
        source(span).is_self_contained() || is_allowed(span) || uses.any(|it| is_allowed(it.span))
    }

    /// Keeps what the flow analysis needs to know of `text`, a part of `node`.
    pub(super) fn note_spelling(&mut self, node: Node<'_>, text: &str, atom: Atom) {
        let is_name =
            matches!(atom.place, Place::Register(_)) && Register::from_name(text).is_none();
        let alias = is_name.then(|| self.find_name(node, text)).flatten();
        self.evidence.word(self.program.end(), node.span_of(text), atom.place, alias);
        if let Some(literal) = atom.literal {
            let is_float = matches!(literal, Literal::Float(_));
            let made_as = if is_float { Gives::Float } else { Gives::Integer };
            self.evidence.constant(literal.value(), made_as);
        }
    }

    pub(super) fn warn_of_flow(&mut self) {
        for finding in lint::check(&self.program, &self.evidence) {
            let Finding { span, expansion, message, help, notes } = finding;
            let problem = Problem::new(span, message).help(help);
            self.macros.current = expansion;
            self.warn(notes.into_iter().fold(problem, |it, (note, span)| it.note(note, span)));
        }
        self.macros.current = None;
    }

    pub(super) fn warn_of_literal(
        &mut self,
        node: Node<'_>,
        literal: Option<Literal>,
        expects: Expects,
    ) {
        let Some(literal) = literal.filter(|_| self.analysing) else { return };
        let (message, help) = match (expects, literal) {
            (Expects::Float, Literal::Integer { value: 1.., .. } | Literal::Character(_)) => (
                "an integer is given to a float instruction",
                "a float literal has a period, as in 2.0",
            ),
            (Expects::Integer | Expects::Unsigned, Literal::Float(_)) => (
                "a float is given to an integer instruction",
                "the float instructions start with `f`",
            ),
            (Expects::Unsigned, Literal::Integer { value: 1.., negative: true }) => (
                "a negative number is given to an unsigned instruction",
                "its signed twin starts with `i`",
            ),
            _ => return,
        };
        self.evidence.warned_of(self.program.end());
        self.warn(Problem::new(node.span(), message).help(help));
    }

    pub(super) fn warn_of_missing_returns(&mut self) {
        let program = &self.program;
        let edges = (0..program.end())
            .flat_map(|from| successors(program, from).into_iter().map(move |to| (from, to)));
        let graph = Graph::new(program.slots.len() + 1, edges);
        let reaches_close = graph.solve_backwards(|index, later: bool| {
            let slot = program.slots.get(index as usize);
            let directive = slot.and_then(|slot| slot.opcode.behaviour.directive);
            later || directive == Some(Directive::BarrierClose)
        });
        // A `proc` gets there only by a far jump, which means to leave it.
        let reaches_end = graph.solve_backwards(|index, later| later || index == program.end());
        let mut is_called = vec![false; program.routines.len()];
        program.links.routines.iter().for_each(|id| is_called[id.index()] = true);

        let problems: Vec<_> = (program.routines.iter().zip(is_called))
            // The root may run through a bare `routine` that nothing calls.
            .filter(|&(routine, is_called)| {
                let at = routine.slot as usize;
                let is_in_proc = program.is_in_proc(routine.slot);
                reaches_close[at] && (is_called || is_in_proc)
                    || reaches_end[at] && is_called && !is_in_proc
            })
            .map(|(routine, _)| {
                let span = program.definitions[routine.definition.0 as usize].span;
                Problem::new(span, format!("`{routine}` can run off its end"))
                    .help("every way through a routine must end in `ret`")
            })
            .collect();
        problems.into_iter().for_each(|problem| self.warn(problem));
    }
}
