//! The storage file on disk: locking it, and changing it in steps that a kill cannot split.

use std::ffi::OsString;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use same_file::Handle;

use super::format::END;
use crate::waiting;

/// The system copies a write a page at a time and looks for a kill only in between, so a write
/// within one page happens whole or not at all. No system has smaller pages.
const PAGE: u64 = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Intent {
    Read,
    Write,
}

/// Tells one state of the file from all others. It keeps the file open, so that no later one can take its identity.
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
    /// Fails with [`ErrorKind::WouldBlock`] if another run keeps the lock. To write, it creates the file if need be.
    pub fn open(path: &'a Path, intent: Intent) -> io::Result<Self> {
        match fs::metadata(path) {
            // Replacing a device such as /dev/null would do harm, and opening a pipe would hang.
            Ok(metadata) if !metadata.is_file() => {
                return Err(io::Error::other("it is not a regular file"));
            }
            Err(_) if intent == Intent::Write => {
                path.parent().map_or(Ok(()), fs::create_dir_all)?
            }
            _ => {}
        }
        waiting::poll(|| Self::attempt(path, intent).transpose())
            .unwrap_or_else(|| Err(ErrorKind::WouldBlock.into()))
    }

    fn attempt(path: &'a Path, intent: Intent) -> io::Result<Option<Self>> {
        let writes = intent == Intent::Write;
        let file = OpenOptions::new().read(true).write(writes).create(writes).open(path)?;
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

    /// Puts a line before the last one, in place. `None` if that cannot be done in one step.
    pub fn append(&self, line: &str) -> io::Result<Option<Stamp>> {
        let mut file = self.file.as_file();
        let size = file.metadata()?.len();
        let tail = [line, END].concat();
        let fits = |start: &u64| start % PAGE + tail.len() as u64 <= PAGE;
        let Some(start) = size.checked_sub(END.len() as u64).filter(fits) else { return Ok(None) };
        let mut old_tail = [0; END.len()];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut old_tail)?;
        if old_tail != END.as_bytes() {
            return Ok(None);
        }
        let mut write_tail = |tail: &str| {
            file.seek(SeekFrom::Start(start)).and_then(|_| file.write_all(tail.as_bytes()))
        };
        if let Err(error) = write_tail(&tail) {
            // A full disk may have taken a part.
            write_tail(END)?;
            return self.file.as_file().set_len(size).and(Err(error));
        }
        self.stamp().map(Some)
    }

    /// Writes a new file beside this one, and renames it over it.
    pub fn replace(self, text: &str) -> io::Result<Stamp> {
        // A link stays a link.
        let target = fs::canonicalize(self.path)?;
        let draft = draft_of(&target);
        // One that a killed run left behind. If it cannot go, creating it fails below.
        let _ = fs::remove_file(&draft);
        let replace = || {
            let mut file = File::create_new(&draft)?;
            file.set_permissions(self.file.as_file().metadata()?.permissions())?;
            file.write_all(text.as_bytes())?;
            file.sync_data()?;
            // Once it is renamed other runs may change it, since the lock stays with the old file.
            let stamp = Stamp::of(Handle::from_file(file)?)?;
            fs::rename(&draft, &target).map(|()| stamp)
        };
        replace().inspect_err(|_| _ = fs::remove_file(&draft))
    }
}

fn draft_of(target: &Path) -> PathBuf {
    let mut name = OsString::from(".");
    name.extend([target.file_name().unwrap_or_default(), ".crsn-draft".as_ref()]);
    target.with_file_name(name)
}
