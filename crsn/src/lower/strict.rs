//! Where a strict machine gives up on a failure whose flags have not been read.
//!
//! That is as soon as no way leads on to a test of them. For most instructions it is at once, and
//! then the frame need not remember anything.

use super::flow::{FlowFacts, always_sets_flags, is_computed_skip, successors};
use crate::flags::Flags;
use crate::ir::dataflow::Graph;
use crate::opcode::{Flow, OnFailure};
use crate::program::{Assembled, Slot};
use crate::runtime::Failure;

/// Whether a failure that the program does not look at is a fault.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strictness {
    Lenient,
    Strict,
}

/// What one slot does about failures.
#[derive(Clone, Copy, Default)]
pub(super) struct Duties {
    /// Whether it raises a remembered failure before its condition is tested.
    pub raises_first: bool,
    /// The flags that its condition reads of one.
    pub tests: Flags,
    pub body: Body,
    pub on_failure: OnFailure,
}

/// What a slot's body does to a remembered failure.
#[derive(Clone, Copy, Default)]
pub(super) enum Body {
    #[default]
    Keeps,
    Reads,
    Loses,
}

/// Gives each slot's duties, and those of the slot past the last.
pub(super) fn duties(program: &Assembled, facts: &FlowFacts) -> Vec<Duties> {
    let reachable = facts.units.iter().flatten();
    let edges: Vec<_> = reachable
        .flat_map(|&from| successors(program, from).into_iter().map(move |to| (from, to)))
        .collect();
    let graph = Graph::new(facts.slots.len(), edges.into_iter());
    // The flags that may be read from the start of a slot on, given those from its end on.
    let read_from = |index: u32, after: Flags| match program.slots.get(index as usize) {
        None => Flags::empty(),
        Some(slot) if slot.opcode.behaviour.reads_flags || is_computed_skip(slot) => Failure::FLAGS,
        Some(slot) if always_sets_flags(slot) => Flags::empty(),
        Some(slot) => (slot.condition.any_of & Failure::FLAGS) | after,
    };
    let read_after = graph.solve_backwards(read_from);
    let is_read_from = |index: u32| !read_from(index, read_after[index as usize]).is_empty();
    let passes_on = |&index: &u32| is_read_from(index) || !read_after[index as usize].is_empty();

    let duties_of = |index: u32| {
        let may_have_one = facts.slots[index as usize].skip_target
            || graph.predecessors(index).iter().any(passes_on);
        let raises_first = may_have_one && !is_read_from(index);
        let mut duties = Duties { raises_first, ..Duties::default() };
        let Some(slot) = program.slots.get(index as usize) else { return duties };
        if may_have_one && !raises_first {
            duties.tests = slot.condition.any_of & Failure::FLAGS;
            duties.body = body_of(slot);
        }
        let behaviour = slot.opcode.behaviour;
        let drops_own = behaviour.keeps_flags || behaviour.flow == Flow::Leave;
        let is_lost = drops_own || read_after[index as usize].is_empty();
        duties.on_failure = if is_lost { OnFailure::Fault } else { OnFailure::Remember };
        duties
    };
    (0..=program.end()).map(duties_of).collect()
}

fn body_of(slot: &Slot) -> Body {
    let behaviour = slot.opcode.behaviour;
    if behaviour.reads_flags {
        Body::Reads
    } else if behaviour.keeps_flags && behaviour.flow != Flow::Leave {
        Body::Keeps
    } else {
        Body::Loses
    }
}
