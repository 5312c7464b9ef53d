//! Which file a program's storage is.

use std::fs;
use std::path::{Path, PathBuf};

use crate::disk::Audience;

#[derive(Clone, Debug)]
pub(crate) enum Place {
    File(PathBuf),
    /// In the user's data folder, under a name made from this path.
    OfProgram(PathBuf),
}

impl Place {
    /// Who may look into the folders that are made for it. The XDG specification wants the data
    /// folder private.
    pub fn audience(&self) -> Audience {
        match self {
            Self::File(_) => Audience::Anyone,
            Self::OfProgram(_) => Audience::Owner,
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
        }
    }
}

/// The program's name is for people, and the hash of its path tells programs of one name apart.
fn file_name(program: &Path) -> String {
    const LONGEST_STEM: usize = 100;
    let stem = program.file_stem().unwrap_or_default().to_string_lossy();
    let stem = &stem[..stem.floor_char_boundary(LONGEST_STEM)];
    format!("{stem}-{:016x}.txt", fnv1a(program.as_os_str().as_encoded_bytes()))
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
    }
}
