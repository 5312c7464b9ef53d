//! The keys, the mouse's buttons and the pad's, by number and by name.

macro_rules! keys {
    ($($constant:ident $minifb:ident,)*) => {
        const KEY_NAMES: &[&str] = &[$(stringify!($constant)),*];
        #[cfg(all(feature = "window", not(target_os = "linux")))]
        const MINIFB_KEYS: &[minifb::Key] = &[$(minifb::Key::$minifb),*];
    };
}

// Each key's constant, and what minifb calls it. A key's number is its place here.
keys! {
    KEY_0 Key0, KEY_1 Key1, KEY_2 Key2, KEY_3 Key3, KEY_4 Key4, KEY_5 Key5, KEY_6 Key6, KEY_7 Key7,
    KEY_8 Key8, KEY_9 Key9, KEY_A A, KEY_B B, KEY_C C, KEY_D D, KEY_E E, KEY_F F, KEY_G G, KEY_H H,
    KEY_I I, KEY_J J, KEY_K K, KEY_L L, KEY_M M, KEY_N N, KEY_O O, KEY_P P, KEY_Q Q, KEY_R R,
    KEY_S S, KEY_T T, KEY_U U, KEY_V V, KEY_W W, KEY_X X, KEY_Y Y, KEY_Z Z, KEY_F1 F1, KEY_F2 F2,
    KEY_F3 F3, KEY_F4 F4, KEY_F5 F5, KEY_F6 F6, KEY_F7 F7, KEY_F8 F8, KEY_F9 F9, KEY_F10 F10,
    KEY_F11 F11, KEY_F12 F12, KEY_F13 F13, KEY_F14 F14, KEY_F15 F15, KEY_Down Down, KEY_Left Left,
    KEY_Right Right, KEY_Up Up, KEY_Apos Apostrophe, KEY_Backtick Backquote,
    KEY_Backslash Backslash, KEY_Comma Comma, KEY_Equal Equal, KEY_BracketL LeftBracket,
    KEY_Minus Minus, KEY_Period Period, KEY_BracketR RightBracket, KEY_Semicolon Semicolon,
    KEY_Slash Slash, KEY_Backspace Backspace, KEY_Delete Delete, KEY_End End, KEY_Enter Enter,
    KEY_Escape Escape, KEY_Home Home, KEY_Insert Insert, KEY_Menu Menu, KEY_PageDown PageDown,
    KEY_PageUp PageUp, KEY_Pause Pause, KEY_Space Space, KEY_Tab Tab, KEY_NumLock NumLock,
    KEY_CapsLock CapsLock, KEY_ScrollLock ScrollLock, KEY_KP0 NumPad0, KEY_KP1 NumPad1,
    KEY_KP2 NumPad2, KEY_KP3 NumPad3, KEY_KP4 NumPad4, KEY_KP5 NumPad5, KEY_KP6 NumPad6,
    KEY_KP7 NumPad7, KEY_KP8 NumPad8, KEY_KP9 NumPad9, KEY_KPDot NumPadDot, KEY_KPSlash NumPadSlash,
    KEY_KPAsterisk NumPadAsterisk, KEY_KPMinus NumPadMinus, KEY_KPPlus NumPadPlus,
    KEY_KPEnter NumPadEnter, KEY_ShiftL LeftShift, KEY_ShiftR RightShift, KEY_CtrlL LeftCtrl,
    KEY_CtrlR RightCtrl, KEY_AltL LeftAlt, KEY_AltR RightAlt, KEY_WinL LeftSuper,
    KEY_WinR RightSuper,
}

const BUTTON_NAMES: [&str; 3] = ["MBTN_LEFT", "MBTN_RIGHT", "MBTN_MIDDLE"];
/// Other names for buttons.
const BUTTON_ALIASES: [(&str, u64); 1] = [("MBTN_MID", 2)];

