//! The keys, the mouse, the pad and typed text, as a program sees them.

use std::collections::VecDeque;

use crate::controls::Control;

/// The typed characters that wait to be read. Beyond that, the oldest are forgotten.
const MOST_TYPED: usize = 1 << 16;

/// A pixel of the screen, before `SCREEN_UPSCALE` and without the window's scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point {
    /// The column, from the left.
    pub x: u16,
    /// The row, from the top.
    pub y: u16,
}

/// Something that the person has done, live or in a replay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// A key or a button has been pressed. A key also presses its button of the pad.
    Down(Control),
    /// It has been released.
    Up(Control),
    /// The mouse has moved here, or out of the window.
    Mouse(Option<Point>),
    /// A character has been typed. Backspace is `'\u{8}'`, and Enter is `'\n'`.
    Char(char),
    /// The wheel has turned by so many notches; up is positive.
    Wheel(i32),
    /// From its next press on, this key presses that button of the pad, or none.
    ///
    /// Keys are named by what is printed on them, but the pad goes by their places. A key starts
    /// with the button that it has on a US keyboard, so only another layout needs this.
    Bind(Control, Option<Control>),
}

#[derive(Clone, Copy, Default)]
struct Switch {
    /// It has itself been pressed.
    is_down: bool,
    /// For a key that is down, the button of the pad that it holds.
    holds: Option<Control>,
    /// How many hold it: itself, and for a button of the pad, any keys.
    holders: u8,
    /// It went down in the latest update, even if it is up again.
    tapped: bool,
    /// The presses that `sc-hit` has not yet reported.
    hits: u16,
}

/// Which button of the pad each key presses.
#[derive(Default)]
pub(crate) struct Bindings {
    /// The keys that have been given one, or none.
    changed: Vec<(Control, Option<Control>)>,
}

impl Bindings {
    pub fn button_of(&self, key: Control) -> Option<Control> {
        let changed = self.changed.iter().find(|&&(changed, _)| changed == key);
        changed.map_or_else(|| key.usual_pad_button(), |&(_, button)| button)
    }

    pub fn bind(&mut self, key: Control, button: Option<Control>) {
        self.changed.retain(|&(changed, _)| changed != key);
        self.changed.push((key, button));
    }
}

pub(crate) struct Input {
    switches: [Switch; Control::COUNT],
    bindings: Bindings,
    pub mouse: Option<Point>,
    pub typed: VecDeque<char>,
    /// The notches that `sc-wheel` has not yet reported.
    pub wheel: i64,
}

impl Default for Input {
    fn default() -> Self {
        Self {
            switches: [Switch::default(); Control::COUNT],
            bindings: Bindings::default(),
            mouse: None,
            typed: VecDeque::new(),
            wheel: 0,
        }
    }
}

impl Input {
    /// Takes in all that has happened since the previous update.
    pub fn update(&mut self, actions: &[Action]) {
        self.switches.iter_mut().for_each(|switch| switch.tapped = false);
        for &action in actions {
            match action {
                Action::Down(control) => self.press(control),
                Action::Up(control) => self.release(control),
                Action::Mouse(place) => self.mouse = place,
                Action::Char(c) => {
                    if self.typed.len() == MOST_TYPED {
                        self.typed.pop_front();
                    }
                    self.typed.push_back(c);
                }
                Action::Wheel(notches) => self.wheel = self.wheel.saturating_add(notches.into()),
                Action::Bind(key, button) => self.bindings.bind(key, button),
            }
        }
    }

    fn press(&mut self, control: Control) {
        let switch = &mut self.switches[control.index()];
        if std::mem::replace(&mut switch.is_down, true) {
            return;
        }
        switch.holds = self.bindings.button_of(control);
        for pressed in switch.holds.into_iter().chain([control]) {
            let switch = &mut self.switches[pressed.index()];
            if switch.holders == 0 {
                switch.tapped = true;
                switch.hits = switch.hits.saturating_add(1);
            }
            switch.holders += 1;
        }
    }

    fn release(&mut self, control: Control) {
        let switch = &mut self.switches[control.index()];
        if std::mem::take(&mut switch.is_down) {
            for released in switch.holds.take().into_iter().chain([control]) {
                self.switches[released.index()].holders -= 1;
            }
        }
    }

    pub fn is_pressed(&self, control: Control) -> bool {
        let switch = self.switches[control.index()];
        switch.holders > 0 || switch.tapped
    }

    pub fn hits(&mut self, control: Control) -> &mut u16 {
        &mut self.switches[control.index()].hits
    }
}
