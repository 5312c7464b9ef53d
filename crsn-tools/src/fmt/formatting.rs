//! From a file's bytes to its bytes in the one layout.

use std::sync::Arc;

use crsn::{Diagnostic, Registry, Source, sexp};

use super::tree::File;
use super::{encode, layout};

/// Why a file is left as it is.
pub enum Unformattable {
    /// It cannot be read.
    Syntax(Vec<Diagnostic>),
    /// It would grow past the largest source, or a stray `'` or `#!` would read differently in its
    /// new place.
    WouldChange,
}

/// A file's bytes in the one layout, with its encoding and its line ends.
pub fn format(registry: &Registry, name: &str, original: &[u8]) -> Result<Vec<u8>, Unformattable> {
    // Breaking a long line may show that a macro's last arguments are a body, with its own layout.
    const MOST_ROUNDS: usize = 16;
    let mut bytes = original.to_vec();
    for _ in 0..MOST_ROUNDS {
        let next = format_once(registry, name, &bytes)?;
        if next == bytes {
            break;
        }
        bytes = next;
    }
    Ok(bytes)
}

fn format_once(registry: &Registry, name: &str, original: &[u8]) -> Result<Vec<u8>, Unformattable> {
    let source = Arc::new(Source::new(name, original));
    let file = read(&source).map_err(Unformattable::Syntax)?;
    let text = layout::lay_out(&file, registry).ok_or(Unformattable::WouldChange)?;
    let bytes = encode::encode_like(original, &source, &text);

    // This is about to replace the only copy of someone's work, so it is read back first.
    let keeps_all = || {
        read(&Arc::new(Source::new(name, &bytes)))
            .is_ok_and(|new| new.contents() == file.contents())
    };
    if bytes == original || keeps_all() { Ok(bytes) } else { Err(Unformattable::WouldChange) }
}

fn read(source: &Arc<Source>) -> Result<File<'_>, Vec<Diagnostic>> {
    let (top_level, errors) = sexp::read(source);
    if errors.is_empty() { Ok(File::new(source.text(), &top_level)) } else { Err(errors) }
}
