//! Where frames go and input comes from.

use crsn::extension::Canvas;

use crate::Size;
use crate::input::Action;

pub(super) trait Display {
    /// Makes it this size, and black. The error is a fault's message.
    fn open(&mut self, size: Size, title: &str) -> Result<(), String>;

    fn set_title(&mut self, _title: &str) {}

    fn show(&mut self, _canvas: &Canvas) {}

    /// Whether it needs [`Display::pump`] called during a wait.
    fn is_live(&self) -> bool {
        false
    }

    /// Deals with the system's events.
    fn pump(&mut self) {}

    fn was_closed(&self) -> bool {
        false
    }

    /// What the person has done since the previous call.
    fn take_actions(&mut self) -> Vec<Action> {
        Vec::new()
    }
}

pub(super) struct Headless;

impl Display for Headless {
    fn open(&mut self, _size: Size, _title: &str) -> Result<(), String> {
        Ok(())
    }
}

/// Stands for the window in a build that has none.
#[cfg(not(feature = "window"))]
pub(super) struct NoWindow;

#[cfg(not(feature = "window"))]
impl Display for NoWindow {
    fn open(&mut self, _size: Size, _title: &str) -> Result<(), String> {
        Err("cannot open a window: this build lacks the `window` feature; --headless runs without one".into())
    }
}
