//! The window on X11. minifb makes and paints it, and these modules work beside minifb where it
//! would crash or lose input.
//!
//! - Before it opens, `server` and `input_method` see to it that minifb will succeed.
//! - `events` listens on its `connection`, `held` makes presses of that, and `layout` names keys.
//! - `errors` keeps Xlib from ending the process, for which `thread` gives each `window` a thread.

mod connection;
mod errors;
mod events;
mod held;
mod input_method;
mod layout;
mod server;
mod thread;
mod window;

pub(super) use thread::Native;
