//! Errors and faults, written to standard error.

use std::io::{self, IsTerminal, Write as _};

use crsn::{Diagnostic, Fault, Leak, Location};
use crsn_tools::report::Reporter;

use crate::color;
use crate::process::streams;

pub(crate) fn error(message: &str) {
    write(&reporter().error(message));
}

pub(crate) fn warning(message: &str, location: &Location, help: &str) {
    write(&reporter().warning(message, location, help));
}

pub(crate) fn diagnostics(diagnostics: &[Diagnostic]) {
    if !diagnostics.is_empty() {
        write(&reporter().diagnostics(diagnostics));
    }
}

pub(crate) fn fault(fault: &Fault) {
    write(&reporter().fault(fault));
}

pub(crate) fn leaks(leaks: &[Leak]) {
    if !leaks.is_empty() {
        write(&reporter().leaks(leaks));
    }
}

fn reporter() -> Reporter {
    Reporter::new(color::choice().applies(io::stderr().is_terminal()))
}

/// If standard error is closed or full, there is nowhere left to say so.
pub(crate) fn write(line: &str) {
    let _ = streams::stderr().write_all(format!("{line}\n").as_bytes());
}
