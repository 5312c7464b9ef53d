//! Writing a file so that it holds the old or the new contents, whatever happens.

use std::fs::{self, File};
use std::io;
use std::path::Path;

/// `fill` writes a new file beside `path`, which then takes its place. A link keeps pointing at it.
pub(super) fn replace(
    path: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    if fs::metadata(&path).is_ok_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    // The error of `tempfile` would name a file that the user has never heard of.
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))
        .map_err(|error| error.kind())?;
    fill(new.as_file_mut())?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}
