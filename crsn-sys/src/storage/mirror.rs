//! A run's copy of the storage file, and the choice of how to write a change.

use std::io::{self, ErrorKind};
use std::path::Path;

use crsn::extension::{Context, Outcome, Stop};

use super::format::{Ending, Entries, Unusable};
use super::locked::{Intent, Locked, Stamp};
use super::value::Value;
use crate::disk::Audience;

/// So many stores of a run write the file afresh, which keeps it tidy and waits for the disk. Later
/// ones add a line to its journal where they can.
const TIDY_STORES: usize = 16;

/// The most bytes in a journal, which is also the most that a power cut can take.
const LONGEST_JOURNAL: usize = 4000;

pub(super) enum Problem {
    Stop(Stop),
    Io(io::Error),
    Unusable(Unusable),
}

impl From<Stop> for Problem {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// The file's entries, which are read again whenever another run has changed the file.
#[derive(Default)]
pub(super) struct Mirror {
    entries: Entries,
    /// The state of the file that `entries` mirrors, if any.
    stamp: Option<Stamp>,
    /// The bytes in the file's journal, if it has one that can be added to.
    journal: Option<usize>,
    /// The bytes that count toward the memory limit.
    counted: usize,
    stores: usize,
}

impl Mirror {
    pub fn get(
        &mut self,
        path: &Path,
        key: &str,
        context: &mut Context,
    ) -> Result<Option<Value>, Problem> {
        match Locked::open(path, Intent::Read) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            file => self.refresh(&file?, context)?,
        }
        Ok(self.entries.get(key))
    }

    /// `audience` is for the folders that it has to make.
    pub fn set(
        &mut self,
        path: &Path,
        audience: Audience,
        key: &str,
        value: &Value,
        context: &mut Context,
    ) -> Result<(), Problem> {
        let file = Locked::open(path, Intent::Create(audience))?;
        self.refresh(&file, context)?;
        // Until the write has succeeded, the entries are ahead of the file.
        let mirrored = self.stamp.take();
        let line = self.entries.set(key, value).to_owned();
        self.count(self.entries.memory(), context)?;
        self.stores += 1;

        let is_busy = self.stores > TIDY_STORES;
        let grown = self.journal.map(|length| length + line.len());
        self.journal = grown.filter(|&length| is_busy && length <= LONGEST_JOURNAL);
        let written = if self.journal.is_some() {
            file.append(&line)
        } else {
            let text = self.entries.to_text(if is_busy { Ending::Journal } else { Ending::End });
            context.charge(text.len())?;
            self.journal = is_busy.then_some(0);
            file.replace(&text)
        };
        if written.is_err() {
            // The lines that earlier stores added are still owed to the disk.
            mirrored.iter().try_for_each(Stamp::sync)?;
        }
        self.stamp = Some(written?);
        Ok(())
    }

    /// Puts on the disk what this run has left in a journal.
    pub fn settle(&mut self, path: &Path) -> io::Result<()> {
        if std::mem::take(&mut self.stores) <= TIDY_STORES {
            return Ok(());
        }
        // Folding the journal in is only for looks, so a file that another run has locked, or
        // that has been damaged since, stays as it is.
        let stamp = self.stamp.take();
        let tidy = || {
            let file = Locked::open(path, Intent::Change).ok()?;
            let (entries, _) = Entries::parse(&file.read().ok()?).ok()?;
            file.replace(entries.to_text(Ending::End)).ok()
        };
        if tidy().is_some() { Ok(()) } else { stamp.iter().try_for_each(Stamp::sync) }
    }

    fn refresh(&mut self, file: &Locked<'_>, context: &mut Context) -> Result<(), Problem> {
        let stamp = file.stamp()?;
        if self.stamp.as_ref() != Some(&stamp) {
            self.entries = Entries::default();
            self.stamp = None;
            self.count(stamp.size(), context)?;
            context.charge(stamp.size())?;
            (self.entries, self.journal) =
                Entries::parse(&file.read()?).map_err(Problem::Unusable)?;
            self.count(self.entries.memory(), context)?;
            self.stamp = Some(stamp);
        }
        Ok(())
    }

    fn count(&mut self, bytes: usize, context: &mut Context) -> Outcome<()> {
        context.release(std::mem::take(&mut self.counted));
        context.allocate(bytes)?;
        self.counted = bytes;
        Ok(())
    }
}
