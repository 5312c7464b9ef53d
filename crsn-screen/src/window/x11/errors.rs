//! Xlib's two error handlers, which by default both end the process.
//!
//! They are shared by the whole process, and an embedder may use Xlib too. So ours act only on a
//! window's thread, and pass anything else to the handlers that were there before.
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::sync::OnceLock;

use x11_dl::xlib::{self, Display, XErrorEvent, Xlib};

struct Handlers {
    refused: Option<unsafe extern "C" fn(*mut Display, *mut XErrorEvent) -> c_int>,
    lost: Option<unsafe extern "C" fn(*mut Display) -> c_int>,
}

static PREVIOUS: OnceLock<Handlers> = OnceLock::new();

thread_local! {
    /// Only a window's thread has this.
    static ON_LOST: RefCell<Option<Box<dyn Fn()>>> = const { RefCell::new(None) };
    static IS_DESTROYED: Cell<bool> = const { Cell::new(false) };
}

/// Makes this a window's thread. If a connection breaks, it calls `report` and then stops for good.
pub(super) fn on_lost_connection(report: impl Fn() + 'static) {
    ON_LOST.set(Some(Box::new(report)));
}

pub(super) fn install_handlers(library: &Xlib) {
    // SAFETY: both functions have the types that Xlib expects, and live as long as the process.
    PREVIOUS.get_or_init(|| unsafe {
        Handlers {
            refused: (library.XSetErrorHandler)(Some(request_refused)),
            lost: (library.XSetIOErrorHandler)(Some(connection_lost)),
        }
    });
}

/// Whether the server has said that this thread's window is no more.
pub(super) fn is_window_destroyed() -> bool {
    IS_DESTROYED.get()
}

fn is_window_thread() -> bool {
    ON_LOST.try_with(|report| report.borrow().is_some()).unwrap_or(false)
}

/// # Safety
/// Only Xlib may call it.
unsafe extern "C" fn request_refused(connection: *mut Display, error: *mut XErrorEvent) -> c_int {
    if !is_window_thread() {
        let previous = PREVIOUS.get().and_then(|handlers| handlers.refused);
        // SAFETY: these are the arguments that Xlib would have given it.
        return previous.map_or(0, |handle| unsafe { handle(connection, error) });
    }
    // SAFETY: Xlib passes an event that is filled in.
    let code = unsafe { (*error).error_code };
    // The thread names no window but its own and the root. Other refusals lose one request at most.
    if matches!(code, xlib::BadWindow | xlib::BadDrawable) {
        IS_DESTROYED.set(true);
    }
    0
}

/// # Safety
/// Only Xlib may call it.
unsafe extern "C" fn connection_lost(connection: *mut Display) -> c_int {
    if !is_window_thread() {
        let previous = PREVIOUS.get().and_then(|handlers| handlers.lost);
        // SAFETY: this is the argument that Xlib would have given it.
        return previous.map_or(0, |handle| unsafe { handle(connection) });
    }
    ON_LOST.with_borrow(|report| report.iter().for_each(|report| report()));
    loop {
        std::thread::park();
    }
}
