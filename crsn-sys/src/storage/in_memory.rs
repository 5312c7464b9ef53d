//! Storage for a host that has no files, such as a web page.

use std::collections::BTreeSet;

use crsn::extension::{Context, Outcome};

use super::transcript::Known;
use super::value::Value;

/// Values that `store` and `recall` use in place of a file, and that the host keeps between runs.
/// They come and go as text, spelt as in a storage file.
#[derive(Default)]
pub struct MemoryStorage {
    known: Known,
    changed: BTreeSet<String>,
}

impl MemoryStorage {
    /// This machine's. From the first call on, its program may `store` and `recall`, and does so
    /// here.
    pub fn of(context: &mut Context) -> &mut Self {
        context.state::<Option<Self>>().get_or_insert_default()
    }

    /// Says what is stored under a key. A text that is no value counts as none.
    pub fn put(&mut self, key: &str, value: Option<&str>) {
        self.known.put(key, value.and_then(Value::parse));
    }

    /// The keys and values that the program has stored since the last call.
    pub fn take_changes(&mut self) -> Vec<(String, String)> {
        let with_value = |key: String| {
            let text = self.known.get(&key)?.as_ref()?.to_string();
            Some((key, text))
        };
        std::mem::take(&mut self.changed).into_iter().filter_map(with_value).collect()
    }

    pub(super) fn is_used(context: &mut Context) -> bool {
        context.state::<Option<Self>>().is_some()
    }

    pub(super) fn get(context: &mut Context, key: &str) -> Option<Value> {
        Self::of(context).known.get(key)?.clone()
    }

    pub(super) fn set(context: &mut Context, key: &str, value: &Value) -> Outcome<()> {
        context.with_state(|storage: &mut Option<Self>, context| {
            let storage = storage.get_or_insert_default();
            storage.known.set(key, Some(value.clone()), context)?;
            storage.changed.insert(key.into());
            Ok(())
        })
    }
}
