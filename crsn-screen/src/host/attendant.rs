//! A display, with what the host keeps about it between two updates.
//!
//! A program sees input only at an update, and has frames only where it draws or asks for them, so
//! that a run can be repeated. But a person expects the close button to work, and a drawing to
//! appear, whatever the program is doing. So a live display is also polled and painted in between,
//! by real time. Nothing of that reaches the program: its input waits here for the next update.

use std::time::Duration;

use crsn::extension::Context;

use crate::display::Display;
use crate::input::Action;
use crate::screen::Screen;
use crate::size::Size;

/// How often a live display is polled during a wait.
pub(super) const WAITING_INTERVAL: Duration = Duration::from_millis(8);

/// How often it is polled while the program computes. A program that shows frames at a usual rate
/// polls sooner by itself, and so loses no time to this.
pub(super) const COMPUTING_INTERVAL: Duration = Duration::from_millis(50);

/// How long a drawing waits for its frame. One that is younger may well be half done.
const PATIENCE: Duration = Duration::from_millis(250);

pub(super) struct Attendant {
    display: Box<dyn Display>,
    is_open: bool,
    /// Presses, releases and the like since the latest update, in their order.
    presses: Vec<Action>,
    /// The latest move of the mouse since then.
    movement: Option<Action>,
    polled_at: Option<Duration>,
    /// When drawing was first noticed that the display has not been given.
    unshown_since: Option<Duration>,
    /// [`Screen::pixels_drawn`] when the display was last given the pixels.
    drawn_when_shown: u64,
}

impl Attendant {
    pub fn new(display: Box<dyn Display>) -> Self {
        Self {
            display,
            is_open: false,
            presses: Vec::new(),
            movement: None,
            polled_at: None,
            unshown_since: None,
            drawn_when_shown: 0,
        }
    }

    /// The error is a fault's message.
    pub fn open(&mut self, size: Size, title: &str) -> Result<(), String> {
        self.display.open(size, title).map_err(|error| error.to_string())?;
        self.is_open = true;
        self.unshown_since = None;
        Ok(())
    }

    pub fn set_title(&mut self, title: &str) {
        self.display.set_title(title);
    }

    pub fn is_live(&self) -> bool {
        self.is_open && self.display.is_live()
    }

    pub fn is_closed(&self) -> bool {
        self.display.is_closed()
    }

    /// The display's time, where the machine's own is not real.
    pub fn real_time(&self, context: &Context) -> Option<Duration> {
        context.has_virtual_clock().then(|| self.display.real_time()).flatten()
    }

    /// Real time, if anything tells it.
    fn now(&self, context: &mut Context) -> Option<Duration> {
        self.display.real_time().or_else(|| (!context.has_virtual_clock()).then(|| context.now()))
    }

    pub fn show(&mut self, context: &mut Context) {
        self.unshown_since = None;
        self.drawn_when_shown = Screen::pixels_drawn(context);
        let canvas = context.canvas();
        self.display.show(Size::of(canvas), canvas.pixels());
    }

    /// Shows a drawing that has waited too long for a frame. It does not count as one.
    pub fn show_if_overdue(&mut self, context: &mut Context) {
        if !self.is_live()
            || !Screen::has_unshown_drawing(context)
            || Screen::pixels_drawn(context) == self.drawn_when_shown
        {
            return;
        }
        let patience = PATIENCE.max(context.state::<Screen>().pacer.period());
        let is_overdue = self.now(context).is_none_or(|now| {
            now.saturating_sub(*self.unshown_since.get_or_insert(now)) >= patience
        });
        if is_overdue {
            self.show(context);
        }
    }

    pub fn poll(&mut self, context: &mut Context) {
        let mut actions = Vec::new();
        self.display.poll(&mut actions);
        for action in actions {
            match action {
                Action::Mouse(_) => self.movement = Some(action),
                // A recording could not hold these.
                Action::Bind(key, _) if !key.is_key() => {}
                Action::Bind(_, Some(button)) if !button.is_of_pad() => {}
                _ => self.presses.push(action),
            }
        }
        if self.is_live() {
            self.polled_at = self.now(context);
        }
    }

    /// Polls a live display, unless that was done less than `interval` ago.
    pub fn poll_every(&mut self, interval: Duration, context: &mut Context) {
        if !self.is_live() {
            return;
        }
        let times = self.now(context).zip(self.polled_at);
        if times.is_none_or(|(now, then)| now.saturating_sub(then) >= interval) {
            self.poll(context);
        }
    }

    /// What the person has done since the previous update.
    pub fn take_actions(&mut self) -> Vec<Action> {
        self.movement.take().into_iter().chain(self.presses.drain(..)).collect()
    }
}
