//! An error or a warning on its way to being reported.

use crate::diagnostic::{excerpt, near_miss};
use crate::source::Span;

/// Boxed, because nearly every function of the assembler can return one.
pub(super) struct Problem(pub Box<Details>);

pub(super) struct Details {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    pub notes: Vec<(String, Span)>,
    /// Whatever else is wrong with the rest of its line has the same cause.
    pub ends_its_line: bool,
}

pub(super) type Parsed<T> = Result<T, Problem>;

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            span,
            message,
            help: None,
            notes: Vec::new(),
            ends_its_line: false,
        }))
    }

    /// A name that is defined where it already was.
    pub fn repeated(span: Span, what: &str, name: &str, first: Span) -> Self {
        Self::new(span, format!("{what}`{}` is defined twice", excerpt(name)))
            .note("first defined here", first)
    }

    /// A name that is not known, with the nearest that is.
    pub fn unknown<'a>(
        span: Span,
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let problem = Self::new(span, format!("unknown {what} `{}`", excerpt(name)));
        match near_miss(name, known) {
            _ if name.ends_with(',') => problem.help("remove the comma, and leave a space"),
            Some(meant) => problem.help(format!("did you mean `{meant}`?")),
            None => problem,
        }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub fn note(mut self, note: impl Into<String>, span: Span) -> Self {
        self.0.notes.push((note.into(), span));
        self
    }

    pub fn ending_its_line(mut self) -> Self {
        self.0.ends_its_line = true;
        self
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }
}
