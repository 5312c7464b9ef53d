//! What a run wants with the storage file, which decides how it is opened and locked.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;

use crate::disk::{self, Audience};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::storage) enum Intent {
    Read,
    Change,
    /// To change it, after making it and its folders if need be.
    Create(Audience),
}

impl Intent {
    pub(super) fn open(self, path: &Path) -> io::Result<File> {
        let writes = self != Self::Read;
        let creates = matches!(self, Self::Create(_));
        match File::options().read(true).write(writes).create(creates).open(path) {
            Err(error) if writes => disk::check_writable(path).and(Err(error)),
            opened => opened,
        }
    }

    /// Whether it got the lock.
    pub(super) fn try_lock(self, file: &File) -> io::Result<bool> {
        match if self == Self::Read { file.try_lock_shared() } else { file.try_lock() } {
            Ok(()) => Ok(true),
            Err(TryLockError::WouldBlock) => Ok(false),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }
}
