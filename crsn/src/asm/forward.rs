//! Names that are used above their definition.
//!
//! Text is assembled in order, since a name's value may decide what the rest means. So a pass that
//! meets an unknown name goes on quietly, only to learn what is defined further down, and the next
//! pass starts out knowing that. A program that defines its names first takes one pass.

use hashbrown::{HashMap, HashSet};
use smol_str::SmolStr;

use crate::operand::Place;
use crate::source::{FileId, Span};

/// A definition that needs another from below it becomes known one pass later.
pub(super) const MAX_PASSES: usize = 32;

/// A name, after the file whose namespace it is in.
pub(super) type Key = (FileId, SmolStr);

#[derive(Clone)]
pub(super) enum Value {
    Place(Place),
    /// `&name`, with its arity if that was stated. Each pass numbers its mentions anew.
    Routine(SmolStr, Option<usize>),
}

#[derive(Default)]
pub(super) struct Forward {
    /// What earlier passes have found.
    known: HashMap<Key, Value>,
    /// This pass's definitions; `None` for a name that holds only below its own.
    defined: HashMap<Key, Option<Value>>,
    missing: HashSet<Key>,
    /// Where known names were used, for their definitions to claim.
    uses: HashMap<Key, Vec<Span>>,
    /// Nothing more can be learnt, so an unknown name is an error.
    pub is_last_pass: bool,
}

impl Forward {
    /// The value of a name from further down.
    pub fn find(&mut self, key: Key, span: Span) -> Option<Value> {
        let value = self.known.get(&key).cloned();
        if value.is_some() {
            self.uses.entry(key).or_default().push(span);
        } else {
            self.missing.insert(key);
        }
        value
    }

    /// Notes a definition, with its value if it stands outside every `proc`. Gives the places
    /// above that have used it.
    pub fn define(&mut self, key: Key, value: Option<Value>) -> Vec<Span> {
        let uses = self.uses.remove(&key).unwrap_or_default();
        self.defined.entry(key).and_modify(|first| *first = None).or_insert(value);
        uses
    }

    /// Notes an `undef` or an `unsym`.
    pub fn end(&mut self, key: Key) {
        self.defined.insert(key, None);
    }

    /// Whether another pass is sure to follow, so that this one's errors do not count.
    pub fn is_probing(&self) -> bool {
        !self.is_last_pass && !self.missing.is_empty()
    }

    /// What the next pass starts with, if there is to be one.
    pub fn next_pass(&mut self) -> Option<Self> {
        if self.is_last_pass {
            return None;
        }
        let mut known = std::mem::take(&mut self.known);
        // A second definition shows only once its own value can be worked out.
        let before = known.len();
        known.retain(|key, _| self.defined.get(key).is_none_or(Option::is_some));
        let kept = known.len();
        if self.missing.is_empty() && kept == before {
            return None;
        }
        for key in self.missing.drain() {
            known.extend(self.defined.remove(&key).flatten().map(|value| (key, value)));
        }
        Some(Self { is_last_pass: known.len() == kept, known, ..Self::default() })
    }
}
