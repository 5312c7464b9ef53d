//! Safe calls to Xlib about a window that minifb has made, on minifb's own connection.
#![allow(unsafe_code)]

use std::ffi::c_int;

use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use x11_dl::xlib::{self, Display, XSizeHints, Xlib};

use super::events;
use super::layout::{Group, Keycode, Keymap, Keysym, Level};

/// It borrows the window, which keeps the connection open and on this thread.
pub(super) struct Connection<'a> {
    library: &'a Xlib,
    display: *mut Display,
    screen: c_int,
    window: xlib::Window,
}

impl<'a> Connection<'a> {
    /// `None` if another crate has turned on minifb's Wayland windows, and this is one.
    pub fn of(library: &'a Xlib, window: &'a minifb::Window) -> Option<Self> {
        match (window.display_handle().ok()?.as_raw(), window.window_handle().ok()?.as_raw()) {
            (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) => Some(Self {
                library,
                display: display.display?.as_ptr().cast(),
                screen: display.screen,
                window: window.window,
            }),
            _ => None,
        }
    }

    /// Starts [`events::take`].
    pub fn listen(&self) {
        // SAFETY: the connection is open, and only this thread has it.
        unsafe {
            events::listen(self.library, self.display);
            (self.library.XSelectInput)(self.display, self.window, events::MASK);
        }
    }

    pub fn has_focus(&self) -> bool {
        let mut focused = 0;
        // SAFETY: the connection is open.
        unsafe { (self.library.XGetInputFocus)(self.display, &mut focused, &mut 0) };
        focused == self.window
    }

    pub fn desktop_size(&self) -> [i32; 2] {
        // SAFETY: the connection is open, and has this screen.
        [self.library.XDisplayWidth, self.library.XDisplayHeight]
            .map(|side| unsafe { side(self.display, self.screen) })
    }

    /// The top left of the picture, on the desktop. minifb's answer counts an offset twice.
    pub fn corner(&self) -> Option<[i32; 2]> {
        let mut corner = [0; 2];
        let [x, y] = &mut corner;
        // SAFETY: the connection is open, and has this screen.
        let is_known = unsafe {
            let root = (self.library.XRootWindow)(self.display, self.screen);
            let translate = self.library.XTranslateCoordinates;
            translate(self.display, self.window, root, 0, 0, x, y, &mut 0)
        };
        (is_known != 0).then_some(corner)
    }

    /// Puts [`Connection::corner`] here.
    pub fn move_to(&self, [x, y]: [i32; 2]) {
        // SAFETY: the hints are plain numbers, for which zero is valid. The connection is open.
        unsafe {
            let mut hints = XSizeHints {
                flags: xlib::USPosition | xlib::PWinGravity,
                x,
                y,
                // Otherwise the frame's corner is put there, and each new window is a bit lower.
                win_gravity: xlib::StaticGravity,
                ..std::mem::zeroed()
            };
            (self.library.XSetWMNormalHints)(self.display, self.window, &mut hints);
            (self.library.XMoveWindow)(self.display, self.window, x, y);
        }
    }

    /// Takes back minifb's request for a window with no frame.
    pub fn ask_for_frame(&self) {
        // SAFETY: the connection is open, and the name ends in a NUL.
        unsafe {
            let hints = (self.library.XInternAtom)(self.display, c"_MOTIF_WM_HINTS".as_ptr(), 0);
            (self.library.XDeleteProperty)(self.display, self.window, hints);
        }
    }
}

/// Xlib keeps a copy of the table, and fetches it again when the server says that it has changed.
impl Keymap for Connection<'_> {
    fn keysym(&self, Keycode(code): Keycode, Group(group): Group, level: Level) -> Option<Keysym> {
        let look_up = self.library.XkbKeycodeToKeysym;
        // SAFETY: the connection is open, and Xlib checks the three numbers.
        let keysym = unsafe { look_up(self.display, code, group.into(), level as c_int) };
        Keysym::try_from(keysym).ok().filter(|&keysym| keysym != 0)
    }
}
