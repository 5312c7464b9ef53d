//! A lock on the storage file itself, where a file can be replaced while it is open.

use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use same_file::Handle;

use super::intent::Intent;
use crate::disk::{self, FileKind};

/// It keeps the file open, so that no later one can be taken for it.
#[derive(PartialEq, Eq)]
pub(super) struct Identity(Handle);

impl Identity {
    pub fn sync(&self) -> io::Result<()> {
        self.0.as_file().sync_data()
    }
}

pub(super) struct Lock(Handle);

impl Lock {
    pub fn attempt(path: &Path, intent: Intent) -> io::Result<Option<Self>> {
        let file = intent.open(path)?;
        if !intent.try_lock(&file)? {
            return Ok(None);
        }
        // Another run may have replaced the file between the opening and the locking.
        let file = Handle::from_file(file)?;
        Ok((file == Handle::from_path(path)?).then_some(Self(file)))
    }

    pub fn file(&self) -> &File {
        self.0.as_file()
    }

    pub fn identify(&self, path: &Path) -> io::Result<(Identity, Metadata)> {
        identify(Handle::from_path(path)?)
    }

    pub fn replace(self, path: &Path, bytes: &[u8]) -> io::Result<(Identity, Metadata)> {
        disk::replace_file(path, FileKind::Data, |draft| {
            draft.write_all(bytes)?;
            // Once it is renamed other runs may change it, since the lock stays with the old file.
            identify(Handle::from_file(draft.try_clone()?)?)
        })
    }
}

fn identify(file: Handle) -> io::Result<(Identity, Metadata)> {
    let metadata = file.as_file().metadata()?;
    Ok((Identity(file), metadata))
}
