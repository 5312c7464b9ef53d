//! Owners, modes and folders on Unix.

pub use std::fs::rename;
use std::fs::{DirBuilder, File, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use rustix::fs::{Access, access};

use super::rights::{Audience, FileKind};

fn mode(audience: Audience) -> u32 {
    match audience {
        Audience::Owner => 0o700,
        Audience::Anyone => 0o777,
    }
}

pub fn create_file(path: &Path, kind: FileKind, audience: Audience) -> io::Result<File> {
    let rights = match kind {
        FileKind::Data => 0o666,
        FileKind::Executable => 0o777,
    };
    File::options().write(true).create_new(true).mode(rights & mode(audience)).open(path)
}

pub fn create_folder(path: &Path, audience: Audience) -> io::Result<()> {
    DirBuilder::new().mode(mode(audience)).create(path)
}

pub fn may_write(path: &Path, _: &Metadata) -> io::Result<()> {
    Ok(access(path, Access::WRITE_OK)?)
}

/// Nothing here is an error: only root may give a file away, and some file systems have
/// neither owners nor modes.
pub fn inherit(new: &File, old_path: &Path, old: &Metadata, kind: FileKind) {
    let mut mode = old.mode();
    if fchown(new, Some(old.uid()), Some(old.gid())).is_err() {
        let _ = fchown(new, None, Some(old.gid()));
        // Set-user-ID and set-group-ID would now lend someone else's rights.
        mode &= !0o6000;
    }
    if kind == FileKind::Executable && mode & 0o100 == 0 {
        mode |= (mode & 0o444) >> 2;
    }
    inherit_access_list(new, old_path);
    let _ = new.set_permissions(Permissions::from_mode(mode & 0o7777));
}

/// With such a list, the group's bits of the mode are its mask, and alone would grant too much.
#[cfg(target_os = "linux")]
fn inherit_access_list(new: &File, old_path: &Path) {
    use rustix::fs::{XattrFlags, fsetxattr, getxattr};

    const NAME: &str = "system.posix_acl_access";
    let mut list = [0; 4096];
    if let Ok(length) = getxattr(old_path, NAME, &mut list[..]) {
        let _ = fsetxattr(new, NAME, &list[..length], XattrFlags::empty());
    }
}

#[cfg(not(target_os = "linux"))]
fn inherit_access_list(_: &File, _: &Path) {}

/// A name is on the disk only once its folder is.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};

    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // The folder may not be read, or its file system has no such thing.
        Err(error) if matches!(error.kind(), PermissionDenied | InvalidInput | Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}
