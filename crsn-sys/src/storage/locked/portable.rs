//! A lock on a file beside the storage file. Windows cannot replace an open file on every kind of
//! disk, so no run may have that one open without the lock.
//!
//! The lock file counts the replacements, which tells one storage file from the next.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::intent::Intent;
use crate::disk::{self, FileKind};

#[derive(PartialEq, Eq)]
pub(super) struct Identity {
    path: PathBuf,
    replacements: u64,
}

impl Identity {
    pub fn sync(&self) -> io::Result<()> {
        File::options().write(true).open(&self.path)?.sync_data()
    }
}

pub(super) struct Lock {
    /// The fields are dropped in order, so this is closed before the lock is given up.
    file: File,
    /// `None` for a reader in a folder that it may not write to.
    counter: Option<File>,
    replacements: u64,
}

impl Lock {
    pub fn attempt(path: &Path, intent: Intent) -> io::Result<Option<Self>> {
        if !matches!(intent, Intent::Create(_)) {
            // No lock file is made for storage that is not there.
            fs::metadata(path)?;
        }
        let beside = disk::follow_links(path).with_added_extension("lock");
        let counter = match Intent::Create(disk::Audience::Anyone).open(&beside) {
            Err(_) if intent == Intent::Read => None,
            opened => Some(opened?),
        };
        let mut count = Vec::new();
        if let Some(counter) = &counter {
            if !intent.try_lock(counter)? {
                return Ok(None);
            }
            counter.take(8).read_to_end(&mut count)?;
        }
        let replacements = count.try_into().map_or(0, u64::from_le_bytes);
        Ok(Some(Self { file: intent.open(path)?, counter, replacements }))
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn identify(&self, path: &Path) -> io::Result<(Identity, Metadata)> {
        identify(&self.file, path, self.replacements)
    }

    pub fn replace(self, path: &Path, bytes: &[u8]) -> io::Result<(Identity, Metadata)> {
        let replacements = self.replacements.wrapping_add(1);
        if let Some(mut counter) = self.counter.as_ref() {
            counter.rewind()?;
            counter.write_all(&replacements.to_le_bytes())?;
        }
        #[allow(clippy::drop_non_drop, reason = "WebAssembly has no files to close")]
        drop(self.file);
        disk::replace_file(path, FileKind::Data, |draft| draft.write_all(bytes))?;
        let file = File::open(path)?;
        identify(&file, path, replacements)
    }
}

fn identify(file: &File, path: &Path, replacements: u64) -> io::Result<(Identity, Metadata)> {
    Ok((Identity { path: path.to_owned(), replacements }, file.metadata()?))
}
