//! The displays that show nothing.

use std::time::{Duration, Instant};

use crsn::HookError;

use crate::display::Display;
use crate::size::Size;

/// On this target, `Instant::now` panics.
const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

#[derive(Default)]
pub(crate) struct Headless {
    opened: Option<Instant>,
}

impl Display for Headless {
    fn open(&mut self, _size: Size, _title: &str) -> Result<(), HookError> {
        if HAS_CLOCK {
            self.opened.get_or_insert_with(Instant::now);
        }
        Ok(())
    }

    fn show(&mut self, _size: Size, _pixels: &[u32]) {}

    fn is_live(&self) -> bool {
        false
    }

    fn real_time(&self) -> Option<Duration> {
        self.opened.map(|opened| opened.elapsed())
    }
}

/// Stands for the window in a build that has none.
#[cfg(not(feature = "window"))]
pub(crate) struct NoWindow;

#[cfg(not(feature = "window"))]
impl Display for NoWindow {
    fn open(&mut self, _size: Size, _title: &str) -> Result<(), HookError> {
        Err("cannot open a window: this build lacks the `window` feature; \
             --headless runs without one"
            .into())
    }

    fn show(&mut self, _size: Size, _pixels: &[u32]) {}
}
