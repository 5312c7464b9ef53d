//! Which keys and buttons are held, from a window's events.
//!
//! A window hears of keys only while it has the keyboard. So all are released when it loses that,
//! and when it gets it back, the server's list of the keys that are down puts the state right.

use std::ffi::c_uint;

use x11_dl::xlib;

use super::events::{Event, KeySet};
use super::layout::{Group, Keycode, Reading};
use crate::controls::Control;
use crate::input::Action;

/// In the order of the program's numbers: left, right and middle.
const BUTTONS: [c_uint; 3] = [xlib::Button1, xlib::Button3, xlib::Button2];

/// To X11, each notch of the wheel is a click.
const WHEEL_UP: c_uint = xlib::Button4;
const WHEEL_DOWN: c_uint = xlib::Button5;

pub(super) struct Held {
    /// Each with what it was pressed as, since the layout may change before it is released.
    keys: Vec<(Keycode, Control)>,
    /// Keys that have been down since before the window opened, such as the Enter that started the
    /// program. They were not meant for it.
    leftovers: Vec<Keycode>,
    /// Keys that were held when the keyboard was lost. Their release waits for the end of the
    /// batch, so that one which is still down when the keyboard returns is not pressed twice.
    in_doubt: Vec<(Keycode, Control)>,
    /// That of the latest press.
    group: Group,
    has_focus: bool,
    has_pointer_focus: bool,
    actions: Vec<Action>,
}

impl Held {
    pub fn new(already_down: KeySet, has_focus: bool) -> Self {
        Self {
            keys: Vec::new(),
            leftovers: already_down.iter().collect(),
            in_doubt: Vec::new(),
            group: Group::FIRST,
            has_focus,
            has_pointer_focus: false,
            actions: Vec::new(),
        }
    }

    /// The presses and releases in a batch of events. `name` tells what a key reads as.
    pub fn follow(
        &mut self,
        events: &[Event],
        name: impl Fn(Keycode, Group) -> Option<Reading>,
    ) -> Vec<Action> {
        for &event in events {
            match event {
                Event::KeyDown(key, group) => {
                    self.group = group;
                    self.leftovers.retain(|&leftover| leftover != key);
                    self.press(key, &name);
                }
                Event::KeyUp(key) => self.release_where(|held| held == key),
                Event::ButtonDown(WHEEL_UP) => self.actions.push(Action::Wheel(1)),
                Event::ButtonDown(WHEEL_DOWN) => self.actions.push(Action::Wheel(-1)),
                Event::ButtonDown(number) => self.actions.extend(button(number).map(Action::Down)),
                Event::ButtonUp(number) => self.actions.extend(button(number).map(Action::Up)),
                Event::Focus(has_it) => {
                    self.has_focus = has_it;
                    self.has_pointer_focus = false;
                }
                Event::PointerFocus(has_it) => self.has_pointer_focus = has_it,
                Event::KeysDown(down) if self.has_keyboard() => self.agree_with(down, &name),
                // Hiding ends the grab that would have brought a button's release.
                Event::Hidden => {
                    self.actions.extend(BUTTONS.into_iter().filter_map(button).map(Action::Up));
                }
                Event::KeysDown(_) | Event::MovedOrResized => {}
            }
            if matches!(event, Event::Focus(_) | Event::PointerFocus(_)) && !self.has_keyboard() {
                self.in_doubt.append(&mut self.keys);
            }
        }
        let doubted = std::mem::take(&mut self.in_doubt);
        doubted.into_iter().for_each(|(_, control)| self.report_release(control));
        std::mem::take(&mut self.actions)
    }

    fn has_keyboard(&self) -> bool {
        self.has_focus || self.has_pointer_focus
    }

    fn agree_with(&mut self, down: KeySet, name: impl Fn(Keycode, Group) -> Option<Reading>) {
        self.keys.append(&mut self.in_doubt);
        self.release_where(|key| !down.contains(key));
        for key in down.iter() {
            if !self.leftovers.contains(&key) {
                self.press(key, &name);
            }
        }
    }

    fn press(&mut self, key: Keycode, name: impl Fn(Keycode, Group) -> Option<Reading>) {
        let is_repeat = self.keys.iter().any(|&(held, _)| held == key);
        if !is_repeat && let Some(Reading { control, pad_button }) = name(key, self.group) {
            self.actions.extend(control.is_key().then_some(Action::Bind(control, pad_button)));
            self.keys.push((key, control));
            self.actions.push(Action::Down(control));
        }
    }

    fn release_where(&mut self, is_up: impl Fn(Keycode) -> bool) {
        self.leftovers.retain(|&key| !is_up(key));
        let released: Vec<_> = self.keys.extract_if(.., |&mut (key, _)| is_up(key)).collect();
        released.into_iter().for_each(|(_, control)| self.report_release(control));
    }

    /// Two keys may read as one, which is then held while either is.
    fn report_release(&mut self, control: Control) {
        if self.keys.iter().all(|&(_, held)| held != control) {
            self.actions.push(Action::Up(control));
        }
    }
}

fn button(number: c_uint) -> Option<Control> {
    Control::button(BUTTONS.iter().position(|&known| known == number)? as u64)
}
