//! Which file a program's storage is.

use std::fs;
use std::path::{Path, PathBuf};

use crate::disk::Audience;

#[derive(Clone, Debug)]
pub(crate) enum Place {
    File(PathBuf),
    /// In the user's data folder, under a name made from this path.
    OfProgram(PathBuf),
    /// Likewise, under a name made from the `program-id` of the program at this path.
    OfId(String, PathBuf),
}

impl Place {
    /// Who may look into the folders that are made for it. The XDG specification wants the data
    /// folder private.
    pub fn audience(&self) -> Audience {
        match self {
            Self::File(_) => Audience::Anyone,
            Self::OfProgram(_) | Self::OfId(..) => Audience::Owner,
        }
    }

    /// `None` if the user has no data folder.
    pub fn file(&self) -> Option<PathBuf> {
        match self {
            Self::File(file) => Some(file.clone()),
            Self::OfProgram(program) => {
                let program = fs::canonicalize(program).unwrap_or_else(|_| program.clone());
                Some(dirs::data_dir()?.join("crsn").join(file_name(&program)))
            }
            Self::OfId(id, _) => Some(dirs::data_dir()?.join("crsn").join(file_name_of_id(id))),
        }
    }

    /// The file that the program had before it had an id.
    pub fn earlier_file(&self) -> Option<PathBuf> {
        let Self::OfId(_, program) = self else { return None };
        Self::OfProgram(program.clone()).file()
    }
}

const LONGEST_STEM: usize = 100;

/// The program's name is for people, and the hash of its path tells programs of one name apart.
fn file_name(program: &Path) -> String {
    let stem = program.file_stem().unwrap_or_default().to_string_lossy();
    let stem = &stem[..stem.floor_char_boundary(LONGEST_STEM)];
    format!("{stem}-{:016x}.txt", fnv1a(program.as_os_str().as_encoded_bytes()))
}

/// An id may be any text, so only what is safe in every file system is kept of it.
fn file_name_of_id(id: &str) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
    let stem: String = id.chars().map(safe).take(LONGEST_STEM).collect();
    format!("id-{stem}-{:016x}.txt", fnv1a(id.as_bytes()))
}

/// Std's hashers may change between releases, which would lose everyone's storage.
fn fnv1a(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_never_change() {
        assert_eq!(fnv1a(b"a"), 0xaf63_dc4c_8601_ec8c);
        assert_eq!(file_name(Path::new("/games/snake.csn")), "snake-6f57f17b77d8a190.txt");
        assert_eq!(file_name_of_id("a"), "id-a-af63dc4c8601ec8c.txt");
        assert!(file_name_of_id("../é").starts_with("id-----"));
    }
}
