//! Bytes at the end of an executable, where its loader does not look: the payload, its length and a
//! mark.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

const MARK: [u8; 8] = *b"\0crsn+1\n";
const TRAILER_SIZE: usize = 16;

pub(super) fn append(executable: &mut File, payload: &[u8]) -> io::Result<()> {
    [payload, &(payload.len() as u64).to_le_bytes(), &MARK]
        .into_iter()
        .try_for_each(|part| executable.write_all(part))
}

/// Every start of `crsn` comes through here, so finding none takes only a seek and a read.
pub(super) fn read(executable: &mut File) -> Option<io::Result<Vec<u8>>> {
    let end = executable.seek(SeekFrom::End(-(TRAILER_SIZE as i64))).ok()?;
    let mut trailer = [0; TRAILER_SIZE];
    executable.read_exact(&mut trailer).ok()?;
    let length = u64::from_le_bytes(trailer.strip_suffix(&MARK)?.try_into().ok()?);
    Some(read_before(executable, end, length))
}

fn read_before(executable: &mut File, end: u64, length: u64) -> io::Result<Vec<u8>> {
    executable.seek(SeekFrom::Start(end.checked_sub(length).ok_or(io::ErrorKind::InvalidData)?))?;
    let mut payload = Vec::new();
    executable.take(length).read_to_end(&mut payload)?;
    Ok(payload)
}
