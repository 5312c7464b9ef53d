//! The files that a command writes, and the record that keeps them off the files that it reads.
//!
//! The outputs are known from the start, so each input is compared with them as it is met. Nothing
//! has to be kept of the inputs, and a command without outputs pays nothing.
//!
//! An input can also turn up late, when the program computes its name. So an output that would
//! replace a file is held back until the run is over.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crsn::{Context, Hook, HookError, Program};

use crate::failure::Failure;

/// What a file is to a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Program,
    Include,
    Embedded,
    Asset,
    Storage,
    Replay,
    Opened,
    StandardInput,
    Launcher,
    Screenshot,
    Animation,
    Recording,
    Audio,
    FlameGraph,
    Executable,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Program => "the program",
            Self::Include => "a file that the program includes",
            Self::Embedded => "a file that the program embeds",
            Self::Asset => "a file that the program loads",
            Self::Storage => "the program's storage",
            Self::Replay => "the file being replayed",
            Self::Opened => "a file that the program opens",
            Self::StandardInput => "the standard input",
            Self::Launcher => "this command itself",
            Self::Screenshot => "also the file of --screenshot",
            Self::Animation => "also the file of --record",
            Self::Recording => "also the file of --record-input",
            Self::Audio => "also the file of --record-audio",
            Self::FlameGraph => "also the file of --profile",
            Self::Executable => "also the file of --output",
        })
    }
}

/// One command's outputs. Its clones share them, and a machine has one among its states.
#[derive(Clone, Default)]
pub(crate) struct Outputs(Arc<Mutex<Vec<Output>>>);

struct Output {
    path: PathBuf,
    role: Role,
    /// What else the file has turned out to be.
    clash: Option<Role>,
    progress: Progress,
}

enum Progress {
    NotStarted,
    /// There was nothing to lose, so it is written where it belongs.
    InPlace,
    /// It is written to this nameless file, and the old one is not touched yet.
    HeldBack(File),
    /// It is written where it belongs, and this nameless file has the old contents.
    BackedUp(File),
}

impl Outputs {
    /// Declares a file that will be written. Every output comes before the first input.
    pub fn add(&self, path: &Path, role: Role) {
        let mut outputs = self.lock();
        let clash = outputs.iter().find(|other| is_same_file(&other.path, path));
        let clash = clash.map(|other| other.role);
        outputs.push(Output { path: path.to_owned(), role, clash, progress: Progress::NotStarted });
    }

    pub fn is_empty(&self) -> bool {
        self.lock().is_empty()
    }

    /// Keeps every output off a file that the command reads.
    pub fn protect(&self, input: &Path, role: Role) {
        self.protect_where(role, |output| is_same_file(output, input));
    }

    /// Protects what is known to go into a program before it runs. `main` is as it was typed.
    pub fn protect_program(&self, main: &Path, program: &Program) {
        if self.is_empty() {
            return;
        }
        let real_main = fs::canonicalize(main).ok().filter(|_| main != "-");
        real_main.iter().for_each(|main| self.protect(main, Role::Program));
        // A source on disk is known by its real path, less any bytes that are not UTF-8.
        let included = program.sources().iter().skip(1).map(|it| (it.identity(), Role::Include));
        let files = included.chain(program.embedded_files().map(|it| (it, Role::Embedded)));
        for (identity, role) in files.filter(|(identity, _)| Path::new(identity).is_absolute()) {
            self.protect_where(role, |output| {
                is_same_file(output, identity.as_ref())
                    || fs::canonicalize(output).is_ok_and(|real| real.to_string_lossy() == identity)
            });
        }
        let folder = real_main.as_deref().and_then(Path::parent).unwrap_or(Path::new("."));
        let assets = program.assets().map(|name| folder.join(name));
        assets.filter(|path| path.exists()).for_each(|path| self.protect(&path, Role::Asset));
        std::env::current_exe().iter().for_each(|path| self.protect(path, Role::Launcher));
        self.protect_where(Role::StandardInput, is_standard_input);
    }

    fn protect_where(&self, role: Role, is_it: impl Fn(&Path) -> bool) {
        for output in self.lock().iter_mut() {
            if output.clash.is_none() && is_it(&output.path) {
                output.clash = Some(role);
            }
        }
    }

    /// Refuses an output that is known to be something else as well.
    pub fn check_clashes(&self) -> Result<(), Failure> {
        self.check_each(Output::check)
    }

