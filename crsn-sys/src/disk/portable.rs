//! Files and folders on systems that have no modes, where a new file gets its folder's rights.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::thread;
use std::time::Duration;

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

/// Windows may refuse while another process, such as a virus scanner, has a look at the old file.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    for pause in [1, 2, 5, 10, 20, 50, 100, 200, 500].map(Duration::from_millis) {
        match fs::rename(from, to) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => thread::sleep(pause),
            renamed => return renamed,
        }
    }
    fs::rename(from, to)
}

pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}
