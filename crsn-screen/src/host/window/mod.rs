//! A real window, through minifb.

#[cfg(target_os = "linux")]
mod clicks;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crsn::extension::Canvas;
use minifb::{InputCallback, Key, MouseButton, MouseMode, ScaleMode, WindowOptions};

use super::display::Display;
use crate::Size;
use crate::controls::Control;
use crate::input::{Action, Point};

/// minifb does not say when a window is uncovered, so an unchanged picture is sent again this often.
const REPAINT: Duration = Duration::from_millis(200);

/// In the order of their numbers.
const BUTTONS: [MouseButton; 3] = [MouseButton::Left, MouseButton::Right, MouseButton::Middle];

pub(super) struct Window {
    wanted_scale: usize,
    open: Option<Open>,
    presses: Presses,
    mouse: Option<Point>,
}

struct Open {
    window: minifb::Window,
    screen: Size,
    scale: usize,
    /// The latest frame, at the window's size.
    shown: Vec<u32>,
    painted_at: Option<Instant>,
    has_focus: bool,
    #[cfg(target_os = "linux")]
    clicks: Option<clicks::Clicks>,
}

/// Presses and releases in their order. minifb's own state is one bool a key, which misses a short tap.
#[derive(Clone, Default)]
struct Presses(Rc<RefCell<PressLog>>);

#[derive(Default)]
struct PressLog {
    held: Vec<Control>,
    actions: Vec<Action>,
}

impl Presses {
    /// A held key repeats its press, which is dropped here.
    fn set(&self, control: Control, is_down: bool) {
        let log = &mut *self.0.borrow_mut();
        match (log.held.iter().position(|&held| held == control), is_down) {
            (None, true) => {
                log.held.push(control);
                log.actions.push(Action::Down(control));
            }
            (Some(index), false) => log.actions.push(Action::Up(log.held.remove(index))),
            _ => {}
        }
    }

    fn release_all(&self) {
        let log = &mut *self.0.borrow_mut();
        log.actions.extend(log.held.drain(..).map(Action::Up));
    }
}

impl InputCallback for Presses {
    fn add_char(&mut self, _code_point: u32) {}

    fn set_key_state(&mut self, key: Key, is_down: bool) {
        if let Some(control) = Control::of_minifb(key) {
            self.set(control, is_down);
        }
    }
}

impl Window {
    pub fn new(scale: usize) -> Self {
        Self { wanted_scale: scale.max(1), open: None, presses: Presses::default(), mouse: None }
    }

    fn create(&self, screen: Size, title: &str) -> Result<Open, String> {
        let scale = self.wanted_scale.min(Size::MAX_SIDE / screen.width.max(screen.height));
        if scale < self.wanted_scale {
            log::warn!(
                "the scale is lowered to {scale}, as a window has at most {} pixels a side",
                Size::MAX_SIDE
            );
        }
        let size = Size { width: screen.width * scale, height: screen.height * scale };
        // minifb keeps a copy too, and aborts if there is no room for it.
        let (shown, _) = size.black().zip(size.black()).ok_or("the system has no more memory")?;
        // Should the window be resized anyway, this mode keeps the mouse on the pixel that it points at.
        let options =
            WindowOptions { scale_mode: ScaleMode::UpperLeft, ..WindowOptions::default() };
        let mut window =
            match minifb::Window::new(&printable(title), size.width, size.height, options) {
                Ok(window) => window,
                Err(minifb::Error::WindowCreate(reason)) if reason.contains("XOpenDisplay") => {
                    return Err("there is no display".into());
                }
                Err(error) => return Err(error.to_string()),
            };
        // Its limiter drifts; the machine keeps the deadlines.
        window.set_target_fps(0);
        window.set_input_callback(Box::new(self.presses.clone()));
        Ok(Open {
            #[cfg(target_os = "linux")]
            clicks: clicks::Clicks::watch(&window),
            window,
            screen,
            scale,
            shown,
            painted_at: None,
            has_focus: false,
        })
    }
}

