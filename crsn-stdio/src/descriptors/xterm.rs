//! A Windows console's keys, as the bytes that xterm would send for them.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// `None` for a release, and for a key that xterm would not report.
pub(super) fn sequence_of(key: KeyEvent) -> Option<String> {
    if key.is_release() {
        return None;
    }
    let [shift, alt, ctrl] = [KeyModifiers::SHIFT, KeyModifiers::ALT, KeyModifiers::CONTROL]
        .map(|modifier| key.modifiers.contains(modifier));
    let character = |c: char| Some(if alt { format!("\x1b{c}") } else { c.into() });
    let modifiers = 1 + u8::from(shift) + 2 * u8::from(alt) + 4 * u8::from(ctrl);
    let special = |number: u8, last: char| Some(format!("\x1b[{number};{modifiers}{last}"));
    match key.code {
        // AltGr counts as both, and has already chosen the character.
        KeyCode::Char(c) if ctrl && alt && !c.is_ascii_alphabetic() => Some(c.into()),
        KeyCode::Char(c @ (' ' | '@'..='z')) if ctrl => character((c as u8 & 0x1f).into()),
        KeyCode::Char(c) => character(c),
        KeyCode::Enter => character('\r'),
        KeyCode::Tab => character('\t'),
        KeyCode::Backspace => character('\x7f'),
        KeyCode::Esc => character('\x1b'),
        KeyCode::BackTab => Some("\x1b[Z".into()),
        KeyCode::Up => special(1, 'A'),
        KeyCode::Down => special(1, 'B'),
        KeyCode::Right => special(1, 'C'),
        KeyCode::Left => special(1, 'D'),
        KeyCode::End => special(1, 'F'),
        KeyCode::Home => special(1, 'H'),
        KeyCode::Insert => special(2, '~'),
        KeyCode::Delete => special(3, '~'),
        KeyCode::PageUp => special(5, '~'),
        KeyCode::PageDown => special(6, '~'),
        KeyCode::F(number @ 1..=5) => special(10 + number, '~'),
        KeyCode::F(number @ 6..=10) => special(11 + number, '~'),
        KeyCode::F(number @ 11..=12) => special(12 + number, '~'),
        _ => None,
    }
}
