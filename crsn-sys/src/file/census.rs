//! Counts the open files, so that `(gc)` closes the lost ones before the system runs out of them.

use std::sync::Arc;

use crsn::Context;

/// Some systems allow a process only 256.
const MOST_BETWEEN_COLLECTIONS: usize = 64;

/// One open file, for as long as this lives.
#[derive(Clone, Default)]
pub(super) struct Counted(Arc<()>);

#[derive(Default)]
struct Census {
    first: Counted,
    /// The fewest that were open since the last collection that this asked for.
    fewest: usize,
}

pub(super) fn count(context: &mut Context) -> Counted {
    let census = context.state::<Census>();
    let counted = census.first.clone();
    let open = Arc::strong_count(&counted.0);
    census.fewest = census.fewest.min(open);
    if open - census.fewest >= MOST_BETWEEN_COLLECTIONS {
        census.fewest = open;
        context.collect_soon();
    }
    counted
}