/// The pad's buttons, each with the keys of a US keyboard that press it.
const PAD: [(&str, &[&str]); 7] = [
    ("PAD_LEFT", &["KEY_Left", "KEY_A"]),
    ("PAD_RIGHT", &["KEY_Right", "KEY_D"]),
    ("PAD_UP", &["KEY_Up", "KEY_W"]),
    ("PAD_DOWN", &["KEY_Down", "KEY_S"]),
    ("PAD_A", &["KEY_Z", "KEY_Space"]),
    ("PAD_B", &["KEY_X"]),
    ("PAD_START", &["KEY_Enter"]),
];

/// The numbers that a program may ask about. Those past the last named key are never pressed.
const KEY_COUNT: u8 = 128;
/// Among all controls, the keys come first, then the mouse's buttons, then the pad's.
const FIRST_OF_PAD: u8 = KEY_COUNT + BUTTON_NAMES.len() as u8;

pub(crate) fn constants() -> impl Iterator<Item = (&'static str, u64)> {
    KEY_NAMES.iter().copied().zip(0..).chain(buttons()).chain(pad_buttons())
}

fn pad_buttons() -> impl Iterator<Item = (&'static str, u64)> {
    PAD.into_iter().map(|(name, _)| name).zip(0..)
}

fn buttons() -> impl Iterator<Item = (&'static str, u64)> {
    BUTTON_NAMES.into_iter().zip(0..).chain(BUTTON_ALIASES)
}

/// A key, a button of the mouse, or a button of the pad.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Control(u8);

impl Control {
    pub(crate) const COUNT: usize = FIRST_OF_PAD as usize + PAD.len();

    pub(crate) fn key(number: u64) -> Option<Self> {
        (number < KEY_COUNT.into()).then_some(Self(number as u8))
    }

    pub(crate) fn button(number: u64) -> Option<Self> {
        (number < BUTTON_NAMES.len() as u64).then(|| Self(KEY_COUNT + number as u8))
    }

    pub(crate) fn pad(number: u64) -> Option<Self> {
        (number < PAD.len() as u64).then(|| Self(FIRST_OF_PAD + number as u8))
    }

    /// From a constant's name in any letter case, such as `KEY_Space`, `MBTN_LEFT` or `PAD_A`. A
    /// key's may lack its `KEY_`.
    pub fn named(name: &str) -> Option<Self> {
        let is_key = |key: &&str| {
            key.eq_ignore_ascii_case(name) || key["KEY_".len()..].eq_ignore_ascii_case(name)
        };
        let number =
            |(known, number): (&str, u64)| known.eq_ignore_ascii_case(name).then_some(number);
        let key = KEY_NAMES.iter().position(is_key).and_then(|number| Self::key(number as u64));
        key.or_else(|| Self::button(buttons().find_map(number)?))
            .or_else(|| Self::pad(pad_buttons().find_map(number)?))
    }

    pub(crate) fn is_key(self) -> bool {
        self.0 < KEY_COUNT
    }

    pub(crate) fn is_of_pad(self) -> bool {
        self.0 >= FIRST_OF_PAD
    }

    /// The pad's button that this key presses on a US keyboard.
    pub fn usual_pad_button(self) -> Option<Self> {
        let name = KEY_NAMES.get(self.index())?;
        Self::pad(PAD.iter().position(|(_, keys)| keys.contains(name))? as u64)
    }

    #[cfg(all(feature = "window", not(target_os = "linux")))]
    pub(crate) fn of_minifb(key: minifb::Key) -> Option<Self> {
        Self::key(MINIFB_KEYS.iter().position(|&known| known == key)? as u64)
    }

    /// Its constant's name. Only a control that has one is ever pressed.
    pub fn name(self) -> &'static str {
        match self.0 {
            ..KEY_COUNT => KEY_NAMES[self.index()],
            KEY_COUNT..FIRST_OF_PAD => BUTTON_NAMES[usize::from(self.0 - KEY_COUNT)],
            FIRST_OF_PAD.. => PAD[usize::from(self.0 - FIRST_OF_PAD)].0,
        }
    }

    /// Its place among all [`Control::COUNT`].
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}
