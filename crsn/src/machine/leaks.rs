//! The objects that a program has lost without deleting them.

use std::collections::BTreeMap;

use super::state::Machine;
use crate::source::Location;

/// The objects of one kind that one instruction has made, and that nothing reaches any more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leak {
    location: Location,
    kind: &'static str,
    count: usize,
}

impl Leak {
    /// The instruction; for an object from the standard library, the call that asked for it.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// What they are, such as "buffer".
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.count
    }
}

/// Leaks.
impl Machine {
    /// What a [strict](crate::Settings::strict) machine has lost, in the program's order. Ask when
    /// the program has ended. Once `(gc)` has run, nothing counts as lost.
    pub fn leaks(&self) -> Vec<Leak> {
        let mut counts = BTreeMap::new();
        for maker in self.context.lost_objects() {
            *counts.entry(maker).or_default() += 1;
        }
        let leak = |((slot, kind), count)| {
            let location = self.program().instruction(slot as usize)?.location();
            Some(Leak { location, kind, count })
        };
        counts.into_iter().filter_map(leak).collect()
    }
}
