//! The checks, in their order: an instruction gets only the first warning that fits it.

use super::evidence::Evidence;
use super::graph::Graph;
use super::report::{Finding, Report};
use super::solver::Solver;
use super::{aliases, conditions, leaks, misuse, unreachable, unwritten};
use crate::program::Assembled;

/// The slips in a program that has no errors.
pub(crate) fn check(program: &Assembled, evidence: &Evidence) -> Vec<Finding> {
    if program.slots.is_empty() {
        return Vec::new();
    }
    let graph = Graph::new(program);
    let mut report = Report::new(&graph, evidence);
    unreachable::check(&graph, &mut report);
    unwritten::check(&graph, &mut report);
    conditions::check(&graph, &mut report);
    aliases::check(&graph, &mut report);
    if let Some(solver) = Solver::solve(&graph, evidence) {
        misuse::check(solver, &mut report);
    }
    leaks::check(&graph, &mut report);
    report.into_findings()
}
