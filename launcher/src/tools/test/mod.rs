//! `crsn test`

mod case;
mod expectation;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use clap::ValueEnum;
use crsn::{MAX_SOURCE_SIZE, Source};

use crate::failure::{self, Failure, Status};
use crate::loader::read_file;
use crate::options::EngineOptions;
use crate::process::signals;
use case::Case;
use expectation::{Expectation, Observed};

const MAX_OUTPUT: u64 = 64 << 20;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    engine: EngineOptions,

    /// Run each case with --strict
    #[arg(long)]
    strict: bool,

    /// Fail a case that runs longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u64,

    /// Programs, or folders to search for .csn files. Each runs headless, with storage of its own
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(crate) fn run(options: &Options) -> Result<Status, Failure> {
    let mut cases = Vec::new();
    for path in &options.paths {
        collect(path, &mut cases)
            .map_err(|error| Failure::usage(format!("cannot read {}: {error}", path.display())))?;
    }
    if cases.is_empty() {
        return Err(Failure::usage("there are no .csn files to test"));
    }
    let mut failed = 0;
    signals::catch();
    for case in &cases {
        let outcome = test(case, options).unwrap_or_else(|error| Err(error.to_string()));
        if let Some(signal) = signals::caught() {
            return Ok(Status(signal.status()));
        }
        if let Err(report) = outcome {
            failed += 1;
            failure::print(format_args!("FAIL {}\n{}\n\n", case.display(), report.trim_end()))?;
        }
    }
    failure::print(format_args!("{} passed, {failed} failed\n", cases.len() - failed))?;
    Ok(if failed == 0 { Status::SUCCESS } else { Status::FAULT })
}

/// Adds a file, or the `.csn` files in and below a folder.
pub(super) fn collect(path: &Path, cases: &mut Vec<PathBuf>) -> io::Result<()> {
    if !fs::metadata(path)?.is_dir() {
        cases.push(path.to_owned());
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        // A link to a folder is not followed, since it may lead in a circle.
        if entry.file_type()?.is_dir()
            || entry
                .path()
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("csn"))
        {
            collect(&entry.path(), cases)?;
        }
    }
    Ok(())
}

/// Runs a case in a process of its own. Its streams are files, so it never waits for us.
fn test(case: &Path, options: &Options) -> io::Result<Result<(), String>> {
    let expected = Expectation::parse(Source::new("", read_file(case, MAX_SOURCE_SIZE)?).text())
        .map_err(io::Error::other)?;
    let mut input = tempfile::tempfile()?;
    let output = tempfile::tempfile()?;
    let errors = tempfile::tempfile()?;
    input.write_all(&expected.input)?;
    input.rewind()?;
    let scratch = tempfile::tempdir()?;

    let mut command = this_program()?;
    command.args(["run", "--headless", "--storage"]).arg(scratch.path().join("storage"));
    command.args(
        options
            .engine
            .engine
            .to_possible_value()
            .map(|name| format!("--engine={}", name.get_name())),
    );
    command.args(options.engine.compile_after.map(|jumps| format!("--compile-after={jumps}")));
    if let Some(replay) = &expected.replay {
        let mut option = OsString::from("--replay=");
        option.push(case.with_file_name("").join(replay));
        command.arg(option);
    }
    command.args(options.strict.then_some("--strict"));
    command
        .arg("--")
        .arg(case)
        .stdin(input)
        .stdout(output.try_clone()?)
        .stderr(errors.try_clone()?);
    let status = supervise(
        Case::start(&mut command)?,
        Duration::from_secs(options.timeout),
        [&output, &errors],
    )?;
    Ok(expected.check(&Observed {
        status: status.code(),
        output: contents(output)?,
        errors: contents(errors)?,
    }))
}

/// An emulator such as qemu has to be named again, as it does not follow a process to its children.
fn this_program() -> io::Result<Command> {
    let program = std::env::current_exe()?;
    let Some(runner) = std::env::var_os("CRSN_TEST_RUNNER") else {
        return Ok(Command::new(program));
    };
    let mut command = Command::new(runner);
    command.arg(program);
    Ok(command)
}

fn supervise(mut case: Case, timeout: Duration, outputs: [&File; 2]) -> io::Result<ExitStatus> {
    let start = Instant::now();
    let problem = loop {
        if let Some(status) = case.status()? {
            return Ok(status);
        }
        if signals::caught().is_some() {
            break "it was interrupted".into();
        }
        if start.elapsed() > timeout {
            break format!("it ran longer than {} s (--timeout)", timeout.as_secs());
        }
        if outputs
            .iter()
            .any(|file| file.metadata().is_ok_and(|metadata| metadata.len() > MAX_OUTPUT))
        {
            break format!("it wrote more than {} MiB", MAX_OUTPUT >> 20);
        }
        std::thread::sleep(
            (start.elapsed() / 8).clamp(Duration::from_micros(200), Duration::from_millis(20)),
        );
    };
    Err(io::Error::other(problem))
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
