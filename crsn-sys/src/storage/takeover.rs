//! Giving a `program-id` what its program had stored under its path.

use std::fs;
use std::io::{self, ErrorKind};

use super::locked::{Intent, Locked};
use crate::storage_place::Place;

/// Copies the path's file, unless the id has one already. The old file stays as it is.
pub(super) fn take_over(place: &Place) -> io::Result<()> {
    let Some((earlier, file)) = place.earlier_file().zip(place.file()) else { return Ok(()) };
    if fs::metadata(&file).is_ok_and(|metadata| metadata.len() > 0) {
        return Ok(());
    }
    let bytes = match Locked::open(&earlier, Intent::Read) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        earlier => earlier?.read()?,
    };
    let file = Locked::open(&file, Intent::Create(place.audience()))?;
    // Another run may have come first.
    if file.read()?.is_empty() {
        file.replace(bytes)?;
    }
    Ok(())
}
