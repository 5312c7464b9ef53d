//! The host's side of the screen: it answers the machine's requests, and owns the display and the
//! files.

mod animation;
mod attendant;
mod files;
mod palette;
mod stats;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crsn::extension::Context;
use crsn::{Attended, Event, Hook, HookError};

use self::attendant::{Attendant, COMPUTING_INTERVAL, WAITING_INTERVAL};
use self::files::{CreateFile, GifFile, InputFile};
pub use self::stats::Stats;
use crate::display::Display;
use crate::headless::Headless;
use crate::replay::Replay;
use crate::screen::{Request, Screen};

type ReadFile = dyn FnMut(&str) -> io::Result<Vec<u8>>;

/// Shows one machine's screen, and gives it keys, a mouse and pictures.
///
/// It opens and writes nothing until the program asks. Its files are complete after
/// [`Hook::at_exit`].
#[must_use]
pub struct Host {
    display: Attendant,
    title: Option<String>,
    read_file: Option<Box<ReadFile>>,
    create_file: Box<CreateFile>,
    take_recalls: fn(&mut Context) -> Vec<String>,
    max_frames: Option<u64>,
    screenshot: Option<PathBuf>,
    gif: Option<GifFile>,
    input_file: Option<InputFile>,
    replay: Option<Replay>,
    updates: u64,
    /// Whether the next update ends a frame's wait.
    is_pacing: bool,
    /// Whether the machine last stopped for the screen, rather than to wait for input.
    has_served: bool,
    stats: Stats,
}

/// How a request ends: the program goes on, is ended, or has met a failure.
type Served = Result<Attended, HookError>;

/// Where no file can be written, this keeps the encoders out of the build.
const HAS_FILES: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

const END: Served = Ok(Attended::Exit(0));

impl Host {
    /// A host that shows the screen on this display. Unless it is asked to save files, it uses no
    /// clock, thread or file of the system, and so works in a browser.
    pub fn new(display: impl Display + 'static) -> Self {
        Self {
            display: Attendant::new(Box::new(display)),
            title: None,
            read_file: None,
            create_file: Box::new(|path| File::create(path)),
            take_recalls: |_| Vec::new(),
            max_frames: None,
            screenshot: None,
            gif: None,
            input_file: None,
            replay: None,
            updates: 0,
            is_pacing: false,
            has_served: false,
            stats: Stats::default(),
        }
    }

    /// A host with no window. It suits a machine with a virtual clock.
    pub fn headless() -> Self {
        Self::new(Headless::default())
    }

    /// A host whose window is `scale` times as large as the screen, as far as 8192 pixels a side
    /// allow. Keep it on the main thread. Without the `window` feature, `sc-init` is a fault.
    ///
    /// The window opens where this thread's previous one was.
    #[cfg_attr(not(feature = "window"), expect(unused_variables))]
    pub fn window(scale: usize) -> Self {
        #[cfg(feature = "window")]
        let display = crate::window::Window::new(scale);
        #[cfg(not(feature = "window"))]
        let display = crate::headless::NoWindow;
        Self::new(display)
    }

    /// Gives `sc-load`, `sc-sheet` and `sc-tiled` the bytes of the file that they name, in place
    /// of the machine's own [reader](Context::set_asset_reader).
    pub fn pictures(self, read: impl FnMut(&str) -> io::Result<Vec<u8>> + 'static) -> Self {
        Self { read_file: Some(Box::new(read)), ..self }
    }

    /// Has `create` open the files that it writes, in place of [`File::create`].
    #[doc(hidden)]
    pub fn create_files(self, create: impl FnMut(&Path) -> io::Result<File> + 'static) -> Self {
        Self { create_file: Box::new(create), ..self }
    }

    /// Has `take` give the [`Replay::recalls`] that are new since its last call, for
    /// [`Host::record_input`] to write.
    #[doc(hidden)]
    pub fn record_recalls(self, take: fn(&mut Context) -> Vec<String>) -> Self {
        Self { take_recalls: take, ..self }
    }

