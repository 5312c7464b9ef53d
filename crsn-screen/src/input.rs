//! The keys and the mouse as a program sees them.

use crate::controls::Control;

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
    /// A key or a button has been pressed.
    Down(Control),
    /// It has been released.
    Up(Control),
    /// The mouse has moved here, or out of the window.
    Mouse(Option<Point>),
}

#[derive(Clone, Copy, Default)]
struct Switch {
    held: bool,
    /// It went down in the latest update, even if it is up again.
    tapped: bool,
    /// The presses that `sc-hit` has not yet reported.
    hits: u16,
}

pub(crate) struct Input {
    switches: [Switch; Control::COUNT],
    pub mouse: Option<Point>,
}

impl Default for Input {
    fn default() -> Self {
        Self { switches: [Switch::default(); Control::COUNT], mouse: None }
    }
}

impl Input {
    /// Takes in all that has happened since the previous update.
    pub fn update(&mut self, actions: &[Action]) {
        self.switches.iter_mut().for_each(|switch| switch.tapped = false);
        for &action in actions {
            match action {
                Action::Down(control) => {
                    let switch = &mut self.switches[control.index()];
                    if !switch.held {
                        *switch = Switch {
                            held: true,
                            tapped: true,
                            hits: switch.hits.saturating_add(1),
                        };
                    }
                }
                Action::Up(control) => self.switches[control.index()].held = false,
                Action::Mouse(place) => self.mouse = place,
            }
        }
    }

    pub fn is_pressed(&self, control: Control) -> bool {
        let switch = self.switches[control.index()];
        switch.held || switch.tapped
    }

    pub fn hits(&mut self, control: Control) -> &mut u16 {
        &mut self.switches[control.index()].hits
    }
}
