//! `--watch`: running a program again whenever its files change.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, SystemTime};

use crsn::{Loader, Program, Source};

use super::Session;
use super::signals::Signals;
use crate::cli::RunOptions;
use crate::failure::{Failure, Status};
use crate::loader::Files;
use crate::{Toolchain, report};

/// Asking is portable, and copes with editors that save by replacing the file.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// A file's time and size, or `None` while there is no such file.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Files as they were just before they were read, so that no change is missed.
#[derive(Default)]
struct Watched(HashMap<PathBuf, Stamp>);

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
pub(super) fn run(toolchain: &Toolchain, options: &RunOptions) -> Result<Status, Failure> {
    if options.file() == "-" {
        return Err(Failure::usage("--watch needs a file, and cannot watch standard input"));
    }
    Files::new(options.file(), options.sandbox).main_source()?;
    // These tell a real signal from the restarts, which only raise a session's own flag.
    let signals = Signals::catch()?;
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
        if signals.pending().is_none() && !watched.has_changed() {
            let how = if status == Status::SUCCESS {
                "ended".into()
            } else {
                format!("failed with status {}", status.0)
            };
            report::write(&format!("crsn: the program {how}; waiting for a change (Ctrl-C quits)"));
        }
        if let Some(status) = wait_for_change(&mut watched, &signals) {
            return Ok(status);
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
    let (files, watched) = (Files::new(options.file(), options.sandbox), RefCell::new(watched));
    let beside = |source: &Source, name: &str| Path::new(source.identity()).with_file_name(name);
    let loader = |from: &Source, name: &str| {
        watched.borrow_mut().add(beside(from, name));
        watched.borrow_mut().add(beside(from, &format!("{name}.csn")));
        files.load(from, name)
    };
    let assembler = files.assembler(&toolchain.registry).loader(&loader);
    let program = assembler.assemble(files.main_source()?).map_err(Failure::Assembly)?;
    program.assets().for_each(|name| watched.borrow_mut().add(beside(&program.sources()[0], name)));
    Ok(program)
}

fn run_until_changed(mut session: Session, watched: &Watched) -> Status {
    let flags = [session.signals.flag(), session.signals.interrupt.clone()];
    let ending = thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if watched.has_changed() {
                    flags.iter().for_each(|flag| flag.store(true, Ordering::SeqCst));
                }
            }
        });
        session.run()
    });
    session.finish(ending)
}

/// Waits until a change is over, as a save may take several steps. Gives the status if a signal comes first.
fn wait_for_change(watched: &mut Watched, signals: &Signals) -> Option<Status> {
    let mut was_changing = false;
    while signals.pending().is_none() {
        let is_changing = watched.has_changed();
        if is_changing {
            watched.accept_changes();
        } else if was_changing {
            return None;
        }
        was_changing = is_changing;
        thread::sleep(POLL_INTERVAL);
    }
    signals.pending()
}
