//! What the screen's options do, and its part in the wait loop.

use std::path::Path;
use std::time::Duration;

use crsn::{Attended, Context, Hook, HookError, MAX_SOURCE_SIZE};
use crsn_screen::{Host, Replay};
use crsn_sys::Recalled;

use crate::failure::Failure;
use crate::loader::read_file;
use crate::options::{RunOptions, ScreenOptions};
use crate::outputs::{Outputs, Role};
use crate::report;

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
    host = host.create_files(move |path| outputs.create(path)).record_recalls(|context| {
        crsn_sys::take_recalled(context).iter().map(Recalled::to_string).collect()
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

    fn wants_ticks(&self) -> bool {
        self.0.wants_ticks()
    }

    fn tick(&mut self, context: &mut Context) -> Result<Attended, HookError> {
        self.0.tick(context)
    }

    fn at_exit(&mut self, context: &mut Context) -> Result<(), HookError> {
        report::write(&self.0.stats().to_string());
        self.0.at_exit(context)
    }
}
