//! Which `KEY_` a key is, under the user's keyboard layout.
//!
//! X11 knows a key in two ways: its keycode is its place on the keyboard, and its keysyms are what
//! is printed on it. A key reads as what is printed on it, where a program has a name for that.
//! Otherwise it reads as the key in its place on a US keyboard, so that every game can be played.

use std::ffi::c_uint;
use std::ops::RangeInclusive;

use x11_dl::keysym as xk;

use crate::controls::Control;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Keycode(pub u8);

impl Keycode {
    pub fn all() -> impl Iterator<Item = Self> {
        (8..=u8::MAX).map(Self)
    }
}

/// One of the up to four layouts that a user switches between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Group(pub u8);

impl Group {
    pub const FIRST: Self = Self(0);

    /// The active one, from an event's state of the modifiers.
    pub fn in_state(state: c_uint) -> Self {
        Self((state >> 13 & 3) as u8)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Level {
    Plain = 0,
    Shifted = 1,
}

pub(super) type Keysym = c_uint;

/// The server's table of what is printed on each key.
pub(super) trait Keymap {
    fn keysym(&self, key: Keycode, group: Group, level: Level) -> Option<Keysym>;
}

/// Runs of neighbouring keys on a US keyboard, each with its first keycode.
const TYPING_KEYS: [(u8, &str); 5] = [
    (10, "1 2 3 4 5 6 7 8 9 0 Minus Equal"),
    (24, "Q W E R T Y U I O P BracketL BracketR"),
    (38, "A S D F G H J K L Semicolon Apos Backtick"),
    (51, "Backslash"),
    (52, "Z X C V B N M Comma Period Slash"),
];

/// The other keys that layouts and their options put to uses that a program has no name for.
const OTHER_KEYS: [(u8, &str); 6] = [
    (63, "KPAsterisk AltL Space CapsLock"),
    (82, "KPMinus"),
    (91, "KPDot"),
    (105, "CtrlR KPSlash"),
    (108, "AltR"),
    (191, "F13 F14 F15"),
];

const LETTERS: RangeInclusive<Keysym> = xk::XK_a..=xk::XK_z;
const DIGITS: RangeInclusive<Keysym> = xk::XK_0..=xk::XK_9;
const KEYPAD_DIGITS: RangeInclusive<Keysym> = xk::XK_KP_0..=xk::XK_KP_9;
const FUNCTION_KEYS: RangeInclusive<Keysym> = xk::XK_F1..=xk::XK_F15;

/// What a key does for a program.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// Its `KEY_`, or failing that its button of the pad.
    pub control: Control,
    pub pad_button: Option<Control>,
}

/// Unlike a key's name, its button of the pad goes by its place alone.
pub(super) fn reading(keymap: &impl Keymap, key: Keycode, active: Group) -> Option<Reading> {
    let name = control(keymap, key, active);
    let pad_button = in_place(&TYPING_KEYS, key).or(name).and_then(Control::usual_pad_button);
    Some(Reading { control: name.or(pad_button)?, pad_button })
}

fn control(keymap: &impl Keymap, key: Keycode, active: Group) -> Option<Control> {
    // Someone who switches between French and Russian has French letters on their keys.
    let latin = [active, Group::FIRST].into_iter().find(|&group| is_latin(keymap, group));
    let typing_key = in_place(&TYPING_KEYS, key);
    if latin.is_none() && typing_key.is_some() {
        // Its punctuation is left aside too: Hebrew has an apostrophe where W is.
        return typing_key;
    }
    let printed = |key| printed_on(keymap, key, latin.unwrap_or(active));
    printed(key).or_else(|| match typing_key {
        // The German ß is in the place of a minus sign, but another key has that printed on it.
        Some(control) => {
            Keycode::all().all(|other| printed(other) != Some(control)).then_some(control)
        }
        None => in_place(&OTHER_KEYS, key),
    })
}

/// Whether it has most of the Latin letters. Some alphabets do without a few.
fn is_latin(keymap: &impl Keymap, group: Group) -> bool {
    let keysyms = Keycode::all().filter_map(|key| keymap.keysym(key, group, Level::Plain));
    keysyms.filter(|keysym| LETTERS.contains(keysym)).count() > LETTERS.count() / 2
}

fn in_place(runs: &[(u8, &str)], Keycode(code): Keycode) -> Option<Control> {
    let name = |&(first, names): &(u8, &str)| {
        Control::named(names.split(' ').nth(code.checked_sub(first)?.into())?)
    };
    runs.iter().find_map(name)
}

fn printed_on(keymap: &impl Keymap, key: Keycode, group: Group) -> Option<Control> {
    // A key that is the same in all layouts is listed only in the first.
    let keysym =
        |level| keymap.keysym(key, group, level).or(keymap.keysym(key, Group::FIRST, level));
    let plain = keysym(Level::Plain)?;
    // Digits are the second symbol of the keypad, and of the top row in France.
    let digit = keysym(Level::Shifted).filter(|shifted| {
        (DIGITS.contains(shifted) || KEYPAD_DIGITS.contains(shifted))
            && !(LETTERS.contains(&plain) || DIGITS.contains(&plain))
    });
    named_by(digit.unwrap_or(plain))
}

fn named_by(keysym: Keysym) -> Option<Control> {
    let runs = [(LETTERS, "A"), (DIGITS, "0"), (KEYPAD_DIGITS, "KP0"), (FUNCTION_KEYS, "F1")];
    if let Some((run, first)) = runs.into_iter().find(|(run, _)| run.contains(&keysym)) {
        let first = Control::named(first)?.index() as u64;
        return Control::key(first + u64::from(keysym - run.start()));
    }
    Control::named(match keysym {
        xk::XK_Down => "Down",
        xk::XK_Left => "Left",
        xk::XK_Right => "Right",
        xk::XK_Up => "Up",
        xk::XK_apostrophe => "Apos",
        xk::XK_grave => "Backtick",
        xk::XK_backslash => "Backslash",
        xk::XK_comma => "Comma",
        xk::XK_equal => "Equal",
        xk::XK_bracketleft => "BracketL",
        xk::XK_minus => "Minus",
        xk::XK_period => "Period",
        xk::XK_bracketright => "BracketR",
        xk::XK_semicolon => "Semicolon",
        xk::XK_slash => "Slash",
        xk::XK_BackSpace => "Backspace",
        xk::XK_Delete => "Delete",
        xk::XK_End => "End",
        xk::XK_Return => "Enter",
        xk::XK_Escape => "Escape",
        xk::XK_Home => "Home",
        xk::XK_Insert => "Insert",
        xk::XK_Menu => "Menu",
        xk::XK_Page_Down => "PageDown",
        xk::XK_Page_Up => "PageUp",
        xk::XK_Pause => "Pause",
        xk::XK_space => "Space",
        xk::XK_Tab => "Tab",
        xk::XK_Num_Lock => "NumLock",
        xk::XK_Caps_Lock => "CapsLock",
        xk::XK_Scroll_Lock => "ScrollLock",
        xk::XK_KP_Delete | xk::XK_KP_Decimal | xk::XK_KP_Separator => "KPDot",
        xk::XK_KP_Divide => "KPSlash",
        xk::XK_KP_Multiply => "KPAsterisk",
        xk::XK_KP_Subtract => "KPMinus",
        xk::XK_KP_Add => "KPPlus",
        xk::XK_KP_Enter => "KPEnter",
        xk::XK_Shift_L => "ShiftL",
        xk::XK_Shift_R => "ShiftR",
        xk::XK_Control_L => "CtrlL",
        xk::XK_Control_R => "CtrlR",
        xk::XK_Alt_L => "AltL",
        xk::XK_Alt_R | xk::XK_ISO_Level3_Shift | xk::XK_Mode_switch => "AltR",
        xk::XK_Super_L => "WinL",
        xk::XK_Super_R => "WinR",
        _ => return None,
    })
}
