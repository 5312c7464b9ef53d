//! Every press and release of a mouse button, on X11.
//!
//! minifb keeps one bool a button and has no callback for them, so it loses a click that falls
//! between two updates, as a touchpad's tap can. Xlib lets us see each event as it is decoded.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ffi::c_int;
use std::sync::OnceLock;

use raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
use x11_dl::xlib::{self, Display, XEvent, Xlib, xEvent};

use crate::controls::Control;

type Decoder = unsafe extern "C" fn(*mut Display, *mut XEvent, *mut xEvent) -> c_int;

/// Xlib's own. It is one function for all connections and all core events.
static DECODER: OnceLock<Decoder> = OnceLock::new();

thread_local! {
    /// A decoder is given nothing of ours. A window stays on its thread, and has a connection of its own.
    static CHANGES: RefCell<Vec<Change>> = const { RefCell::new(Vec::new()) };
}

struct Change {
    connection: usize,
    button: Control,
    is_down: bool,
}

/// The clicks in one window.
pub(super) struct Clicks {
    connection: usize,
}

impl Clicks {
    pub fn watch(window: &minifb::Window) -> Option<Self> {
        let RawDisplayHandle::Xlib(handle) = window.display_handle().ok()?.as_raw() else {
            return None;
        };
        let (connection, library) =
            (handle.display?.as_ptr().cast::<Display>(), Xlib::open().ok()?);
        for kind in [xlib::ButtonPress, xlib::ButtonRelease] {
            // SAFETY: the connection is open while its window lives, and only this thread uses it.
            let usual =
                unsafe { (library.XESetWireToEvent)(connection, kind, Some(decode_and_note)) }?;
            DECODER.get_or_init(|| usual);
        }
        Some(Self { connection: connection.addr() })
    }

    /// Each button that has changed since the last time, and whether it went down, in order.
    pub fn take(&self) -> Vec<(Control, bool)> {
        CHANGES.with_borrow_mut(|changes| {
            let ours = changes.extract_if(.., |change| change.connection == self.connection);
            ours.map(|change| (change.button, change.is_down)).collect()
        })
    }
}

/// # Safety
/// Only Xlib may call it, for a button's event.
unsafe extern "C" fn decode_and_note(
    connection: *mut Display,
    event: *mut XEvent,
    wire: *mut xEvent,
) -> c_int {
    // SAFETY: these are the arguments that Xlib would have given its own decoder.
    let is_decoded = DECODER.get().map_or(0, |decode| unsafe { decode(connection, event, wire) });
    if is_decoded != 0 {
        // SAFETY: the decoder has just filled in a button's event.
        let event = unsafe { (*event).button };
        let number = [xlib::Button1, xlib::Button3, xlib::Button2]
            .into_iter()
            .zip(0..)
            .find(|it| it.0 == event.button);
        let change = number.and_then(|(_, number)| Control::button(number)).map(|button| Change {
            connection: connection.addr(),
            button,
            is_down: event.type_ == xlib::ButtonPress,
        });
        // A window that is closed while its thread ends has no one to tell.
        let _ = CHANGES.try_with(|changes| changes.borrow_mut().extend(change));
    }
    is_decoded
}
