//! Making files and folders, and replacing a file so that neither a kill nor a power cut leaves
//! half of it. Each error says whether the file or its folder is at fault.

#[cfg(not(unix))]
mod portable;
mod rights;
#[cfg(unix)]
mod unix;

use std::ffi::OsString;
use std::fs::{self, File};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

#[cfg(not(unix))]
use self::portable as system;
pub(crate) use self::rights::Audience;
pub use self::rights::FileKind;
#[cfg(unix)]
use self::unix as system;
use crate::failure::reason;

/// Has `fill` write a draft beside `path`, which takes its place once it is on the disk.
///
/// A symbolic link keeps pointing at the file. An old file's owner, group and permissions stay as
/// far as the system allows, and one that may not be written is refused.
pub fn replace_file<T>(
    path: &Path,
    kind: FileKind,
    fill: impl FnOnce(&mut File) -> io::Result<T>,
) -> io::Result<T> {
    let target = follow_links(path);
    let old = match fs::metadata(path) {
        Ok(old) if !old.is_file() => return Err(not_regular()),
        Ok(old) => check_writable(path).map(|()| Some(old))?,
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(check_folder(&target).err().unwrap_or(error)),
    };
    // The draft of a private file must not be open to others while it is written.
    let audience = if old.is_some() { Audience::Owner } else { Audience::Anyone };
    let (draft, mut file) = create_draft(&target, kind, audience)?;
    let replace = || {
        let filled = fill(&mut file)?;
        if let Some(old) = &old {
            system::inherit(&file, &target, old, kind);
        }
        file.sync_all()?;
        system::rename(&draft, &target)
            .map_err(|error| in_folder("replace it", &target, &error))?;
        Ok(filled)
    };
    let filled = replace().inspect_err(|_: &io::Error| _ = fs::remove_file(&draft))?;
    system::sync_folder(folder_of(&target))?;
    Ok(filled)
}

/// Says why the file cannot be written or made, as far as that shows without touching it.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(old) if old.is_dir() => Err(io::Error::new(ErrorKind::IsADirectory, "it is a folder")),
        Ok(old) => system::may_write(path, &old).map_err(|error| match error.kind() {
            ErrorKind::PermissionDenied => io::Error::new(error.kind(), "it is read-only"),
            kind => io::Error::new(kind, reason(&error)),
        }),
        Err(_) => check_folder(&follow_links(path)),
    }
}

/// Says why no file can be made at `path`, if its folder is to blame.
fn check_folder(path: &Path) -> io::Result<()> {
    let folder = folder_of(path);
    let problem = |kind, what| Err(io::Error::new(kind, format!("{what}: `{}`", folder.display())));
    match fs::metadata(folder) {
        Ok(found) if !found.is_dir() => problem(ErrorKind::NotADirectory, "this is not a folder"),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            problem(ErrorKind::NotFound, "there is no such folder")
        }
        found => found
            .and_then(|found| system::may_write(folder, &found))
            .map_err(|error| in_folder("make a file", path, &error)),
    }
}

/// Makes the folders that lead to a file.
pub(crate) fn create_folders_for(file: &Path, audience: Audience) -> io::Result<()> {
    let file = follow_links(file);
    let folders = file.ancestors().skip(1);
    let missing: Vec<_> = folders.take_while(|path| *path != "" && !path.exists()).collect();
    for folder in missing.into_iter().rev() {
        match system::create_folder(folder, audience) {
            Ok(()) => system::sync_folder(folder_of(folder))?,
            // Another run was quicker.
            Err(_) if folder.is_dir() => {}
            Err(error) => return Err(in_folder("make a folder", folder, &error)),
        }
    }
    Ok(())
}

/// Removes the draft that a killed run has left. The caller knows that nobody is writing one.
pub(crate) fn discard_draft(path: &Path) {
    // If it cannot go, the next draft takes another name.
    let _ = fs::remove_file(draft_of(&follow_links(path), 0));
}

pub(crate) fn not_regular() -> io::Error {
    io::Error::other("it is not a regular file")
}

/// Where a write to `path` lands. Unlike [`fs::canonicalize`], this needs no file to be there.
pub fn follow_links(path: &Path) -> PathBuf {
    /// A longer chain is a circle, which the next use of the path reports.
    const MOST_LINKS: usize = 40;
    let next = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), next);
    chain.take(MOST_LINKS + 1).last().unwrap_or_default()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
}

fn in_folder(action: &str, path: &Path, error: &io::Error) -> io::Error {
    let folder = folder_of(path).display();
    let message = format!("cannot {action} in the folder `{folder}`: {}", reason(error));
    io::Error::new(error.kind(), message)
}

fn create_draft(target: &Path, kind: FileKind, audience: Audience) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0;
    loop {
        let draft = draft_of(target, attempt);
        match system::create_file(&draft, kind, audience) {
            Ok(file) => return Ok((draft, file)),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            Err(error) => {
                check_folder(target)?;
                return Err(in_folder("make a file", target, &error));
            }
        }
    }
}

fn draft_of(target: &Path, attempt: u64) -> PathBuf {
    /// Leaves room for the ending within the 255 bytes that a name may have.
    const LONGEST_NAME: usize = 200;
    let name = target.file_name().unwrap_or_default();
    let mut draft = OsString::from(".");
    if name.len() <= LONGEST_NAME {
        draft.push(name);
    } else {
        draft.push(BuildHasherDefault::<DefaultHasher>::default().hash_one(name).to_string());
    }
    draft.push(".crsn-draft");
    if attempt > 0 {
        draft.push(format!("-{attempt}"));
    }
    folder_of(target).join(draft)
}
