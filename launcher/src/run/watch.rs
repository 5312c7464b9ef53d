//! `--watch`: running a program again whenever its files change.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, SystemTime};

use crsn::{DataFile, Loader, Program, Source};

use super::session::Session;
use crate::failure::{Failure, Status};
use crate::loader::Files;
use crate::options::RunOptions;
use crate::process::signals;
use crate::report;
use crate::toolchain::Toolchain;

/// Asking is portable, and copes with editors that save by replacing the file.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// What tells one state of a file from another.
#[derive(PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    size: u64,
    /// A tool can keep the time and the size, as `cp -p` and `rsync` do, but not these.
    #[cfg(unix)]
    inode: (u64, u64),
    #[cfg(unix)]
    inode_changed: (i64, i64),
    #[cfg(not(unix))]
    created: Option<SystemTime>,
}

/// `None` while there is no such file.
fn stamp(path: &Path) -> Option<Stamp> {
    #[cfg(unix)]
    use std::os::unix::fs::MetadataExt;

    let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
    Some(Stamp {
        modified: metadata.modified().ok(),
        size: metadata.len(),
        #[cfg(unix)]
        inode: (metadata.dev(), metadata.ino()),
        #[cfg(unix)]
        inode_changed: (metadata.ctime(), metadata.ctime_nsec()),
        #[cfg(not(unix))]
        created: metadata.created().ok(),
    })
}

/// Files as they were just before they were read, so that no change is missed.
#[derive(Default)]
struct Watched(HashMap<PathBuf, Option<Stamp>>);

impl Watched {
    fn add(&mut self, path: PathBuf) {
        self.0.entry(path).or_insert_with_key(|path| stamp(path));
    }

    fn has_changed(&self) -> bool {
        self.0.iter().any(|(path, known)| stamp(path) != *known)
    }

    fn accept_changes(&mut self) {
        self.0.iter_mut().for_each(|(path, known)| *known = stamp(path));
    }
}

/// Goes on until a signal comes.
pub(crate) fn run(toolchain: &Toolchain, options: &RunOptions) -> Result<Status, Failure> {
    if options.file() == "-" {
        return Err(Failure::usage("--watch needs a file, and cannot watch standard input"));
    }
    Files::new(options.file(), options.sandbox).main_source()?;
    signals::catch();
    loop {
        let mut watched = Watched::default();
        let status = match assemble(toolchain, options, &mut watched) {
            Ok(program) => run_until_changed(
                Session::new(toolchain, options, program, |settings| settings)?,
                &watched,
            ),
            Err(failure) => failure.report(),
        };
        if status == Status::CLOSED_OUTPUT {
            return Ok(status);
        }
        if signals::caught().is_none() && !watched.has_changed() {
            let how = if status == Status::SUCCESS {
                "ended".into()
            } else {
                format!("failed with status {}", status.0)
            };
            report::write(&format!("crsn: the program {how}; waiting for a change (Ctrl-C quits)"));
        }
        wait_for_change(&mut watched);
        if let Some(signal) = signals::caught() {
            return Ok(Status(signal.status()));
        }
        report::write("crsn: starting again");
    }
}

/// Watches every file that the program asks for, also one that is not there yet.
fn assemble(
    toolchain: &Toolchain,
    options: &RunOptions,
    watched: &mut Watched,
) -> Result<Program, Failure> {
    watched.add(options.file().to_owned());
    let files = Files::new(options.file(), options.sandbox);
    let loader = Watching { files: &files, watched: RefCell::new(watched) };
    let assembler = files.assembler(&toolchain.registry).loader(&loader);
    let program = options.assemble(assembler, files.main_source()?)?;
    options.hint_at_late_option(&program);
    let main = Path::new(program.sources()[0].identity());
    loader.watch(program.assets().map(|name| main.with_file_name(name)));
    let possible = program.possible_assets().into_iter().flat_map(|(_, names)| names);
    loader.watch(possible.map(|name| main.with_file_name(name)));
    Ok(program)
}

/// Watches every place where a file is looked for.
struct Watching<'a> {
    files: &'a Files,
    watched: RefCell<&'a mut Watched>,
}

impl Watching<'_> {
    fn watch(&self, places: impl IntoIterator<Item = PathBuf>) {
        let allowed = places.into_iter().filter(|place| self.files.may_watch(place));
        allowed.for_each(|place| self.watched.borrow_mut().add(place));
    }
}

impl Loader for Watching<'_> {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        self.watch(self.files.places_of_source(from, path));
        self.files.load(from, path)
    }

    fn embed(&self, from: &Source, path: &str) -> io::Result<DataFile> {
        self.watch(self.files.places_of_data(from, path));
        self.files.embed(from, path)
    }
}

fn run_until_changed(mut session: Session, watched: &Watched) -> Status {
    let ending = thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        let watch = move || {
            while ended.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if watched.has_changed() {
                    signals::waker().stop();
                }
            }
        };
        signals::shielded(|| scope.spawn(watch));
        session.run()
    });
    let status = session.finish(ending);
    signals::reset_waker();
    status
}

/// Waits until a change is over, as a save may take several steps, or until a signal comes.
fn wait_for_change(watched: &mut Watched) {
    let mut was_changing = false;
    while signals::caught().is_none() {
        let is_changing = watched.has_changed();
        if is_changing {
            watched.accept_changes();
        } else if was_changing {
            return;
        }
        was_changing = is_changing;
        thread::sleep(POLL_INTERVAL);
    }
}
