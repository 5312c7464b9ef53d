//! The storage file on disk: locking it, and changing it in steps that a kill cannot split.

mod intent;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::SystemTime;

pub(super) use self::intent::Intent;
#[cfg(not(unix))]
use self::portable::{Identity, Lock};
#[cfg(unix)]
use self::unix::{Identity, Lock};
use crate::{disk, waiting};

/// Tells one state of the file from all others.
#[derive(PartialEq, Eq)]
pub(super) struct Stamp {
    identity: Identity,
    size: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn new((identity, metadata): (Identity, Metadata)) -> Self {
        Self { identity, size: metadata.len(), modified: metadata.modified().ok() }
    }

    /// Waits until the file is on the disk.
    pub fn sync(&self) -> io::Result<()> {
        self.identity.sync()
    }

    pub fn size(&self) -> usize {
        self.size.try_into().unwrap_or(usize::MAX)
    }
}

/// The file, locked against other runs until this is dropped.
pub(super) struct Locked<'a> {
    path: &'a Path,
    lock: Lock,
}

impl<'a> Locked<'a> {
    /// Fails with [`ErrorKind::WouldBlock`] if another run keeps the lock.
    pub fn open(path: &'a Path, intent: Intent) -> io::Result<Self> {
        match fs::metadata(path) {
            // Replacing a device such as /dev/null would do harm, and opening a pipe would hang.
            Ok(metadata) if !metadata.is_file() => return Err(disk::not_regular()),
            Err(_) if let Intent::Create(audience) = intent => {
                disk::create_folders_for(path, audience)?
            }
            _ => {}
        }
        waiting::poll(|| Lock::attempt(path, intent).transpose())
            .unwrap_or_else(|| Err(ErrorKind::WouldBlock.into()))
            .map(|lock| Self { path, lock })
    }

    pub fn stamp(&self) -> io::Result<Stamp> {
        self.lock.identify(self.path).map(Stamp::new)
    }

    pub fn read(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.lock.file().read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Adds a line to the journal. Nothing that is on the disk already is written over.
    pub fn append(&self, line: &str) -> io::Result<Stamp> {
        let mut file = self.lock.file();
        file.seek(SeekFrom::End(0))?;
        file.write_all(line.as_bytes())?;
        self.stamp()
    }

    pub fn replace(self, text: impl AsRef<[u8]>) -> io::Result<Stamp> {
        disk::discard_draft(self.path);
        self.lock.replace(self.path, text.as_ref()).map(Stamp::new)
    }
}