    /// Finds a mistyped path now, rather than after the session that it was to hold.
    pub fn check_writable(&self) -> Result<(), Failure> {
        self.check_each(|output| crsn_sys::check_writable(&output.path))
    }

    fn check_each(&self, check: impl Fn(&Output) -> io::Result<()>) -> Result<(), Failure> {
        self.lock().iter().try_for_each(|output| {
            check(output).map_err(|error| Failure::usage(output.cannot_write(&error)))
        })
    }

    /// Opens a declared output for writing. It is complete after [`Outputs::finish`].
    pub fn create(&self, path: &Path) -> io::Result<File> {
        let mut outputs = self.lock();
        let output = outputs.iter_mut().find(|output| output.path == path);
        output.ok_or_else(|| io::Error::other("it is not an output of this command"))?.start()
    }

    /// Puts the outputs that were started in their places, now that all inputs are known.
    pub fn finish(&self) -> Result<(), String> {
        // One file's failure is no reason to lose the others.
        let finish =
            |output: &mut Output| output.finish().map_err(|error| output.cannot_write(&error));
        let results: Vec<_> = self.lock().iter_mut().map(finish).collect();
        results.into_iter().collect()
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Output>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// It must come after the hooks that write.
impl Hook for Outputs {
    fn at_exit(&mut self, _: &mut Context) -> Result<(), HookError> {
        Ok(self.finish()?)
    }
}

impl Output {
    fn check(&self) -> io::Result<()> {
        self.clash.map_or(Ok(()), |role| Err(io::Error::other(format!("it is {role}"))))
    }

    fn cannot_write(&self, error: &io::Error) -> String {
        format!("cannot write {}: {error}", self.path.display())
    }

    fn start(&mut self) -> io::Result<File> {
        self.check()?;
        if !self.path.is_file() {
            self.progress = Progress::InPlace;
            return File::create(&self.path);
        }
        // Beside the file if possible, since the folder for temporary files is often in memory.
        let mut spare = tempfile::tempfile_in(future_path(&self.path).with_file_name("."))
            .or_else(|_| tempfile::tempfile())?;
        if self.role == Role::Recording && is_recording(&self.path) {
            // A run that is killed must leave its recording, also in place of an earlier one.
            io::copy(&mut File::open(&self.path)?, &mut spare)?;
            self.progress = Progress::BackedUp(spare);
            return File::create(&self.path);
        }
        self.progress = Progress::HeldBack(spare.try_clone()?);
        Ok(spare)
    }

    fn finish(&mut self) -> io::Result<()> {
        let mut contents = match std::mem::replace(&mut self.progress, Progress::NotStarted) {
            Progress::NotStarted => return Ok(()),
            Progress::HeldBack(new) if self.clash.is_none() => new,
            Progress::BackedUp(old) if self.clash.is_some() => old,
            _ => return self.check(),
        };
        // Copied, because an output may be a file that another process has open: `/dev/stdout`.
        contents.rewind()?;
        io::copy(&mut contents, &mut File::create(&self.path)?)?;
        self.check()
    }
}

fn is_recording(path: &Path) -> bool {
    let bytes = crate::loader::read_file(path, crsn::MAX_SOURCE_SIZE);
    bytes.is_ok_and(|bytes| crsn_screen::Replay::parse("", &bytes).is_ok())
}

/// Whether writing to one would change the other, however they are spelled or linked. A device or
/// a pipe has nothing to lose, so it is the same as nothing.
fn is_same_file(one: &Path, other: &Path) -> bool {
    match (fs::metadata(one), fs::metadata(other)) {
        (Err(_), Err(_)) => future_path(one) == future_path(other),
        #[cfg(unix)]
        (Ok(one), Ok(other)) => {
            use std::os::unix::fs::MetadataExt;
            one.is_file() && (one.dev(), one.ino()) == (other.dev(), other.ino())
        }
        #[cfg(not(unix))]
        (Ok(found), Ok(_)) => {
            found.is_file() && same_file::is_same_file(one, other).is_ok_and(|is| is)
        }
        _ => false,
    }
}

/// The real path that a file will have once it is made.
fn future_path(path: &Path) -> PathBuf {
    let path = crsn_sys::follow_links(path);
    let folder = fs::canonicalize(path.with_file_name("."));
    folder.map_or(path.clone(), |folder| folder.join(path.file_name().unwrap_or_default()))
}

fn is_standard_input(path: &Path) -> bool {
    use same_file::Handle;

    let is_it = |file| Handle::stdin().is_ok_and(|input| input == file);
    path.is_file() && Handle::from_path(path).is_ok_and(is_it)
}
