//! What every system's window does through minifb alone, and the terms in which it is spoken to.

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

/// What has happened to a window since its previous update.
#[derive(Default)]
pub(super) struct Report {
    /// Presses and releases in their order, as a state of each key would miss a short tap.
    pub presses: Vec<Action>,
    /// In the window's own pixels.
    pub mouse: Option<[usize; 2]>,
    /// `None` if it has not moved.
    pub place: Option<Place>,
    pub is_closed: bool,
}

pub(super) struct Surface {
    pub window: minifb::Window,
    pub size: Size,
}

impl Surface {
    pub fn open(plan: &Plan, options: WindowOptions) -> Result<Self, String> {
        // Should the window be resized, this mode keeps the mouse on the pixel that it points at.
        let options = WindowOptions { scale_mode: ScaleMode::UpperLeft, ..options };
        let opened = minifb::Window::new(&plan.title, plan.size.width, plan.size.height, options);
        let mut window = opened.map_err(|error| match error {
            minifb::Error::WindowCreate(reason) => reason,
            error => error.to_string(),
        })?;
        // Its limiter drifts; the machine keeps the deadlines.
        window.set_target_fps(0);
        Ok(Self { window, size: plan.size })
    }

    /// Paints the frame, if there is one, and lets minifb read the system's events.
    pub fn update(&mut self, frame: Option<&[u32]>) -> Report {
        let Size { width, height } = self.size;
        match frame {
            Some(frame) => self
                .window
                .update_with_buffer(frame, width, height)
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
