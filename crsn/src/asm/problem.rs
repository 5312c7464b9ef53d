//! An error or a warning on its way to being reported.

use crate::diagnostic::{excerpt, near_miss};
use crate::source::Span;

/// Boxed, because nearly every function of the assembler can return one.
pub(super) struct Problem(pub Box<Details>);

pub(super) struct Details {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    pub note: Option<(&'static str, Span)>,
}

pub(super) type Parsed<T> = Result<T, Problem>;

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self(Box::new(Details { span, message: message.into(), help: None, note: None }))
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
            Some(meant) => problem.help(format!("did you mean `{meant}`?")),
            None => problem,
        }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub fn note(mut self, note: &'static str, span: Span) -> Self {
        self.0.note = Some((note, span));
        self
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }
}
