//! Making Xlib use its own input method, which knows dead keys, in place of one such as IBus.
//!
//! An outside one may be absent, may end while the window is open, and keeps keys for itself.
//! minifb has Xlib take the choice from the environment, so there is no other place to make it.
//!
//! What dead keys make depends on the C locale at that moment. A Rust program stays in `C`, in
//! which they make only Latin-1.
#![allow(unsafe_code)]

use std::env;
use std::ffi::{CStr, CString, OsString};
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use x11_dl::xlib::Xlib;

const VARIABLE: &str = "XMODIFIERS";

/// The choice holds while this lives. After that, child processes inherit the user's own again.
pub(super) struct BuiltInInputMethod {
    users_choice: Option<OsString>,
    former_locale: Option<CString>,
    _one_at_a_time: MutexGuard<'static, ()>,
}

impl BuiltInInputMethod {
    pub fn choose(library: &Xlib) -> Self {
        static CHOOSING: Mutex<()> = Mutex::new(());
        let guard = CHOOSING.lock().unwrap_or_else(PoisonError::into_inner);
        let users_choice = env::var_os(VARIABLE);
        if users_choice.is_some() {
            // SAFETY: Rust's own readers of the environment take a lock. For those in C, the
            // variable exists already, so the table does not move: one pointer in it changes.
            unsafe { env::set_var(VARIABLE, "@im=none") };
        }
        let former_locale = set_locale(None);
        choose_unicode_locale(library);
        Self { users_choice, former_locale, _one_at_a_time: guard }
    }
}

impl Drop for BuiltInInputMethod {
    fn drop(&mut self) {
        set_locale(self.former_locale.as_deref());
        if let Some(choice) = &self.users_choice {
            // SAFETY: as in `choose`.
            unsafe { env::set_var(VARIABLE, choice) };
        }
    }
}

/// The user's own comes first, as a few languages have their own rules for dead keys.
fn choose_unicode_locale(library: &Xlib) {
    let is_unicode = |name: CString| name.to_string_lossy().to_lowercase().contains(".utf");
    // SAFETY: it has no arguments, and needs no connection.
    let suits_xlib = || unsafe { (library.XSupportsLocale)() } != 0;
    for locale in [c"", c"C.UTF-8", c"en_US.UTF-8"] {
        if set_locale(Some(locale)).is_some_and(is_unicode) && suits_xlib() {
            return;
        }
    }
    set_locale(Some(c"C"));
}

/// Sets the locale of characters, if one is given, and tells what it then is. `None` is a refusal.
fn set_locale(locale: Option<&CStr>) -> Option<CString> {
    // SAFETY: the name ends in a NUL, and the answer is copied before the next call. Rust's library
    // never calls this, and our own calls are one at a time.
    unsafe {
        let name = libc::setlocale(libc::LC_CTYPE, locale.map_or(ptr::null(), CStr::as_ptr));
        (!name.is_null()).then(|| CStr::from_ptr(name).into())
    }
}
