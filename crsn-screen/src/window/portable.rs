//! The window on other systems than Linux, with keys and buttons as minifb reports them.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use minifb::{InputCallback, Key, MouseButton, WindowOptions};

use super::surface::{Place, Plan, Report, Surface};
use crate::controls::Control;
use crate::input::Action;

/// In the order of their numbers.
const BUTTONS: [MouseButton; 3] = [MouseButton::Left, MouseButton::Right, MouseButton::Middle];

pub(super) struct Native {
    surface: Surface,
    keys: KeyLog,
    has_focus: bool,
}

#[derive(Clone, Default)]
struct KeyLog(Rc<RefCell<Vec<Action>>>);

fn action(control: Control, is_down: bool) -> Action {
    if is_down { Action::Down(control) } else { Action::Up(control) }
}

impl InputCallback for KeyLog {
    fn add_char(&mut self, _code_point: u32) {}

    fn set_key_state(&mut self, key: Key, is_down: bool) {
        self.0.borrow_mut().extend(Control::of_minifb(key).map(|key| action(key, is_down)));
    }
}

impl Native {
    pub fn open(plan: Plan) -> Result<Self, String> {
        let mut surface = Surface::open(&plan, WindowOptions::default())?;
        let keys = KeyLog::default();
        surface.window.set_input_callback(Box::new(keys.clone()));
        // A window of another size might not fit there.
        if let Some(Place { corner: [x, y], .. }) = plan.place.filter(|old| old.size == plan.size) {
            surface.window.set_position(x as isize, y as isize);
        }
        Ok(Self { surface, keys, has_focus: false })
    }

    pub fn set_title(&mut self, title: String) {
        self.surface.window.set_title(&title);
    }

    pub fn update(&mut self, frame: Option<Arc<Vec<u32>>>) -> Report {
        let report = self.surface.update(frame.as_deref().map(Vec::as_slice));
        let window = &mut self.surface.window;
        let mut presses = self.keys.0.take();
        // A key that is released in another window sends this one nothing.
        let had_focus = std::mem::replace(&mut self.has_focus, window.is_active());
        if had_focus && !self.has_focus {
            presses.extend((0..).map_while(Control::key).map(Action::Up));
        }
        for (control, button) in (0..).map_while(Control::button).zip(BUTTONS) {
            presses.push(action(control, window.get_mouse_down(button)));
        }
        let (x, y) = window.get_position();
        let place = Place { corner: [x as i32, y as i32], size: self.surface.size };
        Report { presses, place: (!report.is_closed).then_some(place), ..report }
    }
}
