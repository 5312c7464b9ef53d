//! The files that a host writes. None is touched before there is something to put in it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crsn::HookError;
use crsn::extension::Canvas;

use super::animation::Animation;
use crate::input::Action;
use crate::picture;
use crate::replay::ReplayWriter;

/// Opens a file that is to be written from its start.
pub(super) type CreateFile = dyn FnMut(&Path) -> io::Result<File>;

fn naming<T>(path: &Path, result: io::Result<T>) -> Result<T, HookError> {
    result.map_err(|error| format!("cannot write `{}`: {error}", path.display()).into())
}

fn warn_of_no_screen(path: &Path) {
    log::warn!("`{}` is not written, as the program opened no screen", path.display());
}

pub(super) fn save_screenshot(
    path: &Path,
    canvas: &Canvas,
    create: &mut CreateFile,
) -> Result<(), HookError> {
    if canvas.pixels().is_empty() {
        warn_of_no_screen(path);
        return Ok(());
    }
    let save = |file| {
        let mut file = BufWriter::new(file);
        picture::encode(canvas, &mut file)?;
        file.flush()
    };
    naming(path, create(path).and_then(save))
}

pub(super) struct GifFile {
    path: PathBuf,
    animation: Option<Animation>,
    /// The end of the latest frame's period.
    lasts_until: Duration,
    has_failed: bool,
}

impl GifFile {
    pub fn new(path: PathBuf) -> Self {
        Self { path, animation: None, lasts_until: Duration::ZERO, has_failed: false }
    }

    pub fn add(
        &mut self,
        canvas: &Canvas,
        now: Duration,
        period: Duration,
        create: &mut CreateFile,
    ) -> Result<(), HookError> {
        self.lasts_until = now.saturating_add(period);
        let added = match self.animation.take() {
            None => create(&self.path).and_then(|file| Animation::start(file, canvas, now)),
            Some(mut animation) => match animation.add(canvas, now) {
                Ok(()) => Ok(animation),
                Err(error) => animation.finish(now).and(Err(error)),
            },
        };
        self.has_failed = added.is_err();
        self.animation = Some(naming(&self.path, added)?);
        Ok(())
    }

    pub fn finish(
        mut self,
        canvas: &Canvas,
        now: Duration,
        create: &mut CreateFile,
    ) -> Result<(), HookError> {
        if canvas.pixels().is_empty() {
            warn_of_no_screen(&self.path);
        } else if self.animation.is_none() && !self.has_failed {
            // A GIF needs a frame, even if the program showed none.
            self.add(canvas, now, Duration::ZERO, create)?;
        }
        self.animation.map_or(Ok(()), |animation| {
            naming(&self.path, animation.finish(now.max(self.lasts_until)))
        })
    }
}

pub(super) struct InputFile {
    path: PathBuf,
    seed: u64,
    writer: Option<ReplayWriter<BufWriter<File>>>,
    has_failed: bool,
}

impl InputFile {
    pub fn new(path: PathBuf, seed: u64) -> Self {
        Self { path, seed, writer: None, has_failed: false }
    }

    /// The writer, once it has written these `recall` lines.
    fn take_writer(
        &mut self,
        recalls: &[String],
        create: &mut CreateFile,
    ) -> io::Result<ReplayWriter<BufWriter<File>>> {
        let mut writer = match self.writer.take() {
            Some(writer) => writer,
            None => ReplayWriter::new(BufWriter::new(create(&self.path)?), self.seed)?,
        };
        writer.recalls(recalls).map(|()| writer)
    }

    pub fn add(
        &mut self,
        update: u64,
        actions: &[Action],
        recalls: &[String],
        create: &mut CreateFile,
    ) -> Result<(), HookError> {
        let added = self
            .take_writer(recalls, create)
            .and_then(|mut writer| writer.update(update, actions).map(|()| writer));
        self.has_failed = added.is_err();
        self.writer = Some(naming(&self.path, added)?);
        Ok(())
    }

    pub fn finish(
        mut self,
        updates: u64,
        frames: u64,
        recalls: &[String],
        create: &mut CreateFile,
    ) -> Result<(), HookError> {
        if self.has_failed {
            return Ok(());
        }
        let writer = self.take_writer(recalls, create);
        naming(&self.path, writer.and_then(|writer| writer.finish(updates, frames)))
    }
}
