//! From the bytes that a terminal sends to keys.
//!
//! crossterm decodes keys only from a descriptor that it reads itself. That would pass over the
//! bytes that `@cin` has already buffered, and take some that belong to it.

/// Or-ed into a key that was pressed with Ctrl, Alt or Shift. A letter has no `SHIFT`: it is in
/// upper case.
pub(super) const CTRL: u64 = 1 << 24;
pub(super) const ALT: u64 = 1 << 25;
const SHIFT: u64 = 1 << 26;

/// These are characters too, so that a key from a pipe compares equal to them.
const TAB: u64 = b'\t' as u64;
pub(super) const ENTER: u64 = b'\n' as u64;
pub(super) const ESC: u64 = ESC_BYTE as u64;
pub(super) const BACKSPACE: u64 = 0x7f;
const ESC_BYTE: u8 = 0x1b;

/// The other keys follow the last code point.
pub(super) const UP: u64 = char::MAX as u64 + 1;
pub(super) const DOWN: u64 = UP + 1;
pub(super) const RIGHT: u64 = UP + 2;
pub(super) const LEFT: u64 = UP + 3;
pub(super) const HOME: u64 = UP + 4;
pub(super) const END: u64 = UP + 5;
const PAGE_UP: u64 = UP + 6;
const PAGE_DOWN: u64 = UP + 7;
const INSERT: u64 = UP + 8;
pub(super) const DELETE: u64 = UP + 9;
const F1: u64 = UP + 16;

/// No key's sequence is longer.
const LONGEST: usize = 16;

pub(super) fn constants() -> impl Iterator<Item = (&'static str, u64)> {
    let function_keys = [
        "TM_F1", "TM_F2", "TM_F3", "TM_F4", "TM_F5", "TM_F6", "TM_F7", "TM_F8", "TM_F9", "TM_F10",
        "TM_F11", "TM_F12",
    ];
    [
        ("TM_ENTER", ENTER),
        ("TM_ESC", ESC),
        ("TM_BACKSPACE", BACKSPACE),
        ("TM_TAB", TAB),
        ("TM_UP", UP),
        ("TM_DOWN", DOWN),
        ("TM_LEFT", LEFT),
        ("TM_RIGHT", RIGHT),
        ("TM_HOME", HOME),
        ("TM_END", END),
        ("TM_PAGE_UP", PAGE_UP),
        ("TM_PAGE_DOWN", PAGE_DOWN),
        ("TM_INSERT", INSERT),
        ("TM_DELETE", DELETE),
    ]
    .into_iter()
    .chain(function_keys.into_iter().zip(F1..))
    .chain([("TM_CTRL", CTRL), ("TM_ALT", ALT), ("TM_SHIFT", SHIFT)])
}

/// What some bytes start with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decoded {
    Key {
        key: u64,
        length: usize,
    },
    /// So many bytes that are no known key.
    Unknown(usize),
    /// It takes more bytes to tell.
    Incomplete,
}

pub(super) fn decode(bytes: &[u8]) -> Decoded {
    match bytes {
        [] | [ESC_BYTE] => Decoded::Incomplete,
        // The Linux console's first function keys.
        [ESC_BYTE, b'[', b'['] => Decoded::Incomplete,
        [ESC_BYTE, b'[', b'[', letter @ b'A'..=b'E', ..] => {
            Decoded::Key { key: F1 + u64::from(letter - b'A'), length: 4 }
        }
        [ESC_BYTE, b'[' | b'O', rest @ ..] => sequence(rest),
        // Escape, and then another key that starts with that byte.
        [ESC_BYTE, ESC_BYTE, ..] => Decoded::Key { key: ESC, length: 1 },
        [ESC_BYTE, rest @ ..] => match decode(rest) {
            Decoded::Key { key, length } => Decoded::Key { key: ALT | key, length: length + 1 },
            Decoded::Unknown(_) => Decoded::Key { key: ESC, length: 1 },
            Decoded::Incomplete => Decoded::Incomplete,
        },
        [byte, ..] if byte.is_ascii() => Decoded::Key { key: ascii(*byte), length: 1 },
        _ => character(&bytes[..bytes.len().min(4)]),
    }
}

/// The key and its length, for bytes that start like a sequence whose rest has not come.
pub(super) fn decode_cut_short(bytes: &[u8]) -> (u64, usize) {
    match *bytes {
        [ESC_BYTE, character @ (b'[' | b'O')] => (ALT | u64::from(character), 2),
        _ => (ESC, 1),
    }
}

fn ascii(byte: u8) -> u64 {
    match byte {
        b'\r' | b'\n' => ENTER,
        b'\t' | ESC_BYTE | b' '.. => byte.into(),
        0x08 => BACKSPACE,
        0x00 => CTRL | u64::from(b' '),
        _ => CTRL | u64::from((byte | 0x40).to_ascii_lowercase()),
    }
}

