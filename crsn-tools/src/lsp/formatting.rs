//! `crsn fmt` for a document.

use lsp_types::{DocumentFormattingParams, Position, Range, TextEdit};

use super::position;
use super::refusal::Answer;
use super::surrogates::STAND_IN;
use super::workspace::Workspace;
use crate::fmt;

/// Text that does not parse gets no edits and no complaint, since editors ask at every save.
pub(super) fn format(
    workspace: &Workspace,
    params: DocumentFormattingParams,
) -> Answer<Option<Vec<TextEdit>>> {
    let Some((document, _)) = workspace.find(&params.text_document.uri) else { return Ok(None) };
    let formatted = fmt::format(&workspace.registry, &document.identity, document.text.as_bytes());
    let Some(formatted) = formatted.ok().and_then(|bytes| String::from_utf8(bytes).ok()) else {
        return Ok(None);
    };
    // A stand-in is not what the editor has in its place, so only the text around it is replaced.
    let source = document.source();
    let stretches = document.text.split(STAND_IN).zip(formatted.split(STAND_IN));
    let mut edits = Vec::new();
    let mut start = Position::default();
    for ((old, new), as_read) in stretches.zip(source.text().split(STAND_IN)) {
        let end = position::after(start.max(document.origin()), as_read);
        if old != new {
            edits.push(TextEdit::new(Range::new(start, end), new.into()));
        }
        start = Position::new(end.line, end.character + 1);
    }
    Ok(Some(edits))
}
