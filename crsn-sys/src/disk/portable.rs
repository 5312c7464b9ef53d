//! Files and folders on systems that have no modes, where a new file gets its folder's rights.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::rights::{Audience, FileKind};

pub fn create_file(path: &Path, _: FileKind, _: Audience) -> io::Result<File> {
    File::create_new(path)
}

pub fn create_folder(path: &Path, _: Audience) -> io::Result<()> {
    fs::create_dir(path)
}

pub fn may_write(_: &Path, found: &Metadata) -> io::Result<()> {
    let is_refused = found.is_file() && found.permissions().readonly();
    if is_refused { Err(ErrorKind::PermissionDenied.into()) } else { Ok(()) }
}

pub fn inherit(_: &File, _: &Path, _: &Metadata, _: FileKind) {}

pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}