fn character(bytes: &[u8]) -> Decoded {
    match bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
        Some(c) => Decoded::Key { key: c.into(), length: c.len_utf8() },
        None => str::from_utf8(bytes)
            .err()
            .and_then(|error| error.error_len())
            .map_or(Decoded::Incomplete, Decoded::Unknown),
    }
}

/// What follows `ESC [` or `ESC O`: a number, perhaps `;` and the modifiers, and a last letter or
/// `~`.
fn sequence(rest: &[u8]) -> Decoded {
    let count =
        rest.iter().take(LONGEST - 3).take_while(|byte| (b' '..=b'?').contains(byte)).count();
    let last = match rest.get(count) {
        None => return Decoded::Incomplete,
        Some(&last @ b'@'..=b'~') => last,
        Some(_) => return Decoded::Unknown(2 + count),
    };
    let mut numbers = str::from_utf8(&rest[..count])
        .unwrap_or_default()
        .split(';')
        .map(|number| number.parse().unwrap_or(0));
    let number: u64 = numbers.next().unwrap_or(0);
    let modifiers = numbers.next().unwrap_or(0);
    let length = 3 + count;
    let key = match (last, number) {
        (b'A'..=b'D', _) => UP + u64::from(last - b'A'),
        (b'P'..=b'S', _) => F1 + u64::from(last - b'P'),
        (b'Z', _) => SHIFT | TAB,
        (b'H', _) | (b'~', 1 | 7) => HOME,
        (b'F', _) | (b'~', 4 | 8) => END,
        (b'~', 2) => INSERT,
        (b'~', 3) => DELETE,
        (b'~', 5) => PAGE_UP,
        (b'~', 6) => PAGE_DOWN,
        (b'~', 11..=15) => F1 + number - 11,
        (b'~', 17..=21) => F1 + number - 12,
        (b'~', 23 | 24) => F1 + number - 13,
        _ => return Decoded::Unknown(length),
    };
    let held = [(1, SHIFT), (2, ALT), (4, CTRL)]
        .into_iter()
        .filter(|(bit, _)| modifiers.saturating_sub(1) & bit != 0);
    Decoded::Key { key: held.fold(key, |key, (_, modifier)| key | modifier), length }
}

#[cfg(test)]
mod tests {
    use super::*;

    const KEYS: &[(&str, u64)] = &[
        ("a", 'a' as u64),
        ("🥐", '🥐' as u64),
        ("\r", ENTER),
        ("\x08", BACKSPACE),
        ("\x01", CTRL | 'a' as u64),
        ("\x1c", CTRL | '\\' as u64),
        ("\x1bx", ALT | 'x' as u64),
        ("\x1bé", ALT | 'é' as u64),
        ("\x1b\x7f", ALT | BACKSPACE),
        ("\x1b\r", ALT | ENTER),
        ("\x1b\x01", ALT | CTRL | 'a' as u64),
        ("\x1b[A", UP),
        ("\x1bOD", LEFT),
        ("\x1b[1;5C", CTRL | RIGHT),
        ("\x1b[3;4~", SHIFT | ALT | DELETE),
        ("\x1b[Z", SHIFT | TAB),
        ("\x1b[1~", HOME),
        ("\x1b[F", END),
        ("\x1bOP", F1),
        ("\x1b[[E", F1 + 4),
        ("\x1b[15~", F1 + 4),
        ("\x1b[17~", F1 + 5),
        ("\x1b[24~", F1 + 11),
    ];

    #[test]
    fn a_key_is_decoded_once_it_is_whole_and_no_further() {
        for &(text, key) in KEYS {
            for length in 0..text.len() {
                assert_eq!(
                    decode(&text.as_bytes()[..length]),
                    Decoded::Incomplete,
                    "{text:?} cut to {length}"
                );
            }
            assert_eq!(
                decode(format!("{text}\x1b[B").as_bytes()),
                Decoded::Key { key, length: text.len() },
                "{text:?}"
            );
        }
    }

    #[test]
    fn what_is_no_key_is_passed_over() {
        assert_eq!(decode(b"\x1b[200~a"), Decoded::Unknown(6));
        assert_eq!(decode(b"\x1b[1\x03"), Decoded::Unknown(3));
        assert_eq!(decode(b"\xffa"), Decoded::Unknown(1));
        assert_eq!(decode(b"\x1b[11111111111111111111"), Decoded::Unknown(LONGEST - 1));
    }

    #[test]
    fn escape_before_another_sequence_is_a_key() {
        assert_eq!(decode(b"\x1b\x1b[A"), Decoded::Key { key: ESC, length: 1 });
    }
}
