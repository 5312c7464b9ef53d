//! The screen's options, and its part in the wait loop.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint, value_parser};
use crsn::{Attended, Context, Hook, HookError, MAX_SOURCE_SIZE};
use crsn_screen::{Host, Replay};

use crate::cli::RunOptions;
use crate::failure::Failure;
use crate::loader::{Files, read_file};
use crate::report;

#[derive(Args, Default)]
pub(crate) struct ScreenOptions {
    /// End with status 0 after N frames
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..), help_heading = "Screen")]
    frames: Option<u64>,

    /// Show the window N times as large
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=256), help_heading = "Screen")]
    scale: Option<u16>,

    /// Save the screen when the program ends
    #[arg(long, value_name = "F.png", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    screenshot: Option<PathBuf>,

    /// Save the frames as an animation
    #[arg(long, value_name = "F.gif", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    record: Option<PathBuf>,

    /// Save the seed, the keys and the mouse, for --replay
    #[arg(long, value_name = "F", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    record_input: Option<PathBuf>,

    /// Take the seed, the keys and the mouse from a file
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

    /// Finds a mistyped path now, rather than after the session that it was to hold.
    fn check_outputs(&self, program: &Path) -> Result<(), Failure> {
        for path in [&self.screenshot, &self.record, &self.record_input].into_iter().flatten() {
            let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
            let is = |other: &Path| matches!((path.canonicalize(), other.canonicalize()), (Ok(a), Ok(b)) if a == b);
            let problem = match () {
                () if path.is_dir() => "it is a folder",
                () if !folder.is_dir() => "there is no such folder",
                () if is(program) => "it is the program",
                () if self.replay.as_deref().is_some_and(is) => "it is the file being replayed",
                () => continue,
            };
            return Err(Failure::usage(format!("cannot write {}: {problem}", path.display())));
        }
        Ok(())
    }
}

pub(super) fn hook(
    options: &RunOptions,
    replay: Option<Replay>,
    seed: u64,
) -> Result<Box<dyn Hook>, Failure> {
    let screen = &options.screen;
    screen.check_outputs(options.file())?;
    let mut host = if options.headless {
        Host::headless()
    } else {
        Host::window(screen.scale.map_or(1, usize::from))
    };
    let (program, sandboxed, mut files) = (options.file().to_owned(), options.sandbox, None);
    let built_in = options.built_in_assets.clone();
    host = host.pictures(move |name| match built_in.get(name) {
        Some(bytes) => Ok(bytes.clone()),
        None => files.get_or_insert_with(|| Files::new(&program, sandboxed)).read_asset(name),
    });
    host = screen.frames.into_iter().fold(host, Host::frames);
    host = screen.screenshot.iter().fold(host, Host::screenshot);
    host = screen.record.iter().fold(host, Host::record);
    host = screen.record_input.iter().fold(host, |host, path| host.record_input(path, seed));
    host = replay.into_iter().fold(host, Host::replay);
    Ok(if screen.stats { Box::new(WithStats(host)) } else { Box::new(host) })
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
