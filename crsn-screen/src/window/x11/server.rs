//! Finding out, before minifb is asked, whether it can open a window on this X server.
//!
//! minifb frees memory twice when it gives up half way, as it does for pixels that are not 32 bits
//! wide and for an input method that does not answer. So it must not be allowed to try.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};
use std::slice;

use x11_dl::xcursor::Xcursor;
use x11_dl::xlib::{self, Display, Visual, Xlib};

use super::errors;
use super::events::KeySet;

/// One of the server's ways to hold pixels that suits minifb, which sends ours as they are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PixelFormat {
    /// The desktop's own.
    Rgb,
    /// That of see-through windows. The server converts it for a desktop of 16 or 30 bits.
    Argb,
}

/// Loads Xlib, and readies it for the calling thread.
pub(super) fn load_library() -> Result<Xlib, String> {
    let library = Xlib::open().map_err(|_| "the library libX11 is not installed")?;
    Xcursor::open().map_err(|_| "the library libXcursor is not installed")?;
    // SAFETY: this has to be the first call to Xlib, and it may be repeated.
    if unsafe { (library.XInitThreads)() } == 0 {
        return Err("libX11 was built without threads".into());
    }
    errors::install_handlers(&library);
    Ok(library)
}

/// A connection for asking questions. Keep it until the window has its own, as a server may start
/// afresh when its last client leaves.
pub(super) struct Probe<'a> {
    library: &'a Xlib,
    connection: NonNull<Display>,
}

impl<'a> Probe<'a> {
    pub fn connect(library: &'a Xlib) -> Result<Self, String> {
        // SAFETY: a null name stands for `DISPLAY`.
        let connection = NonNull::new(unsafe { (library.XOpenDisplay)(ptr::null()) });
        Ok(Self { library, connection: connection.ok_or("there is no display")? })
    }

    pub fn pixel_format(&self) -> Result<PixelFormat, String> {
        let library = self.library;
        let connection = self.connection.as_ptr();
        // SAFETY: the connection is open, and owns its visuals. A match fills in `found`.
        unsafe {
            let screen = (library.XDefaultScreen)(connection);
            let depth = (library.XDefaultDepth)(connection, screen);
            if depth == 24 && self.suits(&*(library.XDefaultVisual)(connection, screen), depth) {
                return Ok(PixelFormat::Rgb);
            }
            let mut found = MaybeUninit::uninit();
            let class = xlib::TrueColor;
            if (library.XMatchVisualInfo)(connection, screen, 32, class, found.as_mut_ptr()) != 0
                && self.suits(&*found.assume_init().visual, 32)
            {
                return Ok(PixelFormat::Argb);
            }
            Err(format!("this display of {depth} bits has no 32-bit true colour"))
        }
    }

    fn suits(&self, visual: &Visual, depth: c_int) -> bool {
        visual.class == xlib::TrueColor
            && [visual.red_mask, visual.green_mask, visual.blue_mask] == [0xff_0000, 0xff00, 0xff]
            && self.bits_per_pixel(depth) == Some(32)
    }

    fn bits_per_pixel(&self, depth: c_int) -> Option<c_int> {
        let mut count = 0;
        // SAFETY: the connection is open. The list has `count` items, and is not used once freed.
        unsafe {
            let list = (self.library.XListPixmapFormats)(self.connection.as_ptr(), &mut count);
            let formats = slice::from_raw_parts(NonNull::new(list)?.as_ptr(), count as usize);
            let format = formats.iter().find(|format| format.depth == depth).copied();
            (self.library.XFree)(list.cast());
            format.map(|format| format.bits_per_pixel)
        }
    }

    pub fn keys_down(&self) -> KeySet {
        let mut keys = KeySet::default();
        // SAFETY: the connection is open, and Xlib writes 32 bytes.
        unsafe { (self.library.XQueryKeymap)(self.connection.as_ptr(), keys.0.as_mut_ptr()) };
        keys
    }

    /// Opens the input method just as minifb will.
    pub fn check_input_method(&self) -> Result<(), String> {
        let connection = self.connection.as_ptr();
        // SAFETY: the connection is open, and the other arguments may be null.
        unsafe {
            (self.library.XSetLocaleModifiers)(c"".as_ptr());
            let method = (self.library.XOpenIM)(
                connection,
                ptr::null_mut(),
                ptr::null_mut(),
                ptr::null_mut(),
            );
            if method.is_null() {
                return Err("libX11 cannot read its locale files, which it needs for keys".into());
            }
            (self.library.XCloseIM)(method);
        }
        Ok(())
    }
}

impl Drop for Probe<'_> {
    fn drop(&mut self) {
        // SAFETY: the connection is open, and nothing else has it.
        unsafe { (self.library.XCloseDisplay)(self.connection.as_ptr()) };
    }
}
