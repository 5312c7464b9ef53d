//! The screen's options, and its part in the wait loop.

use std::cell::LazyCell;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint, value_parser};
use crsn::{Attended, Context, Hook, HookError, MAX_SOURCE_SIZE};
use crsn_screen::{Host, Replay};
use crsn_sys::Recalled;

use crate::cli::RunOptions;
use crate::failure::Failure;
use crate::loader::{Files, read_file};
use crate::outputs::{Outputs, Role};
use crate::report;

#[derive(Args, Default)]
pub(crate) struct ScreenOptions {
    /// End with status 0 after N frames
    #[arg(long, value_name = "N", help_heading = "Screen")]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    frames: Option<u64>,

    /// Show the window N times as large
    #[arg(long, value_name = "N", help_heading = "Screen")]
    #[arg(value_parser = value_parser!(u16).range(1..=256))]
    scale: Option<u16>,

    /// Save the screen when the program ends
    #[arg(long, value_name = "F.png", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    screenshot: Option<PathBuf>,

    /// Save the frames as an animation
    #[arg(long, value_name = "F.gif", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    record: Option<PathBuf>,

    /// Save the seed, the keys, the mouse and what is recalled, for --replay
    #[arg(long, value_name = "F", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    record_input: Option<PathBuf>,

    /// Repeat a run from its --record-input file, leaving the storage as it is
    #[arg(long, value_name = "F", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    replay: Option<PathBuf>,

    /// At the end, report the frames, their rate, the late ones and the slowest
    #[arg(long, help_heading = "Screen")]
    stats: bool,
}

impl ScreenOptions {
    /// Whether the run must be one that can be repeated.
    pub fn is_repeatable(&self) -> bool {
        self.record_input.is_some() || self.replay.is_some()
    }

    pub fn read_replay(&self) -> Result<Option<Replay>, Failure> {
        let Some(path) = &self.replay else { return Ok(None) };
        let bytes = read_file(path, MAX_SOURCE_SIZE)
            .map_err(|error| Failure::usage(format!("cannot read {}: {error}", path.display())))?;
        Replay::parse(&path.to_string_lossy(), &bytes).map(Some).map_err(Failure::usage)
    }

    pub fn replay(&self) -> Option<&Path> {
        self.replay.as_deref()
    }

    pub fn outputs(&self) -> impl Iterator<Item = (&Path, Role)> {
        let outputs = [
            (&self.screenshot, Role::Screenshot),
            (&self.record, Role::Animation),
            (&self.record_input, Role::Recording),
        ];
        outputs.into_iter().filter_map(|(path, role)| Some((path.as_deref()?, role)))
    }

    /// The screen keeps the recording and the system the storage, and neither knows of the other.
    fn connect_storage(
        &self,
        replay: Option<&Replay>,
        context: &mut Context,
    ) -> Result<(), Failure> {
        if self.record_input.is_some() {
            crsn_sys::record_storage(context);
        }
        let Some((path, replay)) = self.replay().zip(replay) else { return Ok(()) };
        let recalled = replay.recalls().map(|(line, text)| {
            text.parse().map_err(|why| Failure::usage(format!("{}:{line}: {why}", path.display())))
        });
        crsn_sys::replay_storage(context, recalled.collect::<Result<Vec<_>, _>>()?);
        Ok(())
    }
}

pub(super) fn hook(
    options: &RunOptions,
    replay: Option<Replay>,
    seed: u64,
    context: &mut Context,
) -> Result<Box<dyn Hook>, Failure> {
    let screen = &options.screen;
    screen.connect_storage(replay.as_ref(), context)?;
    let mut host = if options.headless {
        Host::headless()
    } else {
        Host::window(screen.scale.map_or(1, usize::from))
    };
    let outputs = context.state::<Outputs>().clone();
    host = host
        .pictures(picture_reader(options, outputs.clone()))
        .create_files(move |path| outputs.create(path))
        .record_recalls(|context| {
            crsn_sys::take_recalled(context).iter().map(Recalled::to_string).collect()
        });
    host = screen.frames.into_iter().fold(host, Host::frames);
    host = screen.screenshot.iter().fold(host, Host::screenshot);
    host = screen.record.iter().fold(host, Host::record);
    host = screen.record_input.iter().fold(host, |host, path| host.record_input(path, seed));
    host = replay.into_iter().fold(host, Host::replay);
    Ok(if screen.stats { Box::new(WithStats(host)) } else { Box::new(host) })
}

fn picture_reader(
    options: &RunOptions,
    outputs: Outputs,
) -> impl FnMut(&str) -> io::Result<Vec<u8>> + use<> {
    let built_in = options.built_in_assets.clone();
    let program = options.file().to_owned();
    let sandboxed = options.sandbox;
    let files = LazyCell::new(move || Files::new(&program, sandboxed));
    move |name| {
        if let Some(bytes) = built_in.get(name) {
            return Ok(bytes.clone());
        }
        outputs.protect(&files.find_asset(name)?, Role::Picture);
        files.read_asset(name)
    }
}

/// A host that reports its frames at the end.
struct WithStats(Host);

impl Hook for WithStats {
    fn attend(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        self.0.attend(context)
    }

    fn before_wait(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        self.0.before_wait(context)
    }

    fn idle_interval(&self) -> Option<Duration> {
        self.0.idle_interval()
    }

    fn idle(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        self.0.idle(context)
    }

    fn at_exit(&mut self, context: &mut Context) -> Result<(), HookError> {
        report::write(&self.0.stats().to_string());
        self.0.at_exit(context)
    }
}