    /// Ends the program, with status 0, once so many frames have been shown.
    pub fn frames(self, count: u64) -> Self {
        Self { max_frames: Some(count), ..self }
    }

    /// Saves the screen as a PNG at the end.
    pub fn screenshot(self, path: impl Into<PathBuf>) -> Self {
        Self { screenshot: Some(path.into()), ..self }
    }

    /// Records the frames as an animated GIF.
    pub fn record(self, path: impl Into<PathBuf>) -> Self {
        Self { gif: Some(GifFile::new(path.into())), ..self }
    }

    /// Writes the keys and the mouse to a replay file, after the seed that the machine was given.
    pub fn record_input(self, path: impl Into<PathBuf>, seed: u64) -> Self {
        Self { input_file: Some(InputFile::new(path.into(), seed)), ..self }
    }

    /// Takes the keys and the mouse from a replay. To draw the same frames again, the machine needs
    /// a virtual clock and [`Replay::seed`].
    pub fn replay(self, replay: Replay) -> Self {
        Self { replay: Some(replay), ..self }
    }

    /// The frames so far.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    fn serve(&mut self, context: &mut Context, request: Request) -> Served {
        match request {
            Request::Open(size) => {
                let opened =
                    self.display.open(size, self.title.get_or_insert_with(|| file_name(context)));
                context.state::<Screen>().opened = Some((size, opened));
                self.stats.resume(context.now(), self.display.real_time(context));
            }
            Request::Load(name) => {
                let file = match &mut self.read_file {
                    Some(read) => read(&name),
                    None => context.read_asset(&name),
                };
                context.state::<Screen>().loaded = Some((name, file));
            }
            Request::Title(title) => {
                if self.title.as_ref() != Some(&title) {
                    self.display.set_title(self.title.insert(title));
                }
            }
            Request::Update => {
                // A loop that only polls neither waits nor computes for long.
                self.display.show_if_overdue(context);
                return self.update(context);
            }
            Request::PacedFrame { pace, updates } => {
                let shown = self.show(context, pace.is_late)?;
                self.stats.resume(pace.wait_until, self.display.real_time(context));
                self.is_pacing = !updates;
                return if updates && shown == Attended::Served {
                    self.update(context)
                } else {
                    Ok(shown)
                };
            }
            Request::AutoFrame => {
                let updated = self.update(context)?;
                return if updated == Attended::Served {
                    self.show(context, false)
                } else {
                    Ok(updated)
                };
            }
        }
        Ok(Attended::Served)
    }

    fn show(&mut self, context: &mut Context, is_late: bool) -> Served {
        if self.replay.as_ref().is_some_and(|replay| replay.ends_after_frames(self.stats.frames()))
        {
            return END;
        }
        let now = context.now();
        let period = context.state::<Screen>().pacer.period();
        Screen::mark_shown(context);
        self.stats.count(now, self.display.real_time(context), is_late);
        self.display.show(context);
        if HAS_FILES && let Some(gif) = &mut self.gif {
            gif.add(context.canvas(), now, period, &mut self.create_file)?;
        }
        if self.max_frames.is_some_and(|max| self.stats.frames() >= max) {
            END
        } else {
            Ok(Attended::Served)
        }
    }

    fn update(&mut self, context: &mut Context) -> Served {
        self.display.poll(context);
        let update = self.updates + 1;
        if self.display.is_closed()
            || self.replay.as_ref().is_some_and(|replay| replay.ends_at_update(update))
        {
            return END;
        }
        self.updates = update;
        let live = self.display.take_actions();
        let actions =
            self.replay.as_ref().map_or(live, |replay| replay.actions_at(update).collect());
        context.state::<Screen>().input.update(&actions);
        if HAS_FILES && let Some(file) = &mut self.input_file {
            file.add(update, &actions, &(self.take_recalls)(context), &mut self.create_file)?;
        }
        Ok(Attended::Served)
    }

    /// Auto-blit for a program that is not running: shows what it has drawn, if it waits long
    /// enough for that to matter.
    fn show_while_waiting(&mut self, context: &mut Context) -> Served {
        if self.display.is_closed() {
            return END;
        }
        if !context.state::<Screen>().is_open {
            return Ok(Attended::Nothing);
        }
        let now = context.now();
        let wait = context
            .wait()
            .filter(|wait| !(self.has_served && matches!(wait, Event::Blocked(_))))
            .cloned();
        let has_drawing = Screen::has_unshown_drawing(context);
        let is_repeatable =
            !context.has_virtual_clock() || matches!(wait, Some(Event::Sleeping(_)));
        if !is_repeatable {
            // When input comes is up to the world, which must not change a virtual clock's frames.
            if has_drawing && matches!(wait, Some(Event::Blocked(_))) {
                self.display.show(context);
            } else {
                self.display.show_if_overdue(context);
            }
            return Ok(Attended::Nothing);
        }
        let pacer = &mut context.state::<Screen>().pacer;
        let (is_due, wakes) = match wait {
            Some(Event::Sleeping(until) | Event::Blocked(Some(until))) => {
                (pacer.is_due(until), until)
            }
            Some(Event::Blocked(None)) => (pacer.has_room(now), now),
            _ => (pacer.is_due(now), now),
        };
        pacer.wakes_at(wakes);
        if !(has_drawing && is_due) {
            return Ok(Attended::Nothing);
        }
        pacer.count_auto_frame(now);
        let served = self.serve(context, Request::AutoFrame)?;
        Ok(if served == Attended::Served { Attended::Nothing } else { served })
    }
}

