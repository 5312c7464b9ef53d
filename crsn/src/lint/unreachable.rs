//! Code that nothing can reach.

use super::graph::Graph;
use super::report::{Finding, Report};
use crate::opcode::{Flow, Role};
use crate::program::{Assembled, Expansion};
use crate::source::Span;

pub(super) fn check(graph: &Graph<'_>, report: &mut Report<'_>) {
    let program = graph.program;
    // The latest reachable slot of the root and of the current `proc`, until it has been blamed.
    let mut last_reached = [None; 2];
    for (index, slot) in (0..).zip(&program.slots) {
        let last_reached = &mut last_reached[usize::from(program.is_in_proc(index))];
        if graph.is_reachable(index) {
            *last_reached = Some(index);
            continue;
        }
        let Some(before) =
            last_reached.filter(|&before| is_meant_to_run(program, report, index, before))
        else {
            continue;
        };
        // What one use of a macro has no need of, another may.
        let span = outermost_use(program, index).unwrap_or(slot.span);
        if slot.expansion.is_some() && contains(span, own_span(program, before)) {
            continue;
        }
        let message = "nothing can reach this code".to_owned();
        let finding =
            report.finding(index, message, "remove it, or give it a label and jump there");
        let finding = Finding { span, expansion: None, ..finding }
            .note("execution does not go on after this", own_span(program, before));
        if graph.units[graph.unit(before)].is_used {
            report.add_even_if_unused(index, finding);
        }
        *last_reached = None;
    }
}

/// Not so the assembler's own jumps, nor a `ret` or a `halt` that is only there to be safe.
fn is_meant_to_run(program: &Assembled, report: &Report<'_>, index: u32, before: u32) -> bool {
    let slot = program.slot(index);
    let behaviour = slot.opcode.behaviour;
    let is_as_written = || {
        let name = report.head(index).split('.').next().unwrap_or_default();
        name.eq_ignore_ascii_case(slot.opcode.name())
    };
    let is_return = |index| program.slot(index).opcode.behaviour.role == Role::Return;
    match behaviour.flow {
        _ if behaviour.directive.is_some() => false,
        Flow::Leave => is_return(index) && is_return(before) && !slot.operands.is_empty(),
        Flow::Jump | Flow::Table => is_as_written(),
        Flow::Next | Flow::Skip => true,
    }
}

fn outermost_use(program: &Assembled, index: u32) -> Option<Span> {
    Expansion::chain(&program.expansions, program.slot(index).expansion).last().map(|it| it.span)
}

/// Where a slot comes from, outside all macros.
fn own_span(program: &Assembled, index: u32) -> Span {
    outermost_use(program, index).unwrap_or(program.slot(index).span)
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}
