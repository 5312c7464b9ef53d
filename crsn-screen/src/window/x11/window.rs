//! One X11 window, as its own thread sees it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use minifb::{InputCallback, WindowOptions};
use x11_dl::xlib::Xlib;

use super::connection::Connection;
use super::events::{self, Event};
use super::held::Held;
use super::input_method::BuiltInInputMethod;
use super::server::{self, PixelFormat, Probe};
use super::{errors, layout};
use crate::input::Action;
use crate::size::Size;
use crate::window::surface::{Frame, Place, Plan, Report, Surface};

/// The alpha byte of a pixel that hides what is behind the window.
const OPAQUE: u32 = 0xff00_0000;

/// A window this near the middle of the desktop is taken to be where it opened, but for its frame.
const NEAR_THE_MIDDLE: i32 = 64;

pub(super) struct X11Window {
    library: Xlib,
    surface: Surface,
    /// At the latest update.
    size: Size,
    format: PixelFormat,
    held: Held,
    typed: Typed,
}

/// The text that Xlib's input method has made of the keys.
#[derive(Clone, Default)]
struct Typed(Rc<RefCell<Vec<Action>>>);

impl InputCallback for Typed {
    fn add_char(&mut self, code_point: u32) {
        self.0.borrow_mut().extend(match char::from_u32(code_point) {
            Some('\r') => Some(Action::Char('\n')),
            c => c.filter(|&c| c == '\u{8}' || !c.is_control()).map(Action::Char),
        });
    }
}

impl X11Window {
    pub fn open(plan: &Plan) -> Result<Self, String> {
        let library = server::load_library()?;
        let probe = Probe::connect(&library)?;
        let format = probe.pixel_format()?;
        // minifb gives this format only to a window with no frame.
        let is_argb = format == PixelFormat::Argb;
        let options =
            WindowOptions { transparency: is_argb, borderless: is_argb, ..Default::default() };
        // A key that goes down once the window is there is meant for it, so this comes first.
        let already_down = probe.keys_down();
        let mut surface = {
            let _choice = BuiltInInputMethod::choose(&library);
            probe.check_input_method()?;
            Surface::open(plan, options)?
        };
        let typed = Typed::default();
        surface.window.set_input_callback(Box::new(typed.clone()));

        let connection = Connection::of(&library, &surface.window).ok_or("it is not on X11")?;
        connection.listen();
        if is_argb {
            connection.ask_for_frame();
        }
        let desktop = connection.desktop_size();
        if let Some(corner) = plan.place.and_then(|old| corner_after(old, plan.size, desktop)) {
            connection.move_to(corner);
        }
        let held = Held::new(already_down, connection.has_focus());
        drop(probe);
        Ok(Self { library, surface, size: plan.size, format, held, typed })
    }

    pub fn set_title(&mut self, title: &str) {
        self.surface.window.set_title(title);
    }

    pub fn update(&mut self, mut frame: Option<Frame>) -> Report {
        if let Some(Frame { pixels, .. }) = &mut frame
            && self.format == PixelFormat::Argb
        {
            *pixels = Arc::new(pixels.iter().map(|pixel| pixel | OPAQUE).collect());
        }
        let mut report = self.surface.update(frame);
        let events = events::take();
        if let Some(connection) = Connection::of(&self.library, &self.surface.window) {
            report.actions =
                self.held.follow(&events, |key, group| layout::reading(&connection, key, group));
            // minifb may lag a poll behind the events that have been heard.
            let size = self.surface.size();
            let is_resized = std::mem::replace(&mut self.size, size) != size;
            if is_resized || events.iter().any(|event| matches!(event, Event::MovedOrResized)) {
                report.place = connection.corner().map(|corner| Place { corner, size });
            }
        }
        report.actions.extend(self.typed.0.take());
        report.is_closed |= errors::is_window_destroyed();
        report
    }
}

/// Where a window of this size goes when it follows another. `None` leaves it in the middle.
fn corner_after(old: Place, size: Size, desktop: [i32; 2]) -> Option<[i32; 2]> {
    if old.size == size {
        return Some(old.corner);
    }
    let room = |size: Size| [desktop[0] - size.width as i32, desktop[1] - size.height as i32];
    let was_in_the_middle =
        (0..2).all(|axis| (old.corner[axis] - room(old.size)[axis] / 2).abs() <= NEAR_THE_MIDDLE);
    // A window that has grown is kept from reaching past the desktop's far edges.
    let corner = [0, 1].map(|axis| old.corner[axis].min(room(size)[axis].max(0)));
    (!was_in_the_middle).then_some(corner)
}
