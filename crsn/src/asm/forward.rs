//! Names that are used above their definition.
//!
//! Text is assembled in order, since a name's value may decide what the rest means. So a pass that
//! meets an unknown name goes on quietly, only to learn what is defined further down, and the next
//! pass starts out knowing that. A program that defines its names first takes one pass.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use smol_str::SmolStr;

use super::tables::Mention;
use crate::operand::Place;
use crate::program::{Namespaces, Sort, Table};
use crate::source::{FileId, Span};

/// A definition that needs another from below it becomes known one pass later.
pub(super) const MAX_PASSES: usize = 32;

/// A name, after the file whose namespace it is in.
pub(super) type Key = (FileId, SmolStr);

#[derive(Clone)]
pub(super) enum Value {
    Place(Place),
    /// A string, after its handle.
    Text(Place, Arc<str>),
    /// `&name`, with its arity if that was stated. Each pass numbers its mentions anew.
    Routine(Mention, Option<usize>),
}

#[derive(Default)]
pub(super) struct Forward {
    /// What earlier passes have found for a word, after the name that it is defined under.
    known: HashMap<Key, (Key, Value)>,
    /// This pass's definitions, each with its file; `None` for a name that holds only below it.
    defined: HashMap<Key, Option<(FileId, Value)>>,
    missing: HashSet<Key>,
    /// Words that mean something of their own, unless they turn out to be defined below.
    optional: HashSet<Key>,
    /// Where known names were used, for their definitions to claim.
    uses: HashMap<Key, Vec<Span>>,
    /// Nothing more can be learnt, so an unknown name is an error.
    pub is_last_pass: bool,
}

impl Forward {
    /// The value of a name from further down.
    pub fn find(&mut self, key: Key, span: Span) -> Option<Value> {
        let Some((definition, value)) = self.known.get(&key) else {
            self.missing.insert(key);
            return None;
        };
        self.uses.entry(definition.clone()).or_default().push(span);
        Some(value.clone())
    }

    /// [`Forward::find`] for a name that is no error if there is none.
    pub fn find_optional(&mut self, key: Key) -> Option<Value> {
        let value = self.known.get(&key).map(|(_, value)| value.clone());
        if value.is_none() {
            self.optional.insert(key);
        }
        value
    }

    /// Holds errors back if this one may be for want of a name from further down.
    pub fn wait_for(&mut self, key: Key) {
        if self.optional.contains(&key) {
            self.missing.insert(key);
        }
    }

    /// Notes a definition, with its file and value if it stands outside every `proc`. Gives the
    /// places above that have used it.
    pub fn define(&mut self, key: Key, value: Option<(FileId, Value)>) -> Vec<Span> {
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
    pub fn next_pass(&mut self, namespaces: &Namespaces) -> Option<Self> {
        if self.is_last_pass {
            return None;
        }
        let mut known = std::mem::take(&mut self.known);
        // A second definition shows only once its own value can be worked out.
        let before = known.len();
        known.retain(|_, (definition, _)| self.defined.get(definition).is_none_or(Option::is_some));
        let kept = known.len();

        let mut usable = Table::default();
        if !(self.missing.is_empty() && self.optional.is_empty()) {
            for (key, (file, value)) in
                self.defined.iter().filter_map(|(key, found)| Some((key, found.as_ref()?)))
            {
                usable.insert(*file, &key.1, (key, value));
            }
        }
        for key in self.missing.union(&self.optional) {
            if let Some(&(definition, value)) = namespaces.find(&usable, key.0, &key.1, Sort::Name)
            {
                known.insert(key.clone(), (definition.clone(), value.clone()));
            }
        }
        let has_learnt = known.len() > kept;
        (has_learnt || kept < before || !self.missing.is_empty()).then(|| Self {
            is_last_pass: !has_learnt,
            known,
            ..Self::default()
        })
    }
}
