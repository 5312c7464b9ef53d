//! Making Xlib use its own input method, which knows dead keys, in place of one such as IBus.
//!
//! An outside one may be absent, may end while the window is open, and keeps keys for itself.
//! minifb has Xlib take the choice from the environment, so there is no other place to make it.
#![allow(unsafe_code)]

use std::env;
use std::ffi::OsString;
use std::sync::{Mutex, MutexGuard, PoisonError};

const VARIABLE: &str = "XMODIFIERS";

/// The choice holds while this lives. After that, child processes inherit the user's own again.
pub(super) struct BuiltInInputMethod {
    users_choice: Option<OsString>,
    _one_at_a_time: MutexGuard<'static, ()>,
}

impl BuiltInInputMethod {
    pub fn choose() -> Self {
        static CHOOSING: Mutex<()> = Mutex::new(());
        let guard = CHOOSING.lock().unwrap_or_else(PoisonError::into_inner);
        let users_choice = env::var_os(VARIABLE);
        if users_choice.is_some() {
            // SAFETY: Rust's own readers of the environment take a lock. For those in C, the
            // variable exists already, so the table does not move: one pointer in it changes.
            unsafe { env::set_var(VARIABLE, "@im=none") };
        }
        Self { users_choice, _one_at_a_time: guard }
    }
}

impl Drop for BuiltInInputMethod {
    fn drop(&mut self) {
        if let Some(choice) = &self.users_choice {
            // SAFETY: as in `choose`.
            unsafe { env::set_var(VARIABLE, choice) };
        }
    }
}