/// minifb cannot take a NUL, and says so on standard output.
fn printable(title: &str) -> String {
    title.replace(char::is_control, " ")
}

impl Display for Window {
    fn open(&mut self, size: Size, title: &str) -> Result<(), String> {
        match &mut self.open {
            Some(open) if open.screen == size => {
                open.shown.fill(0);
                open.painted_at = None;
            }
            // minifb cannot resize a window, so another takes its place.
            _ => {
                let hint =
                    |reason| format!("cannot open a window: {reason}; --headless runs without one");
                self.open = Some(self.create(size, title).map_err(hint)?);
                self.presses.release_all();
            }
        }
        self.pump();
        Ok(())
    }

    fn set_title(&mut self, title: &str) {
        if let Some(open) = &mut self.open {
            open.window.set_title(&printable(title));
        }
    }

    fn show(&mut self, canvas: &Canvas) {
        if let Some(open) = self.open.as_mut().filter(|open| open.screen == Size::of(canvas)) {
            open.copy(canvas.pixels());
        }
        self.pump();
    }

    fn is_live(&self) -> bool {
        self.open.is_some()
    }

    fn pump(&mut self) {
        let Some(open) = &mut self.open else { return };
        open.update();
        // A key that is released in another window sends this one nothing.
        let had_focus = std::mem::replace(&mut open.has_focus, open.window.is_active());
        if had_focus && !open.has_focus {
            self.presses.release_all();
        }
        open.buttons().into_iter().for_each(|(button, is_down)| self.presses.set(button, is_down));
    }

    fn was_closed(&self) -> bool {
        self.open.as_ref().is_some_and(|open| !open.window.is_open())
    }

    fn take_actions(&mut self) -> Vec<Action> {
        let mut actions = std::mem::take(&mut self.presses.0.borrow_mut().actions);
        let mouse = self.open.as_ref().and_then(Open::mouse);
        if std::mem::replace(&mut self.mouse, mouse) != mouse {
            actions.insert(0, Action::Mouse(mouse));
        }
        actions
    }
}

impl Open {
    /// Takes a frame, and notes whether it differs: sending one costs far more than comparing it.
    fn copy(&mut self, pixels: &[u32]) {
        let (width, mut widened) = (self.screen.width * self.scale, Vec::new());
        for (mut row, rows) in
            pixels.chunks(self.screen.width).zip(self.shown.chunks_mut(width * self.scale))
        {
            if self.scale > 1 {
                widened.resize(width, 0);
                widened
                    .chunks_exact_mut(self.scale)
                    .zip(row)
                    .for_each(|(run, &pixel)| run.fill(pixel));
                row = &widened;
            }
            if rows[..width] != *row {
                rows.chunks_exact_mut(width).for_each(|shown| shown.copy_from_slice(row));
                self.painted_at = None;
            }
        }
    }

    fn update(&mut self) {
        if self.painted_at.is_some_and(|time| time.elapsed() < REPAINT) {
            return self.window.update();
        }
        self.painted_at = Some(Instant::now());
        let (width, height) = (self.screen.width * self.scale, self.screen.height * self.scale);
        if let Err(error) = self.window.update_with_buffer(&self.shown, width, height) {
            log::warn!("a frame was not shown: {error}");
        }
    }

    /// What the buttons have done since the last time, or where that is not known, which are down now.
    fn buttons(&self) -> Vec<(Control, bool)> {
        #[cfg(target_os = "linux")]
        if let Some(clicks) = &self.clicks {
            return clicks.take();
        }
        (0..)
            .map_while(Control::button)
            .zip(BUTTONS.map(|button| self.window.get_mouse_down(button)))
            .collect()
    }

    fn mouse(&self) -> Option<Point> {
        let (x, y) = self.window.get_mouse_pos(MouseMode::Discard)?;
        let (x, y) = (x as usize / self.scale, y as usize / self.scale);
        (x < self.screen.width && y < self.screen.height)
            .then_some(Point { x: x as u16, y: y as u16 })
    }
}
