//! One source file, and places in it.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::decode::{DecodedText, Encoding};

/// The most source, in bytes, that a program and its includes may have.
pub const MAX_SOURCE_SIZE: usize = 64 << 20;

/// One file of source text, decoded, with every line end as LF.
pub struct Source {
    name: String,
    identity: Option<String>,
    size: usize,
    self_contained: bool,
    decoded: DecodedText,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    /// Decodes a file's bytes: UTF-8, or UTF-16 with a byte-order mark. Messages call it `name`.
    ///
    /// This never fails; the reader reports bytes that could not be decoded, unless they are in a
    /// comment.
    pub fn new(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Self {
        let bytes = bytes.as_ref();
        // An oversized file is refused by its size alone, so only its start is worth showing.
        let kept = if bytes.len() > MAX_SOURCE_SIZE { &bytes[..64] } else { bytes };
        Self {
            name: name.into(),
            identity: None,
            size: bytes.len(),
            self_contained: false,
            decoded: DecodedText::new(kept),
            line_starts: OnceLock::new(),
        }
    }

    /// Sets what tells this file from all others, such as its canonical path. `include` reads each
    /// identity once. It is the name unless set.
    #[must_use]
    pub fn with_identity(mut self, identity: impl Into<String>) -> Self {
        self.identity = Some(identity.into());
        self
    }

    /// Makes it a file that shares only routines and labels with the program that includes it.
    /// Neither sees the other's macros, constants and aliases, so a program's names cannot change a
    /// library.
    #[must_use]
    pub fn self_contained(self) -> Self {
        Self { self_contained: true, ..self }
    }

    /// See [`Source::self_contained`].
    pub fn is_self_contained(&self) -> bool {
        self.self_contained
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// See [`Source::with_identity`].
    pub fn identity(&self) -> &str {
        self.identity.as_deref().unwrap_or(&self.name)
    }

    /// The decoded text. All spans are byte ranges of this.
    pub fn text(&self) -> &str {
        self.decoded.text()
    }

    /// How the file was stored.
    pub fn encoding(&self) -> Encoding {
        self.decoded.encoding()
    }

    /// Where [`Source::text`] has a U+FFFD in place of bytes that could not be decoded, in order.
    pub fn undecodable(&self) -> &[usize] {
        self.decoded.undecodable()
    }

    /// The text of a line, counted from 1, without its line end.
    pub fn line(&self, number: usize) -> Option<&str> {
        let rest = &self.text()[*self.line_starts().get(number.checked_sub(1)?)? as usize..];
        rest.split('\n').next()
    }

    /// The line that a byte is in, without its line end.
    pub(crate) fn line_around(&self, offset: usize) -> Range<usize> {
        let starts = self.line_starts();
        let next = starts.partition_point(|&start| start as usize <= offset);
        starts[next - 1] as usize..starts.get(next).map_or(self.text().len(), |&it| it as usize - 1)
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_line_ends = self.text().match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(after_line_ends).collect()
        })
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name).finish()
    }
}

/// A file's place in the list of a program's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(pub u32);

/// A byte range of one of a program's files: a [`Location`] in small.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The part of this span that `part` covers, given that `whole` is all its text.
    pub fn narrowed(self, whole: &str, part: &str) -> Self {
        let offset = part.as_ptr().addr().wrapping_sub(whole.as_ptr().addr());
        if offset > whole.len() {
            return self;
        }
        let start = self.start + offset as u32;
        Self { start, end: start + part.len() as u32, ..self }
    }

    pub fn locate(self, files: &[Arc<Source>]) -> Location {
        Location::new(files[self.file.0 as usize].clone(), self.start as usize..self.end as usize)
    }
}

/// A stretch of a source file. It displays as `file:line:column`.
#[derive(Clone, Debug)]
pub struct Location {
    source: Arc<Source>,
    range: Range<usize>,
}

impl Location {
    pub(crate) fn new(source: Arc<Source>, range: Range<usize>) -> Self {
        Self { source, range }
    }

    /// The file.
    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// The bytes of [`Source::text`] that it covers.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The text that it covers.
    pub fn text(&self) -> &str {
        &self.source.text()[self.range()]
    }

    /// The line where it starts, from 1.
    pub fn line(&self) -> usize {
        self.source.line_starts().partition_point(|&start| start as usize <= self.range.start)
    }

    /// The column where it starts, in code points from 1.
    pub fn column(&self) -> usize {
        let line_start = self.source.line_starts()[self.line() - 1] as usize;
        self.source.text()[line_start..self.range.start].chars().count() + 1
    }
}

impl PartialEq for Location {
    fn eq(&self, other: &Self) -> bool {
        self.range == other.range && self.source.identity() == other.source.identity()
    }
}

impl Eq for Location {}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.source.name, self.line(), self.column())
    }
}
