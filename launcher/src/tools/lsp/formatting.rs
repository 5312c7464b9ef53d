//! `crsn fmt` for a document.

use lsp_types::{DocumentFormattingParams, Position, Range, TextEdit};

use super::workspace::Workspace;
use super::{Answer, position};
use crate::tools::fmt;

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
    if formatted == document.text {
        return Ok(Some(Vec::new()));
    }
    let whole = Range::new(
        Position::default(),
        position::after(document.origin(), document.source().text()),
    );
    Ok(Some(vec![TextEdit::new(whole, formatted)]))
}
