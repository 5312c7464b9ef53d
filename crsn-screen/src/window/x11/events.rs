//! Hearing a window's events in their order, as Xlib decodes them.
//!
//! minifb takes the events off the connection, and passes on too little: no key that it has no name
//! for, and only the latest state of the buttons and of the focus. But Xlib lets us stand in for
//! its decoder, and so see each event before minifb does.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ffi::{c_char, c_int, c_long, c_uint};
use std::sync::OnceLock;

use x11_dl::xlib::{self, Display, XEvent, Xlib, xEvent};

use super::layout::{Group, Keycode};

/// What the window has to select. It includes all that minifb selects.
pub(super) const MASK: c_long = xlib::KeyPressMask
    | xlib::KeyReleaseMask
    | xlib::ButtonPressMask
    | xlib::ButtonReleaseMask
    | xlib::FocusChangeMask
    | xlib::EnterWindowMask
    | xlib::LeaveWindowMask
    | xlib::KeymapStateMask
    | xlib::StructureNotifyMask;

const KINDS: [c_int; 11] = [
    xlib::KeyPress,
    xlib::KeyRelease,
    xlib::ButtonPress,
    xlib::ButtonRelease,
    xlib::FocusIn,
    xlib::FocusOut,
    xlib::EnterNotify,
    xlib::LeaveNotify,
    xlib::KeymapNotify,
    xlib::UnmapNotify,
    xlib::ConfigureNotify,
];

#[derive(Clone, Copy)]
pub(super) enum Event {
    KeyDown(Keycode, Group),
    KeyUp(Keycode),
    ButtonDown(c_uint),
    ButtonUp(c_uint),
    /// The window has been given the focus, or has lost it.
    Focus(bool),
    /// Keys have started or stopped coming for another reason. With no window manager, they go to
    /// whichever window the pointer is in.
    PointerFocus(bool),
    /// Follows each gain of the focus, and each entry of the pointer.
    KeysDown(KeySet),
    Hidden,
    MovedOrResized,
}

/// A bit for each keycode.
#[derive(Clone, Copy, Default)]
pub(super) struct KeySet(pub [c_char; 32]);

impl KeySet {
    pub fn iter(self) -> impl Iterator<Item = Keycode> {
        Keycode::all().filter(move |&key| self.contains(key))
    }

    pub fn contains(self, Keycode(code): Keycode) -> bool {
        self.0[usize::from(code / 8)] >> (code % 8) & 1 == 1
    }
}

type Decoder = unsafe extern "C" fn(*mut Display, *mut XEvent, *mut xEvent) -> c_int;

/// Xlib's own. It is one function for all connections and all core events.
static DECODER: OnceLock<Decoder> = OnceLock::new();

thread_local! {
    /// A decoder is given nothing of ours. But each window has its own thread.
    static HEARD: RefCell<Vec<Event>> = const { RefCell::new(Vec::new()) };
}

/// # Safety
/// The connection must be open, and used by this thread alone.
pub(super) unsafe fn listen(library: &Xlib, connection: *mut Display) {
    for kind in KINDS {
        // SAFETY: the caller vouches for the connection.
        let usual = unsafe { (library.XESetWireToEvent)(connection, kind, Some(decode_and_note)) };
        if let Some(usual) = usual {
            DECODER.get_or_init(|| usual);
        }
    }
}

/// What this thread has heard since the previous call.
pub(super) fn take() -> Vec<Event> {
    HEARD.take()
}

/// # Safety
/// Only Xlib may call it.
unsafe extern "C" fn decode_and_note(
    connection: *mut Display,
    event: *mut XEvent,
    wire: *mut xEvent,
) -> c_int {
    // SAFETY: these are the arguments that Xlib would have given its own decoder.
    let is_decoded = DECODER.get().map_or(0, |decode| unsafe { decode(connection, event, wire) });
    if is_decoded != 0 {
        // SAFETY: the decoder has just filled it in.
        let heard = unsafe { translate(event) };
        HEARD.with_borrow_mut(|events| events.extend(heard));
    }
    is_decoded
}

/// # Safety
/// The event's type, and the member of the union that goes with it, must be filled in.
unsafe fn translate(event: *const XEvent) -> Option<Event> {
    // SAFETY: each arm reads only the member for its type.
    unsafe {
        let kind = (*event).type_;
        Some(match kind {
            xlib::KeyPress => Event::KeyDown(
                Keycode((*event).key.keycode as u8),
                Group::in_state((*event).key.state),
            ),
            xlib::KeyRelease => Event::KeyUp(Keycode((*event).key.keycode as u8)),
            xlib::ButtonPress => Event::ButtonDown((*event).button.button),
            xlib::ButtonRelease => Event::ButtonUp((*event).button.button),
            xlib::FocusIn | xlib::FocusOut => match (*event).focus_change.detail {
                xlib::NotifyPointer => Event::PointerFocus(kind == xlib::FocusIn),
                _ => Event::Focus(kind == xlib::FocusIn),
            },
            xlib::EnterNotify => Event::PointerFocus((*event).crossing.focus != 0),
            xlib::LeaveNotify => Event::PointerFocus(false),
            xlib::KeymapNotify => {
                // The first byte would be for keycodes that do not exist, and is left unwritten.
                let byte = |at| if at == 0 { 0 } else { (*event).keymap.key_vector[at] };
                Event::KeysDown(KeySet(std::array::from_fn(byte)))
            }
            xlib::UnmapNotify => Event::Hidden,
            xlib::ConfigureNotify => Event::MovedOrResized,
            _ => return None,
        })
    }
}
