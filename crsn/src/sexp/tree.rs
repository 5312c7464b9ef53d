//! The tree that the reader builds: words, strings and lists, each with its place in the source.

use std::ops::Range;
use std::sync::Arc;

use smol_str::SmolStr;

use crate::source::Span;

/// How deep lists may nest.
pub const MAX_NESTING: usize = 256;

/// A word, a string or a list.
#[derive(Clone, Debug)]
pub struct Sexp {
    pub(crate) span: Span,
    pub(crate) kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Word(SmolStr),
    String(Arc<str>),
    List(Arc<[Sexp]>),
}

impl Sexp {
    /// The bytes of [`Source::text`](crate::Source::text) that it covers, quotes and parentheses
    /// included. Between neighbours there is only white space and comments.
    pub fn range(&self) -> Range<usize> {
        self.span.start as usize..self.span.end as usize
    }

    /// Its text as typed, if it is a word: a name, a number or a character literal.
    pub fn word(&self) -> Option<&str> {
        match &self.kind {
            Kind::Word(word) => Some(word),
            _ => None,
        }
    }

    /// Its text with the escapes replaced, if it is a string.
    pub fn string(&self) -> Option<&str> {
        match &self.kind {
            Kind::String(text) => Some(text),
            _ => None,
        }
    }

    /// Its elements, if it is a list.
    pub fn list(&self) -> Option<&[Sexp]> {
        match &self.kind {
            Kind::List(elements) => Some(elements),
            _ => None,
        }
    }

    /// The word that it starts with, if it is such a list.
    pub fn head(&self) -> Option<&str> {
        self.list()?.first()?.word()
    }

    /// Whether it is a conditional branch: a list whose head ends in `?`.
    pub fn is_branch(&self) -> bool {
        self.head().is_some_and(|head| head.ends_with('?'))
    }
}

/// A file's forms: its top-level expressions, without the outer parentheses if it has them.
pub fn forms(top_level: &[Sexp]) -> &[Sexp] {
    match top_level {
        [only] => only
            .list()
            .filter(|inner| inner.first().is_none_or(|first| first.list().is_some()))
            .unwrap_or(top_level),
        _ => top_level,
    }
}
