//! The window on other systems than Linux, with keys and buttons as minifb reports them.

use std::cell::RefCell;
use std::rc::Rc;

use minifb::{InputCallback, Key, MouseButton, WindowOptions};

use super::surface::{Frame, Place, Plan, Report, Surface};
use crate::controls::Control;
use crate::input::Action;

/// In the order of their numbers.
const BUTTONS: [MouseButton; 3] = [MouseButton::Left, MouseButton::Right, MouseButton::Middle];

/// What minifb reports for one notch of the wheel.
const NOTCH: f32 = if cfg!(windows) { 12.0 } else { 1.0 };

/// macOS types its arrows and function keys as these characters.
const FUNCTION_KEYS: std::ops::RangeInclusive<char> = '\u{f700}'..='\u{f8ff}';

pub(super) struct Native {
    surface: Surface,
    keys: KeyLog,
    has_focus: bool,
    /// The part of a notch that a touchpad has scrolled.
    scrolled: f32,
}

#[derive(Clone, Default)]
struct KeyLog(Rc<RefCell<Vec<Action>>>);

fn action(control: Control, is_down: bool) -> Action {
    if is_down { Action::Down(control) } else { Action::Up(control) }
}

impl InputCallback for KeyLog {
    fn add_char(&mut self, code_point: u32) {
        let c =
            char::from_u32(code_point).filter(|c| !c.is_control() && !FUNCTION_KEYS.contains(c));
        self.0.borrow_mut().extend(c.map(Action::Char));
    }

    fn set_key_state(&mut self, key: Key, is_down: bool) {
        let mut log = self.0.borrow_mut();
        log.extend(Control::of_minifb(key).map(|key| action(key, is_down)));
        // Not every system sends these two as characters.
        match key {
            Key::Backspace if is_down => log.push(Action::Char('\u{8}')),
            Key::Enter | Key::NumPadEnter if is_down => log.push(Action::Char('\n')),
            _ => {}
        }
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
        Ok(Self { surface, keys, has_focus: false, scrolled: 0.0 })
    }

    pub fn set_title(&mut self, title: String) {
        self.surface.window.set_title(&title);
    }

    pub fn update(&mut self, frame: Option<Frame>) -> Report {
        let report = self.surface.update(frame);
        let window = &mut self.surface.window;
        let mut actions = self.keys.0.take();
        // A key that is released in another window sends this one nothing.
        let had_focus = std::mem::replace(&mut self.has_focus, window.is_active());
        if had_focus && !self.has_focus {
            actions.extend((0..).map_while(Control::key).map(Action::Up));
        }
        for (control, button) in (0..).map_while(Control::button).zip(BUTTONS) {
            actions.push(action(control, window.get_mouse_down(button)));
        }
        self.scrolled += window.get_scroll_wheel().map_or(0.0, |(_, up)| up / NOTCH);
        actions.push(Action::Wheel(self.scrolled as i32));
        self.scrolled = self.scrolled.fract();
        let (x, y) = window.get_position();
        let place = Place { corner: [x as i32, y as i32], size: self.surface.size() };
        Report { actions, place: (!report.is_closed).then_some(place), ..report }
    }
}