fn file_name(context: &Context) -> String {
    let name = context.program().sources().first().map_or("", |source| source.name());
    Path::new(name).file_name().map_or(name.into(), |name| name.to_string_lossy().into())
}

impl Hook for Host {
    fn attend(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        let request = context.state::<Screen>().request.take();
        self.has_served = request.is_some();
        let Some(request) = request else { return Ok(Attended::Nothing) };
        if std::mem::take(&mut self.is_pacing) && matches!(request, Request::Update) {
            self.stats.resume(context.now(), self.display.real_time(context));
        }
        self.serve(context, request)
    }

    fn before_wait(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        // Waits that are each too short for `idle` must not starve the display.
        self.display.poll_every(WAITING_INTERVAL, context);
        self.show_while_waiting(context)
    }

    fn idle_interval(&self) -> Option<Duration> {
        self.display.is_live().then_some(WAITING_INTERVAL)
    }

    fn idle(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        self.display.poll_every(Duration::ZERO, context);
        self.show_while_waiting(context)
    }

    fn wants_ticks(&self) -> bool {
        self.display.is_live()
    }

    fn tick(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        self.display.show_if_overdue(context);
        self.display.poll_every(COMPUTING_INTERVAL, context);
        if self.display.is_closed() { END } else { Ok(Attended::Nothing) }
    }

    fn at_exit(&mut self, context: &mut Context) -> Result<(), HookError> {
        if !HAS_FILES {
            let saves =
                self.screenshot.is_some() || self.gif.is_some() || self.input_file.is_some();
            return if saves { Err("this target has no files to save".into()) } else { Ok(()) };
        }
        let now = context.now();
        let recalls = (self.take_recalls)(context);
        let create = &mut self.create_file;
        // One file's failure is no reason to lose the others.
        let input = self
            .input_file
            .take()
            .map(|file| file.finish(self.updates, self.stats.frames(), &recalls, create));
        let screenshot = self
            .screenshot
            .take()
            .map(|path| files::save_screenshot(&path, context.canvas(), create));
        let gif = self.gif.take().map(|gif| gif.finish(context.canvas(), now, create));
        [input, screenshot, gif].into_iter().flatten().collect()
    }
}
