//! Exit statuses, and the errors that end a command.

use std::fmt::Display;
use std::io::{self, Write};

use crsn::AssemblyError;

use crate::report;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Status(pub u8);

impl Status {
    pub const SUCCESS: Self = Self(0);
    /// A run-time fault, or a tool that found something wrong.
    pub const FAULT: Self = Self(1);
    /// A wrong command line, an unreadable file, or assembly errors.
    pub const USAGE: Self = Self(2);
    pub const INTERRUPTED: Self = Self(130);
    pub const CLOSED_OUTPUT: Self = Self(141);
    pub const TERMINATED: Self = Self(143);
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
    let mut stdout = io::BufWriter::new(io::stdout().lock());
    write!(stdout, "{text}").and_then(|()| stdout.flush()).map_err(output_failure)
}

/// As [`print`], for what may not be UTF-8.
pub(crate) fn print_bytes(bytes: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(output_failure)
}

fn output_failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedOutput,
        _ => Failure::fault(format!("cannot write the output: {error}")),
    }
}
