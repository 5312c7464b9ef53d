//! The text around a position. This needs only the reader, so it works on half-typed code.

use std::ops::Range;
use std::sync::Arc;

use crsn::sexp::{self, Sexp};
use crsn::{Location, Source, Symbol};
use lsp_types::{Position, TextDocumentPositionParams};

use super::document::Document;
use super::position;
use super::program::Program;
use super::workspace::Workspace;

pub(super) struct Cursor<'a> {
    pub document: &'a Document,
    pub program: &'a Program,
    pub source: &'a Arc<Source>,
    pub offset: usize,
}

/// The expressions that a cursor is in.
pub(super) struct Surroundings {
    /// Outermost first, without the file's outer parentheses.
    pub lists: Vec<Sexp>,
    /// The word or string that it touches.
    pub atom: Option<Sexp>,
    /// How many elements of the innermost list come before it.
    pub index: usize,
    pub in_comment: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(workspace: &'a Workspace, at: &TextDocumentPositionParams) -> Option<Self> {
        let (document, program) = workspace.find(&at.text_document.uri)?;
        let source = program.source(&document.identity)?;
        Some(Self { document, program, source, offset: document.offset(source, at.position) })
    }

    pub fn mentions(&self) -> impl Iterator<Item = (Location, Symbol<'a>)> {
        self.program.mentions_at(&self.document.identity, self.offset)
    }

    pub fn position(&self, offset: usize) -> Position {
        position::after(self.document.origin(), &self.source.text()[..offset])
    }

    pub fn range(&self, bytes: Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    pub fn surroundings(&self) -> Surroundings {
        let text = self.source.text();
        let offset = self.offset;
        let (top_level, _) = sexp::read(self.source);
        // The `()` of a file that has nothing else yet is an instruction about to be typed.
        let mut elements =
            Some(sexp::forms(&top_level)).filter(|forms| !forms.is_empty()).unwrap_or(&top_level);
        let mut lists = Vec::new();
        let mut gap_start = 0;
        loop {
            let is_passed = |element: &Sexp| match element.list() {
                Some(inner) => element.range().end <= offset && is_closed(text, element, inner),
                None => element.range().end < offset,
            };
            let index = elements.partition_point(is_passed);
            gap_start = elements[..index].last().map_or(gap_start, |before| before.range().end);
            let here = elements
                .get(index)
                .filter(|next| next.range().start + usize::from(next.list().is_some()) <= offset);
            if let Some((list, inner)) = here.and_then(|list| Some((list, list.list()?))) {
                lists.push(list.clone());
                elements = inner;
                gap_start = list.range().start + 1;
                continue;
            }
            let gap_on_this_line =
                text[gap_start.min(offset)..offset].rsplit('\n').next().unwrap_or_default();
            let in_comment = here.is_none() && gap_on_this_line.contains([';', '"', '#']);
            return Surroundings { lists, atom: here.cloned(), index, in_comment };
        }
    }
}

/// The reader ends a list that lacks its `)` at the end of the file.
fn is_closed(text: &str, list: &Sexp, elements: &[Sexp]) -> bool {
    let after_elements = elements.last().map_or(list.range().start, |last| last.range().end);
    text[after_elements..list.range().end].ends_with(')')
}

/// The innermost list that holds a byte.
pub(super) fn form_at(mut elements: &[Sexp], offset: usize) -> Option<&Sexp> {
    let mut form = None;
    while let Some(next) =
        elements.get(elements.partition_point(|element| element.range().end <= offset))
        && let Some(inner) = next.list().filter(|_| next.range().start <= offset)
    {
        form = Some(next);
        elements = inner;
    }
    form
}
