//! Definitions and references.

use std::collections::{BTreeMap, BTreeSet};

use crsn::{Loader, Location};
use lsp_types::{
    DocumentHighlight, DocumentHighlightParams, GotoDefinitionParams, GotoDefinitionResponse,
    Range, ReferenceParams,
};

use super::cursor::Cursor;
use super::program::{Place, Program};
use super::refusal::Answer;
use super::workspace::Workspace;
use super::{position, uri};

pub(super) fn definition(
    workspace: &Workspace,
    params: GotoDefinitionParams,
) -> Answer<Option<GotoDefinitionResponse>> {
    let Some(cursor) = Cursor::new(workspace, &params.text_document_position_params) else {
        return Ok(None);
    };
    let mut found: Vec<_> =
        cursor.mentions().filter_map(|(_, symbol)| workspace.locate(&symbol.location())).collect();
    if found.is_empty() {
        found.extend(included_file(workspace, &cursor));
    }
    Ok((!found.is_empty()).then_some(GotoDefinitionResponse::Array(found)))
}

fn included_file(workspace: &Workspace, cursor: &Cursor<'_>) -> Option<lsp_types::Location> {
    let around = cursor.surroundings();
    let path = around.atom.as_ref()?.string()?;
    let is_embed = around.lists.last()?.head()?.eq_ignore_ascii_case("embed");
    let uri = if is_embed {
        uri::from_path(workspace.embed(cursor.source, path).ok()?.identity().as_ref())?
    } else {
        let file = workspace.load(cursor.source, path).ok()?;
        workspace.uri(cursor.program.source(file.identity())?)?
    };
    Some(lsp_types::Location::new(uri, Range::default()))
}

pub(super) fn references(
    workspace: &Workspace,
    params: ReferenceParams,
) -> Answer<Option<Vec<lsp_types::Location>>> {
    let Some(cursor) = Cursor::new(workspace, &params.text_document_position) else {
        return Ok(None);
    };
    let definitions = definitions_at(&cursor);
    let closed = closed_users(workspace, &cursor);
    let mentions = mentions_of(&definitions, workspace.open_programs().chain(&closed));
    let wanted = mentions
        .iter()
        .filter(|(place, _)| params.context.include_declaration || !definitions.contains(place));
    Ok(Some(wanted.filter_map(|(_, location)| workspace.locate(location)).collect()))
}

pub(super) fn highlights(
    workspace: &Workspace,
    params: DocumentHighlightParams,
) -> Answer<Option<Vec<DocumentHighlight>>> {
    let Some(cursor) = Cursor::new(workspace, &params.text_document_position_params) else {
        return Ok(None);
    };
    let mentions = mentions_of(&definitions_at(&cursor), [cursor.program]);
    let here = mentions
        .values()
        .filter(|location| location.source().identity() == cursor.document.identity);
    let highlight = |location| DocumentHighlight {
        range: position::range(cursor.document.origin(), location),
        kind: None,
    };
    Ok(Some(here.map(highlight).collect()))
}

/// Where the name at the cursor is defined.
pub(super) fn definitions_at(cursor: &Cursor<'_>) -> BTreeSet<Place> {
    cursor.mentions().map(|(_, symbol)| Place::of(&symbol.location())).collect()
}

/// The closed programs that could use the name at the cursor: none, if it is a routine's own.
pub(super) fn closed_users(workspace: &Workspace, cursor: &Cursor<'_>) -> Vec<Program> {
    let is_shared = cursor.mentions().any(|(_, symbol)| symbol.owner().is_none());
    if is_shared { workspace.closed_programs(&definitions_at(cursor)) } else { Vec::new() }
}

/// Each place, in any of the programs, that names one of the definitions.
pub(super) fn mentions_of<'a>(
    definitions: &BTreeSet<Place>,
    programs: impl IntoIterator<Item = &'a Program>,
) -> BTreeMap<Place, Location> {
    (programs.into_iter().flat_map(|program| program.analysis.mentions()))
        .filter(|(_, symbol)| definitions.iter().any(|place| place.is(&symbol.location())))
        .map(|(location, _)| (Place::of(&location), location))
        .collect()
}
