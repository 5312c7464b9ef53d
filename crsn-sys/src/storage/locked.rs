//! The storage file on disk: locking it, and changing it in steps that a kill cannot split.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::SystemTime;

use same_file::Handle;

use crate::disk::{self, Audience, FileKind};
use crate::waiting;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Intent {
    Read,
    Change,
    /// To change it, after making it and its folders if need be.
    Create(Audience),
}

/// Tells one state of the file from all others. It keeps the file open, so that no later one can
/// take its identity.
#[derive(PartialEq, Eq)]
pub(super) struct Stamp {
    file: Handle,
    size: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn of(file: Handle) -> io::Result<Self> {
        let metadata = file.as_file().metadata()?;
        Ok(Self { file, size: metadata.len(), modified: metadata.modified().ok() })
    }

    /// Waits until the file is on the disk.
    pub fn sync(&self) -> io::Result<()> {
        self.file.as_file().sync_data()
    }

    pub fn size(&self) -> usize {
        self.size.try_into().unwrap_or(usize::MAX)
    }
}

/// The file, locked against other runs until this is dropped.
pub(super) struct Locked<'a> {
    path: &'a Path,
    file: Handle,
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
        waiting::poll(|| Self::attempt(path, intent).transpose())
            .unwrap_or_else(|| Err(ErrorKind::WouldBlock.into()))
    }

    fn attempt(path: &'a Path, intent: Intent) -> io::Result<Option<Self>> {
        let writes = intent != Intent::Read;
        let creates = matches!(intent, Intent::Create(_));
        let file = match File::options().read(true).write(writes).create(creates).open(path) {
            Err(error) if writes => return disk::check_writable(path).and(Err(error)),
            opened => opened?,
        };
        match if writes { file.try_lock() } else { file.try_lock_shared() } {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => return Err(error),
        }
        // Another run may have replaced the file between the opening and the locking.
        let file = Handle::from_file(file)?;
        Ok((file == Handle::from_path(path)?).then_some(Self { path, file }))
    }

    pub fn stamp(&self) -> io::Result<Stamp> {
        Stamp::of(Handle::from_path(self.path)?)
    }

    pub fn read(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file.as_file().read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Adds a line to the journal. Nothing that is on the disk already is written over.
    pub fn append(&self, line: &str) -> io::Result<Stamp> {
        let mut file = self.file.as_file();
        file.seek(SeekFrom::End(0))?;
        file.write_all(line.as_bytes())?;
        self.stamp()
    }

    pub fn replace(self, text: impl AsRef<[u8]>) -> io::Result<Stamp> {
        disk::discard_draft(self.path);
        disk::replace_file(self.path, FileKind::Data, |draft| {
            draft.write_all(text.as_ref())?;
            // Once it is renamed other runs may change it, since the lock stays with the old file.
            Stamp::of(Handle::from_file(draft.try_clone()?)?)
        })
    }
}
