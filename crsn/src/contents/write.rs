//! Writing the notation.

use std::fmt::{self, Display, Formatter};

use super::data::{Contents, MapKey, Values};
use super::quoting::quote;

/// Contents as `list` prints them: a word of a text that is no code point becomes U+FFFD.
pub(crate) struct Lossy<'a>(pub &'a Contents);

type WriteText = fn(&mut Formatter<'_>, &[u64]) -> fmt::Result;

impl Display for Lossy<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_contents(f, self.0, write_quoted)
    }
}

impl Display for Contents {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_contents(f, self, |f, text| {
            if text.iter().all(|&word| character(word).is_some()) {
                write_quoted(f, text)
            } else {
                Self::of_integers(text.into()).fmt(f)
            }
        })
    }
}

fn write_contents(f: &mut Formatter<'_>, contents: &Contents, text: WriteText) -> fmt::Result {
    let Contents { keys, values } = contents;
    f.write_str(if keys.is_some() { "{" } else { "[" })?;
    for index in 0..values.len() {
        f.write_str(if index == 0 { "" } else { ", " })?;
        if let Some(keys) = keys {
            match &keys[index] {
                MapKey::Number(number) => write!(f, "{}", number.cast_signed())?,
                MapKey::Text(key) => text(f, key)?,
            }
            f.write_str(": ")?;
        }
        match values {
            Values::Ints(words) => write!(f, "{}", words[index].cast_signed())?,
            Values::Floats(words) => write!(f, "{:?}", f64::from_bits(words[index]))?,
            Values::Texts(texts) => text(f, &texts[index])?,
        }
    }
    f.write_str(if keys.is_some() { "}" } else { "]" })
}

fn character(word: u64) -> Option<char> {
    char::from_u32(word.try_into().ok()?)
}

fn write_quoted(f: &mut Formatter<'_>, text: &[u64]) -> fmt::Result {
    let chars = text.iter().map(|&word| character(word).unwrap_or(char::REPLACEMENT_CHARACTER));
    quote(f, chars)
}
