//! What each key means to the editor.

use crate::terminal::keys::{
    ALT, BACKSPACE, CTRL, DELETE, DOWN, END, ENTER, HOME, LEFT, RIGHT, UP,
};
use crate::terminal::signal_keys::SignalKey;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    Insert(char),
    Move(Motion),
    /// Removes what the motion passes over.
    Erase(Motion),
    Older,
    Newer,
    Accept,
    /// Ends the input on an empty line, and else erases to the right.
    EndOrErase,
    ClearScreen,
    Signal(SignalKey),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Motion {
    Left,
    Right,
    WordLeft,
    WordRight,
    Start,
    End,
}

impl Command {
    pub fn of(key: u64) -> Option<Self> {
        use Command::{Erase, Move};
        let modifier = key & (CTRL | ALT);
        let base = key & !modifier;
        let character = u32::try_from(base).ok().and_then(char::from_u32);
        Some(match (modifier, base, character) {
            (0, ENTER, _) => Self::Accept,
            (0, LEFT, _) | (CTRL, _, Some('b')) => Move(Motion::Left),
            (0, RIGHT, _) | (CTRL, _, Some('f')) => Move(Motion::Right),
            (CTRL | ALT, LEFT, _) | (ALT, _, Some('b')) => Move(Motion::WordLeft),
            (CTRL | ALT, RIGHT, _) | (ALT, _, Some('f')) => Move(Motion::WordRight),
            (0, HOME, _) | (CTRL, _, Some('a')) => Move(Motion::Start),
            (0, END, _) | (CTRL, _, Some('e')) => Move(Motion::End),
            (0, BACKSPACE, _) => Erase(Motion::Left),
            (0, DELETE, _) => Erase(Motion::Right),
            (ALT, BACKSPACE, _) | (CTRL, _, Some('w')) => Erase(Motion::WordLeft),
            (CTRL, DELETE, _) | (ALT, _, Some('d')) => Erase(Motion::WordRight),
            (CTRL, _, Some('u')) => Erase(Motion::Start),
            (CTRL, _, Some('k')) => Erase(Motion::End),
            (0, UP, _) | (CTRL, _, Some('p')) => Self::Older,
            (0, DOWN, _) | (CTRL, _, Some('n')) => Self::Newer,
            (CTRL, _, Some('d')) => Self::EndOrErase,
            (CTRL, _, Some('l')) => Self::ClearScreen,
            (CTRL, _, Some('c')) => Self::Signal(SignalKey::Interrupt),
            (CTRL, _, Some('\\')) => Self::Signal(SignalKey::Quit),
            (CTRL, _, Some('z')) => Self::Signal(SignalKey::Suspend),
            (0, _, Some(c)) if c == '\t' || !c.is_control() => Self::Insert(c),
            _ => return None,
        })
    }
}

/// Whether no program may take this key over, since an answer could not be typed without it.
pub(super) fn is_for_typing(key: u64) -> bool {
    matches!(key, ENTER | BACKSPACE)
        || matches!(Command::of(key), Some(Command::Insert(c)) if c != '\t')
}
