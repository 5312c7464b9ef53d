//! A real window, through minifb, as a [`Display`].
//!
//! This file has what is the same everywhere: scaling, and sending a frame only when it differs.
//! The system's part is a `Native` window, of which X11 has its own.

mod fit;
#[cfg(not(target_os = "linux"))]
mod portable;
mod surface;
#[cfg(target_os = "linux")]
mod x11;

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crsn::HookError;

use self::fit::Fit;
#[cfg(not(target_os = "linux"))]
use self::portable::Native;
use self::surface::{Frame, Place, Plan};
#[cfg(target_os = "linux")]
use self::x11::Native;
use crate::controls::Control;
use crate::display::Display;
use crate::input::{Action, Bindings, Point};
use crate::size::Size;

/// minifb does not tell when a window is uncovered, so the same picture is sent again this often.
const REPAINT: Duration = Duration::from_millis(200);

thread_local! {
    /// Where the latest window was, and the size that it was meant to have. The next one opens
    /// there, even if it is another host's: to the person, a program that is started again is still
    /// the same window.
    static LATEST_PLACE: Cell<Option<(Place, Size)>> = const { Cell::new(None) };
}

pub(crate) struct Window {
    wanted_scale: usize,
    open: Option<Open>,
    first_opened: Option<Instant>,
    /// What is down, as the host has been or will be told.
    held: Vec<Control>,
    bindings: Bindings,
    mouse: Option<Point>,
    /// What the host has yet to be told.
    actions: Vec<Action>,
    is_closed: bool,
}

struct Open {
    native: Native,
    /// Its size before the person has changed that.
    usual_size: Size,
    fit: Fit,
    /// The latest frame. It is shared only while it is being painted, and so is `fitted`.
    pixels: Arc<Vec<u32>>,
    /// The same at the window's size, unless that is the screen's.
    fitted: Option<Arc<Vec<u32>>>,
    /// `None` if the window is out of date.
    painted_at: Option<Instant>,
}

impl Window {
    pub fn new(scale: usize) -> Self {
        Self {
            wanted_scale: scale.max(1),
            open: None,
            first_opened: None,
            held: Vec::new(),
            bindings: Bindings::default(),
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
        let usual_size = Size { width: screen.width * scale, height: screen.height * scale };
        let latest = LATEST_PLACE.get();
        let chosen = latest.filter(|&(_, size)| size == usual_size).map(|(place, _)| place.size);
        let size = chosen.unwrap_or(usual_size);

        const NO_MEMORY: &str = "the system has no more memory";
        let pixels = Arc::new(screen.black().ok_or(NO_MEMORY)?);
        let fit = Fit::new(screen, size);
        let fitted = room_for(fit).ok_or(NO_MEMORY)?;
        // minifb keeps a copy too, and aborts if there is no room for it.
        size.black().ok_or(NO_MEMORY)?;
        let place = latest.map(|(place, _)| place);
        let native = Native::open(Plan { title: printable(title), size, place })?;
        Ok(Open { native, usual_size, fit, pixels, fitted, painted_at: None })
    }

    /// Paints the window if it needs that, and takes in its events.
    fn update(&mut self) {
        let Some(open) = self.open.as_mut().filter(|_| !self.is_closed) else { return };
        let frame = open.frame_to_paint();
        let report = open.native.update(frame);

        self.is_closed = report.is_closed;
        if let Some(place) = report.place {
            LATEST_PLACE.set(Some((place, open.usual_size)));
            open.resize(place.size);
        }
        let mouse = report.mouse.and_then(|position| open.fit.pixel_at(position));
        if std::mem::replace(&mut self.mouse, mouse) != mouse {
            self.actions.push(Action::Mouse(mouse));
        }
        report.actions.into_iter().for_each(|action| self.note(action));
    }

    /// Drops what changes nothing, such as the repeats of a held key, to keep recordings short.
    fn note(&mut self, action: Action) {
        match action {
            Action::Down(control) if !self.held.contains(&control) => self.held.push(control),
            Action::Up(control) if self.held.contains(&control) => {
                self.held.retain(|&held| held != control);
            }
            Action::Bind(key, button) if self.bindings.button_of(key) != button => {
                self.bindings.bind(key, button);
            }
            Action::Char(_) | Action::Wheel(..=-1 | 1..) => {}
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
            Some(open) if open.fit.screen == size => {
                Arc::make_mut(&mut open.pixels).fill(0);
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
        let Some(open) = self.open.as_mut().filter(|open| open.fit.screen == size) else { return };
        // Sending a frame costs far more than comparing it.
        if **open.pixels != *pixels {
            Arc::make_mut(&mut open.pixels).copy_from_slice(pixels);
            open.painted_at = None;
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

/// Black pixels for [`Open::fitted`], unless the system has no room for them.
fn room_for(fit: Fit) -> Option<Option<Arc<Vec<u32>>>> {
    if fit.window == fit.screen { Some(None) } else { fit.window.black().map(Arc::new).map(Some) }
}

impl Open {
    fn frame_to_paint(&mut self) -> Option<Frame> {
        match (self.painted_at, &mut self.fitted) {
            (Some(time), _) if time.elapsed() < REPAINT => return None,
            (None, Some(fitted)) => self.fit.draw(&self.pixels, Arc::make_mut(fitted).as_mut()),
            _ => {}
        }
        self.painted_at = Some(Instant::now());
        let pixels = Arc::clone(self.fitted.as_ref().unwrap_or(&self.pixels));
        Some(Frame { size: self.fit.window, pixels })
    }

    /// With no memory for the new size, the picture stays as it is.
    fn resize(&mut self, window: Size) {
        let fit = Fit::new(self.fit.screen, window);
        if fit != self.fit
            && let Some(fitted) = room_for(fit)
        {
            self.fit = fit;
            self.fitted = fitted;
            self.painted_at = None;
        }
    }
}
