//! A real window, through minifb, as a [`Display`].
//!
//! This file has what is the same everywhere: scaling, and sending a frame only when it differs.
//! The system's part is a `Native` window, of which X11 has its own.

#[cfg(not(target_os = "linux"))]
mod portable;
mod surface;
#[cfg(target_os = "linux")]
mod x11;

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crsn::HookError;

#[cfg(not(target_os = "linux"))]
use self::portable::Native;
use self::surface::{Place, Plan};
#[cfg(target_os = "linux")]
use self::x11::Native;
use crate::controls::Control;
use crate::display::Display;
use crate::input::{Action, Point};
use crate::size::Size;

/// minifb does not tell when a window is uncovered, so the same picture is sent again this often.
const REPAINT: Duration = Duration::from_millis(200);

thread_local! {
    /// Where the latest window was. The next one opens there, even if it is another host's: to the
    /// person, a program that is started again is still the same window.
    static LATEST_PLACE: Cell<Option<Place>> = const { Cell::new(None) };
}

pub(crate) struct Window {
    wanted_scale: usize,
    open: Option<Open>,
    first_opened: Option<Instant>,
    /// What is down, as the host has been or will be told.
    held: Vec<Control>,
    mouse: Option<Point>,
    /// What the host has yet to be told.
    actions: Vec<Action>,
    is_closed: bool,
}

struct Open {
    native: Native,
    screen: Size,
    scale: usize,
    /// The latest frame, at the window's size. It is shared only while it is being painted.
    frame: Arc<Vec<u32>>,
    painted_at: Option<Instant>,
}

impl Window {
    pub fn new(scale: usize) -> Self {
        Self {
            wanted_scale: scale.max(1),
            open: None,
            first_opened: None,
            held: Vec::new(),
            mouse: None,
            actions: Vec::new(),
            is_closed: false,
        }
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
        let (frame, _) = size.black().zip(size.black()).ok_or("the system has no more memory")?;
        let native =
            Native::open(Plan { title: printable(title), size, place: LATEST_PLACE.get() })?;
        Ok(Open { native, screen, scale, frame: Arc::new(frame), painted_at: None })
    }

    /// Paints the window if it needs that, and takes in its events.
    fn update(&mut self) {
        let Some(open) = self.open.as_mut().filter(|_| !self.is_closed) else { return };
        let needs_paint = open.painted_at.is_none_or(|time| time.elapsed() >= REPAINT);
        if needs_paint {
            open.painted_at = Some(Instant::now());
        }
        let report = open.native.update(needs_paint.then(|| Arc::clone(&open.frame)));

        self.is_closed = report.is_closed;
        if report.place.is_some() {
            LATEST_PLACE.set(report.place);
        }
        let mouse = report.mouse.and_then(|position| open.pixel_at(position));
        if std::mem::replace(&mut self.mouse, mouse) != mouse {
            self.actions.push(Action::Mouse(mouse));
        }
        report.presses.into_iter().for_each(|action| self.note(action));
    }

    /// Drops what changes nothing, such as the repeats of a held key, to keep recordings short.
    fn note(&mut self, action: Action) {
        match action {
            Action::Down(control) if !self.held.contains(&control) => self.held.push(control),
            Action::Up(control) if self.held.contains(&control) => {
                self.held.retain(|&held| held != control);
            }
            _ => return,
        }
        self.actions.push(action);
    }
}

/// minifb cannot take a NUL, and says so on standard output.
fn printable(title: &str) -> String {
    title.replace(char::is_control, " ")
}

impl Display for Window {
    fn open(&mut self, size: Size, title: &str) -> Result<(), HookError> {
        self.first_opened.get_or_insert_with(Instant::now);
        self.update();
        match &mut self.open {
            // The program is about to be ended, and no new window may hide that.
            _ if self.is_closed => {}
            Some(open) if open.screen == size => {
                Arc::make_mut(&mut open.frame).fill(0);
                open.painted_at = None;
            }
            // minifb cannot resize a window, so another takes its place.
            _ => {
                let hint =
                    |reason| format!("cannot open a window: {reason}; --headless runs without one");
                self.open = Some(self.create(size, title).map_err(hint)?);
                self.actions.extend(self.held.drain(..).map(Action::Up));
            }
        }
        self.update();
        Ok(())
    }

    fn show(&mut self, size: Size, pixels: &[u32]) {
        let Some(open) = self.open.as_mut().filter(|open| open.screen == size) else { return };
        open.copy(pixels);
        if open.painted_at.is_none() {
            self.update();
        }
    }

    fn set_title(&mut self, title: &str) {
        if let Some(open) = &mut self.open {
            open.native.set_title(printable(title));
        }
    }

    fn poll(&mut self, actions: &mut Vec<Action>) {
        self.update();
        actions.append(&mut self.actions);
    }

    fn is_closed(&self) -> bool {
        self.is_closed
    }

    fn real_time(&self) -> Option<Duration> {
        self.first_opened.map(|opened| opened.elapsed())
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // It may have been moved since it was last polled.
        self.update();
    }
}

impl Open {
    /// Takes a frame, and notes whether it differs: sending one costs far more than comparing it.
    fn copy(&mut self, pixels: &[u32]) {
        let width = self.screen.width * self.scale;
        let bands = Arc::make_mut(&mut self.frame).chunks_mut(width * self.scale);
        let mut widened = Vec::new();
        for (mut row, band) in pixels.chunks(self.screen.width).zip(bands) {
            if self.scale > 1 {
                widened.resize(width, 0);
                let runs = widened.chunks_exact_mut(self.scale);
                runs.zip(row).for_each(|(run, &pixel)| run.fill(pixel));
                row = &widened;
            }
            if band[..width] != *row {
                band.chunks_exact_mut(width).for_each(|line| line.copy_from_slice(row));
                self.painted_at = None;
            }
        }
    }

    /// The screen's pixel at a position in the window.
    fn pixel_at(&self, position: [usize; 2]) -> Option<Point> {
        let [x, y] = position.map(|coordinate| coordinate / self.scale);
        (x < self.screen.width && y < self.screen.height)
            .then_some(Point { x: x as u16, y: y as u16 })
    }
}
