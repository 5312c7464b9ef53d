//! What the host lets a program see and do.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crsn::extension::{Context, Outcome, Stop};

use crate::storage_place::Place;

/// What one machine's program may reach. The default is nothing: it has no arguments, its `clock`
/// starts in 1970, and `open`, `exec`, `getenv`, `selfpath`, `store` and `recall` are faults.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Config {
    pub(crate) arguments: Vec<String>,
    pub(crate) program_file: Option<PathBuf>,
    pub(crate) wall_clock: Option<fn() -> Duration>,
    has_system: bool,
    pub(crate) storage: Option<Place>,
    pub(crate) on_open: Option<fn(&mut Context, &Path)>,
}

impl Config {
    /// Sets what `argc` and `argv` give.
    pub fn arguments(self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { arguments: arguments.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets the file that `selfpath` gives as the program's.
    pub fn program_file(self, file: impl Into<PathBuf>) -> Self {
        Self { program_file: Some(file.into()), ..self }
    }

    /// Lets `clock` tell the real date.
    pub fn allow_wall_clock(self) -> Self {
        self.wall_clock(|| SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default())
    }

    /// Lets `clock` ask a function for the time since the start of 1970.
    pub fn wall_clock(self, now: fn() -> Duration) -> Self {
        Self { wall_clock: Some(now), ..self }
    }

    /// Allows `open`, `exec`, `getenv` and `selfpath`, with all the rights of the host's process.
    ///
    /// While it waits for a child process or a pipe, the machine holds its thread for some
    /// milliseconds at a time.
    pub fn allow_system(self) -> Self {
        Self { has_system: true, ..self }
    }

    /// Allows `store` and `recall`, and keeps the values in this file.
    pub fn storage_file(self, file: impl Into<PathBuf>) -> Self {
        Self { storage: Some(Place::File(file.into())), ..self }
    }

    /// Allows `store` and `recall`, and keeps the values in the user's data folder, in a file that
    /// belongs to the program at this path, or to its `program-id` if it has one.
    pub fn storage_for_program(self, program: impl Into<PathBuf>) -> Self {
        Self { storage: Some(Place::OfProgram(program.into())), ..self }
    }

    /// Makes [`Config::storage_for_program`] go by the program's [id](crsn::Program::id), if it has
    /// one. [`Config::install`] does this by itself.
    #[doc(hidden)]
    pub fn program_id(mut self, id: Option<&str>) -> Self {
        if let (Some(id), Some(Place::OfProgram(path))) = (id, &self.storage) {
            self.storage = Some(Place::OfId(id.to_owned(), path.clone()));
        }
        self
    }

    /// The file that `store` and `recall` will use, if they may and there is a place for it.
    #[doc(hidden)]
    pub fn storage_path(&self) -> Option<PathBuf> {
        self.storage.as_ref()?.file()
    }

    /// Has `report` told of each file that `open` has opened, in whichever mode.
    #[doc(hidden)]
    pub fn on_open(self, report: fn(&mut Context, &Path)) -> Self {
        Self { on_open: Some(report), ..self }
    }

    /// Gives it to a machine, before that first runs.
    pub fn install(self, context: &mut Context) {
        let config = self.program_id(context.program().id());
        *context.state() = config;
    }

    pub(crate) fn require_system(&self, instruction: &str) -> Outcome<()> {
        if self.has_system { Ok(()) } else { Err(forbidden(instruction)) }
    }

    pub(crate) fn require_storage(&self, instruction: &str) -> Outcome<&Place> {
        self.storage.as_ref().ok_or_else(|| forbidden(instruction))
    }
}

fn forbidden(instruction: &str) -> Stop {
    Stop::fault(format!("`{instruction}` is not allowed in the sandbox"))
}
