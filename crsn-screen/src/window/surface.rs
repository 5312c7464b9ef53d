//! What every system's window does through minifb alone, and the terms in which it is spoken to.

use std::sync::Arc;

use minifb::{MouseMode, ScaleMode, WindowOptions};

use crate::input::Action;
use crate::size::Size;

/// Where a window is on the desktop.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub corner: [i32; 2],
    pub size: Size,
}

/// A window to be opened.
pub(super) struct Plan {
    pub title: String,
    pub size: Size,
    /// That of the window which it follows.
    pub place: Option<Place>,
}

/// A picture for the whole window, which may have been resized since.
pub(super) struct Frame {
    pub size: Size,
    pub pixels: Arc<Vec<u32>>,
}

/// What has happened to a window since its previous update.
#[derive(Default)]
pub(super) struct Report {
    /// Presses, releases and the like in their order, as a state of each key would miss a tap.
    pub actions: Vec<Action>,
    /// In the window's own pixels.
    pub mouse: Option<[usize; 2]>,
    /// `None` if it has been neither moved nor resized.
    pub place: Option<Place>,
    pub is_closed: bool,
}

pub(super) struct Surface {
    pub window: minifb::Window,
}

impl Surface {
    pub fn open(plan: &Plan, options: WindowOptions) -> Result<Self, String> {
        // Frames come fitted to the window, so minifb is to copy them as they are.
        let options = WindowOptions { resize: true, scale_mode: ScaleMode::UpperLeft, ..options };
        let opened = minifb::Window::new(&plan.title, plan.size.width, plan.size.height, options);
        let mut window = opened.map_err(|error| match error {
            minifb::Error::WindowCreate(reason) => reason,
            error => error.to_string(),
        })?;
        // Its limiter drifts; the machine keeps the deadlines.
        window.set_target_fps(0);
        Ok(Self { window })
    }

    /// As much of the window as is ever painted. A minimised one may have no pixels at all.
    pub fn size(&self) -> Size {
        let sides = <[usize; 2]>::from(self.window.get_size());
        let [width, height] = sides.map(|side| side.clamp(1, Size::MAX_SIDE));
        Size { width, height }
    }

    /// Paints the frame, if there is one, and lets minifb read the system's events.
    pub fn update(&mut self, frame: Option<Frame>) -> Report {
        match frame {
            Some(Frame { size, pixels }) => self
                .window
                .update_with_buffer(&pixels, size.width, size.height)
                .unwrap_or_else(|error| log::warn!("a frame was not shown: {error}")),
            None => self.window.update(),
        }
        let mouse = self.window.get_mouse_pos(MouseMode::Discard);
        Report {
            mouse: mouse.map(|(x, y)| [x as usize, y as usize]),
            is_closed: !self.window.is_open(),
            ..Report::default()
        }
    }
}
