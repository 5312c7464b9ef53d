//! A frame register that is read, and written nowhere in its routine.

use hashbrown::HashSet;

use super::graph::{Graph, ROOT};
use super::inputs::each_input;
use super::report::{Finding, Report};
use crate::register::Bank;

pub(super) fn check(graph: &Graph<'_>, report: &mut Report<'_>) {
    let in_root = &graph.units[ROOT].writes;
    for (id, unit) in graph.units.iter().enumerate() {
        // Only the first read of each is warned of.
        let mut seen = HashSet::new();
        for &index in &unit.slots {
            each_input(graph.program.slot(index), |input| {
                let Some(register) = input.register().filter(|it| it.bank() == Bank::General)
                else {
                    return;
                };
                let outside = in_root.get(&register);
                if unit.writes.contains_key(&register)
                    || !unit.is_used && outside.is_none()
                    || !seen.insert(register)
                {
                    return;
                }
                let name = report.name(index, input.place);
                let scope = if id == ROOT { "outside the routines" } else { "in this routine" };
                let message = format!("`{name}` is always 0 here: nothing {scope} writes it");
                let help = if register.is_declared() {
                    "give it a value first, or write 0"
                } else {
                    "each routine has registers of its own: pass the value as an argument or a \
                     result, or keep it in a `var`"
                };
                let span = report.operand_span(index, input.place);
                let mut finding = Finding { span, ..report.finding(index, message, help) };
                if let Some(&write) = outside {
                    let note = format!("this writes another `{register}`, that of the root");
                    finding = finding.note(note, report.span(write));
                }
                report.add_even_if_unused(index, finding);
            });
        }
    }
}
