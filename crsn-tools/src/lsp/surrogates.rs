//! Halves of UTF-16 pairs. An editor's text may hold one alone, and a Rust string cannot.
//!
//! Each becomes [`STAND_IN`], which is one UTF-16 unit too, so all positions stay right.

pub(super) const STAND_IN: char = char::REPLACEMENT_CHARACTER;

/// A message's JSON, with each lone half replaced, be it escaped or encoded as if it were UTF-8.
pub(super) fn replace_lone(mut json: Vec<u8>) -> String {
    let mut at = 0;
    while at < json.len() {
        let rest = &mut json[at..];
        at += match rest {
            [b'\\', ..] => match escaped_unit(rest) {
                Some(0xd800..0xdc00)
                    if matches!(escaped_unit(&rest[6..]), Some(0xdc00..0xe000)) =>
                {
                    12
                }
                Some(0xd800..0xe000) => overwrite(rest, br"\ufffd"),
                _ => 2,
            },
            [0xed, 0xa0..0xc0, 0x80..0xc0, ..] => overwrite(rest, "\u{fffd}".as_bytes()),
            _ => 1,
        };
    }
    String::from_utf8(json)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

/// The value of the `\uXXXX` that the bytes start with.
fn escaped_unit(json: &[u8]) -> Option<u16> {
    let digits = json.strip_prefix(br"\u")?.get(..4)?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

fn overwrite(bytes: &mut [u8], start: &[u8]) -> usize {
    bytes[..start.len()].copy_from_slice(start);
    start.len()
}
