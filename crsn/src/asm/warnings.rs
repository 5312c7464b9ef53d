//! Things that assemble but are probably mistakes.

use super::assembly::Assembly;
use super::node::Node;
use super::problem::Problem;
use crate::ir::dataflow::Graph;
use crate::lower::successors;
use crate::opcode::{Directive, Expects};
use crate::sexp::literal::Literal;

impl Assembly<'_> {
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
        self.warn(Problem::new(node.span(), message).help(help));
    }

    pub(super) fn warn_of_missing_returns(&mut self) {
        let program = &self.program;
        let edges = (0..program.end())
            .flat_map(|from| successors(program, from).into_iter().map(move |to| (from, to)));
        let is_end = |index: u32| {
            program
                .slots
                .get(index as usize)
                .is_none_or(|slot| slot.opcode.behaviour.directive == Some(Directive::BarrierClose))
        };
        let reaches_end = Graph::new(program.slots.len() + 1, edges)
            .solve_backwards(|index, later: bool| later || is_end(index));
        let mut is_called = vec![false; program.routines.len()];
        program.links.routines.iter().for_each(|id| is_called[id.index()] = true);

        let problems: Vec<_> = (program.routines.iter().zip(is_called))
            // The root may run through a bare `routine` that nothing calls.
            .filter(|&(routine, is_called)| {
                reaches_end[routine.slot as usize]
                    && (is_called || program.is_in_proc(routine.slot))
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
