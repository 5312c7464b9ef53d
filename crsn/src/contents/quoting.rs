//! JSON's strings.
//!
//! Depending on `serde_json` would add its `PartialEq` impls for integers to every crate that uses
//! this one, where they break the inference in `word == c.into()`.

use std::fmt::{self, Write};
use std::str::Chars;

/// Each letter that may follow a backslash, and what the two stand for.
const ESCAPES: [(char, char); 7] =
    [('"', '"'), ('\\', '\\'), ('n', '\n'), ('r', '\r'), ('t', '\t'), ('b', '\x08'), ('f', '\x0c')];

pub(super) fn quote(out: &mut impl Write, text: impl Iterator<Item = char>) -> fmt::Result {
    out.write_char('"')?;
    for c in text {
        match ESCAPES.iter().find(|&&(_, meaning)| meaning == c) {
            Some((letter, _)) => write!(out, "\\{letter}")?,
            None if c < ' ' => write!(out, "\\u{:04x}", u32::from(c))?,
            None => out.write_char(c)?,
        }
    }
    out.write_char('"')
}

/// The code points of the string that `text` starts with, and what follows it.
pub(super) fn unquote(text: &str) -> Option<(Vec<u64>, &str)> {
    let mut rest = text.strip_prefix('"')?.chars();
    let mut string = Vec::new();
    loop {
        string.push(u64::from(match rest.next()? {
            '"' => return Some((string, rest.as_str())),
            '\\' => escaped(&mut rest)?,
            c => c,
        }));
    }
}

fn escaped(rest: &mut Chars<'_>) -> Option<char> {
    match rest.next()? {
        '/' => Some('/'),
        'u' => {
            let first = code_unit(rest)?;
            char::from_u32(first.into()).or_else(|| {
                *rest = rest.as_str().strip_prefix("\\u")?.chars();
                char::decode_utf16([first, code_unit(rest)?]).next()?.ok()
            })
        }
        c => ESCAPES.iter().find(|&&(letter, _)| letter == c).map(|&(_, meaning)| meaning),
    }
}

/// Four hex digits.
fn code_unit(rest: &mut Chars<'_>) -> Option<u16> {
    (0..4).try_fold(0u16, |unit, _| Some(unit << 4 | rest.next()?.to_digit(16)? as u16))
}
