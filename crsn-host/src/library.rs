//! The standard library, which is written in Croissant and built into this crate.

use std::io;

use crsn::{Loader, Source, near_miss};

const FOLDER: &str = "std/";
const EXTENSION: &str = ".csn";

/// Each module's path and source.
const PUBLIC: &[(&str, &str)] = &[
    ("std/math", include_str!("../std/math.csn")),
    ("std/prompt", include_str!("../std/prompt.csn")),
    ("std/stats", include_str!("../std/stats.csn")),
    ("std/text", include_str!("../std/text.csn")),
];

/// What the other modules share, and is not for programs to include.
const PRIVATE: (&str, &str) = ("std/private", include_str!("../std/private.csn"));

/// The [`Loader`] of `(include "std/…")`. It refuses every other path.
///
/// The modules use the instructions of `crsn-arith`, `crsn-buf` and `crsn-stdio`.
#[derive(Clone, Copy, Debug, Default)]
pub struct StandardLibrary;

impl StandardLibrary {
    /// Whether a path is the library's to answer, for a loader that also has files of its own.
    pub fn claims(path: &str) -> bool {
        path.starts_with(FOLDER)
    }

    /// The path and the text of each module that a program may include.
    pub fn modules() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
        PUBLIC.iter().copied()
    }
}

impl Loader for StandardLibrary {
    fn load(&self, _from: &Source, path: &str) -> io::Result<Source> {
        let path = path.strip_suffix(EXTENSION).unwrap_or(path);
        if let Some((_, text)) = Self::modules().chain([PRIVATE]).find(|&(name, _)| name == path) {
            return Ok(Source::new(format!("{path}{EXTENSION}"), text).self_contained());
        }
        let names = Self::modules().map(|(name, _)| name);
        Err(io::Error::other(match near_miss(path, names.clone()) {
            Some(meant) => {
                format!("the standard library has no such module; did you mean \"{meant}\"?")
            }
            None => {
                format!("the standard library has only {}", names.collect::<Vec<_>>().join(", "))
            }
        }))
    }
}
