//! How the debugger, the trace, the profile and the playground write values and lines of source.

use std::borrow::Cow;

use crsn::Location;
use unicode_width::UnicodeWidthStr;

/// The float that a word most likely is. Integers of this size are rare, and floats outside it too.
pub fn likely_float(word: u64) -> Option<f64> {
    Some(f64::from_bits(word)).filter(|float| (1e-30..1e30).contains(&float.abs()))
}

/// A word as a signed integer or, if it looks like one, a float.
pub fn word(word: u64) -> String {
    likely_float(word).map_or_else(|| word.cast_signed().to_string(), |float| format!("{float:?}"))
}

/// At most `most` items, in brackets.
pub fn items(items: &[u64], most: usize) -> String {
    let shown: Vec<_> = items.iter().take(most).map(|&item| word(item)).collect();
    format!("[{}{}]", shown.join(" "), if items.len() > most { " …" } else { "" })
}

/// As much of a text as is worth a line of output.
pub fn clipped(text: &str) -> Cow<'_, str> {
    const LONGEST: usize = 160;
    text.char_indices()
        .nth(LONGEST)
        .map_or(text.into(), |(end, _)| format!("{}…", &text[..end]).into())
}

/// `file:line`
pub fn file_and_line(location: &Location) -> String {
    format!("{}:{}", location.source().name(), location.line())
}

/// The text, then spaces up to `width` of the terminal's cells. `format!` would count code points.
pub fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}
