//! Errors and warnings about source text.

use std::borrow::Cow;
use std::fmt;

use crate::source::Location;

/// Whether a diagnostic stops the program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program cannot run.
    Error,
    /// The program runs, but probably not as its author meant.
    Warning,
}

/// One thing that is wrong with a program, and where.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) location: Location,
    pub(crate) help: Option<String>,
    pub(crate) notes: Vec<(String, Location)>,
}

impl Diagnostic {
    pub(crate) fn error(location: Location, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            location,
            help: None,
            notes: Vec::new(),
        }
    }

    /// Error or warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The text at fault.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// How to mend it, if that is known.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// Other places that matter, such as an earlier definition or the use of a macro.
    pub fn notes(&self) -> impl Iterator<Item = (&str, &Location)> {
        self.notes.iter().map(|(note, location)| (note.as_str(), location))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, self.message)?;
        self.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

/// Why a program did not assemble: at least one error, in source order.
#[derive(Clone, Debug)]
pub struct AssemblyError(pub(crate) Vec<Diagnostic>);

impl AssemblyError {
    /// The errors. The assembler stops collecting after a hundred.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for AssemblyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.0.iter().map(Diagnostic::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for AssemblyError {}

/// Past this many, more errors only cost time.
pub(crate) const MAX_DIAGNOSTICS: usize = 100;

/// Shortens a piece of source text for a message, and makes invisible characters visible.
pub(crate) fn excerpt(text: &str) -> Cow<'_, str> {
    const LONGEST: usize = 60;
    let invisible =
        |c: char| c.is_control() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}');
    if text.len() <= LONGEST && !text.contains(invisible) {
        return text.into();
    }
    let mut short = String::new();
    let mut chars = text.chars();
    for c in chars.by_ref().take(LONGEST) {
        if invisible(c) { short.extend(c.escape_unicode()) } else { short.push(c) }
    }
    short.extend(chars.next().map(|_| '…'));
    short.into()
}

/// The candidate that `typed` was most likely meant to be, if any is close.
pub fn near_miss<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST_NAME: usize = 64;
    if typed.len() > LONGEST_NAME {
        return None;
    }
    let folded = typed.to_lowercase();
    let tolerance = (typed.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| {
            *candidate != typed && candidate.len().abs_diff(typed.len()) <= tolerance
        })
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance && distance < typed.len())
        .min_by_key(|&(distance, candidate)| {
            let shared_start =
                folded.bytes().zip(candidate.bytes()).take_while(|(a, b)| a == b).count();
            (distance, std::cmp::Reverse(shared_start), candidate)
        })
        .map(|(_, candidate)| candidate)
}
