//! From a fragment to optimised code: the passes, in their order.

use super::build::{Liveness, Loops, build};
use super::fragment::Request;
use super::graph::Function;
use super::passes;

/// In operations. Compiling takes more than linear time, so a larger fragment's loops are compiled
/// one by one.
const LARGEST_FRAGMENT: usize = 12_000;

/// `None` if the fragment is too large.
pub(crate) fn optimise(request: &Request<'_>, liveness: &mut Liveness) -> Option<Function> {
    if request.fragment.range.len() > LARGEST_FRAGMENT {
        return None;
    }
    let mut build = |loops| build(request, liveness, loops);
    let (mut editor, loops) = build(Loops::Natural).or_else(|| build(Loops::AsWritten))?;

    // Only now does it show which values a loop leaves as they are.
    passes::remove_trivial_phis(&mut editor.function);
    passes::remove_redundancy(&mut editor);
    passes::remove_trivial_phis(&mut editor.function);
    if loops == Loops::Natural && !editor.function.loops.is_empty() {
        passes::hoist_invariants(&mut editor);
        passes::remove_redundancy(&mut editor);
        passes::remove_needless_polls(&mut editor);
    }

    let mut function = editor.function;
    passes::lower_exits(&mut function, request.fragment.routine.is_none());
    passes::remove_dead_code(&mut function);
    passes::choose_types(&mut function);
    passes::convert_to_selects(&mut function);
    Some(function)
}
