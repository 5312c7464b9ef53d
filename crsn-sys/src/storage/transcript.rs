//! What `recall` gave in a recorded run, so that a replay can give the same.
//!
//! Only what the program could not know is written down: a key's value when it is first recalled,
//! and a change that another run made. So a recording gives away no key that was not asked for.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use crsn::extension::{Context, Outcome};

use super::value::{Value, quoted, split_line};

const ABSENT: &str = "none";

/// What a map entry takes besides its key and its items.
const ENTRY_OVERHEAD: usize = 96;

/// One thing that a run found in its storage. Its text is `"key" = VALUE` or `"key" = none`, after
/// the number of the `recall` that saw it if it changed during the run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recalled {
    /// Counted from 1. `None` for the start of the run.
    since: Option<u64>,
    key: String,
    value: Option<Value>,
}

impl fmt::Display for Recalled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(since) = self.since {
            write!(f, "{since} ")?;
        }
        match &self.value {
            Some(value) => write!(f, "{} = {value}", quoted(&self.key)),
            None => write!(f, "{} = {ABSENT}", quoted(&self.key)),
        }
    }
}

impl FromStr for Recalled {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (since, line) = text.split_at(text.find('"')?);
            let since = match since.trim() {
                "" => None,
                number => Some(number.parse().ok().filter(|&number| number > 0)?),
            };
            let (key, value) = split_line(line)?;
            let is_absent = value.eq_ignore_ascii_case(ABSENT);
            let value = if is_absent { None } else { Some(Value::parse(value)?) };
            Some(Self { since, key, value })
        };
        parse().ok_or_else(|| format!("expected `\"key\" = value` or `\"key\" = {ABSENT}`"))
    }
}

/// Makes a machine note what `recall` finds, for [`take_recalled`].
pub fn record_storage(context: &mut Context) {
    context.state::<Transcript>().recorder = Some(Recorder::default());
}

/// What has been noted since the last call.
pub fn take_recalled(context: &mut Context) -> Vec<Recalled> {
    let recorder = context.state::<Transcript>().recorder.as_mut();
    recorder.map(|recorder| std::mem::take(&mut recorder.news)).unwrap_or_default()
}

/// Makes `recall` give what a recorded run found, and keeps what `store` is given in memory. The
/// storage file is only read, for the keys that the recording does not have.
pub fn replay_storage(context: &mut Context, recalled: impl IntoIterator<Item = Recalled>) {
    let mut player = Player::default();
    for Recalled { since, key, value } in recalled {
        match since {
            Some(recall) => player.changes.entry(recall).or_default().push((key, value)),
            None => player.known.put(&key, value),
        }
    }
    context.state::<Transcript>().player = Some(player);
}

/// A run can have both parts, when it records a replay.
#[derive(Default)]
pub(super) struct Transcript {
    recorder: Option<Recorder>,
    player: Option<Player>,
    recalls: u64,
}

#[derive(Default)]
struct Recorder {
    /// What a replay of the lines so far would know.
    known: Known,
    news: Vec<Recalled>,
}

#[derive(Default)]
struct Player {
    known: Known,
    /// By the number of the `recall` that first sees them.
    changes: BTreeMap<u64, Vec<(String, Option<Value>)>>,
}

impl Transcript {
    pub fn is_replay(&self) -> bool {
        self.player.is_some()
    }

    /// The answer to the next `recall`, unless that has to come from the file.
    pub fn answer(&mut self, key: &str, context: &mut Context) -> Outcome<Option<Option<Value>>> {
        let Some(player) = &mut self.player else { return Ok(None) };
        for (key, value) in player.changes.remove(&(self.recalls + 1)).unwrap_or_default() {
            player.known.set(&key, value, context)?;
        }
        Ok(player.known.get(key).cloned())
    }

    pub fn note_recall(
        &mut self,
        key: &str,
        value: &Option<Value>,
        context: &mut Context,
    ) -> Outcome<()> {
        self.recalls += 1;
        let Some(recorder) = &mut self.recorder else { return Ok(()) };
        let since = match recorder.known.get(key) {
            Some(known) if known == value => return Ok(()),
            Some(_) => Some(self.recalls),
            None => None,
        };
        recorder.known.set(key, value.clone(), context)?;
        recorder.news.push(Recalled { since, key: key.into(), value: value.clone() });
        Ok(())
    }

    pub fn note_store(&mut self, key: &str, value: &Value, context: &mut Context) -> Outcome<()> {
        let played = self.player.iter_mut().map(|player| &mut player.known);
        let recorded = self.recorder.iter_mut().map(|recorder| &mut recorder.known);
        played.chain(recorded).try_for_each(|known| known.set(key, Some(value.clone()), context))
    }
}

/// Keys, each with its value or known to have none.
#[derive(Default)]
pub(super) struct Known(BTreeMap<String, Entry>);

struct Entry {
    value: Option<Value>,
    /// The bytes that count toward the memory limit.
    counted: usize,
}

impl Known {
    /// Sets what comes from the host, which does not add to the program's memory.
    pub fn put(&mut self, key: &str, value: Option<Value>) {
        self.0.entry(key.into()).or_insert(Entry { value: None, counted: 0 }).value = value;
    }

    pub fn get(&self, key: &str) -> Option<&Option<Value>> {
        self.0.get(key).map(|entry| &entry.value)
    }

    pub fn set(&mut self, key: &str, value: Option<Value>, context: &mut Context) -> Outcome<()> {
        let counted = ENTRY_OVERHEAD + key.len() + value.as_ref().map_or(0, Value::memory);
        context.allocate(counted)?;
        let old = self.0.insert(key.into(), Entry { value, counted });
        context.release(old.map_or(0, |old| old.counted));
        Ok(())
    }
}
