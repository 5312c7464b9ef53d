//! Exit statuses, and the errors that end a command.

use std::fmt::Display;
use std::io::{self, Write};

use crsn::AssemblyError;

use crate::process::streams;
use crate::report;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Status(pub u8);

impl Status {
    pub const SUCCESS: Self = Self(0);
    /// A run-time fault, or a tool that found something wrong.
    pub const FAULT: Self = Self(1);
    /// A wrong command line, an unreadable file, or assembly errors.
    pub const USAGE: Self = Self(2);
    pub const CLOSED_OUTPUT: Self = Self(141);
}

pub(crate) enum Failure {
    Message(Status, String),
    Assembly(AssemblyError),
    ClosedOutput,
}

impl Failure {
    /// Something wrong with what the command was given.
    pub fn usage(message: impl Display) -> Self {
        Self::Message(Status::USAGE, message.to_string())
    }

    /// Something that went wrong on the way.
    pub fn fault(message: impl Display) -> Self {
        Self::Message(Status::FAULT, message.to_string())
    }

    pub fn report(self) -> Status {
        match self {
            Self::Message(status, message) => {
                report::error(&message);
                status
            }
            Self::Assembly(error) => {
                report::diagnostics(error.diagnostics());
                Status::USAGE
            }
            Self::ClosedOutput => Status::CLOSED_OUTPUT,
        }
    }
}

/// Writes to standard output. Unlike `print!`, it does not panic on a closed pipe or a full disk.
pub(crate) fn print(text: impl Display) -> Result<(), Failure> {
    let mut stdout = io::BufWriter::new(streams::stdout());
    write!(stdout, "{text}").and_then(|()| stdout.flush()).map_err(output_failure)
}

/// As [`print`], for what may not be UTF-8.
pub(crate) fn print_bytes(bytes: &[u8]) -> Result<(), Failure> {
    streams::stdout().write_all(bytes).map_err(output_failure)
}

/// Ends the process with what clap has to say: the help, the version, or what is wrong with the
/// command line. Its own `exit` takes no notice of a failed write.
pub(crate) fn exit_with(message: &clap::Error) -> ! {
    let printed = message.print().and_then(|()| io::stdout().flush());
    std::process::exit(match printed {
        Err(error) if !message.use_stderr() => output_failure(error).report().0.into(),
        _ => message.exit_code(),
    })
}

fn output_failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedOutput,
        _ => Failure::fault(format!("cannot write the output: {error}")),
    }
}
