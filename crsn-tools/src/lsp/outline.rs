//! The names that a file defines, for an editor's outline and its search.

use std::collections::{BTreeMap, HashMap};

use crsn::{Meaning, Symbol, sexp};
use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Range, SymbolInformation,
    SymbolKind, WorkspaceSymbolParams, WorkspaceSymbolResponse,
};

use super::capabilities::{Capabilities, Listing};
use super::cursor::form_at;
use super::document::Document;
use super::hover::summary;
use super::position;
use super::program::{Place, Program};
use super::refusal::Answer;
use super::workspace::Workspace;

pub(super) fn of_document(
    workspace: &Workspace,
    params: DocumentSymbolParams,
) -> Answer<Option<DocumentSymbolResponse>> {
    let Some((document, program)) = workspace.find(&params.text_document.uri) else {
        return Ok(None);
    };
    Ok(Some(if workspace.editor.nests_symbols() {
        DocumentSymbolResponse::Nested(nested(&workspace.editor, document, program))
    } else {
        DocumentSymbolResponse::Flat(
            defined_in(document, program)
                .filter_map(|it| information(workspace, Listing::Document, it))
                .collect(),
        )
    }))
}

pub(super) fn of_workspace(
    workspace: &Workspace,
    params: WorkspaceSymbolParams,
) -> Answer<Option<WorkspaceSymbolResponse>> {
    let query = params.query.to_lowercase();
    let found: BTreeMap<_, _> = (workspace.open_programs().flat_map(Program::symbols))
        .filter(|symbol| symbol.owner().is_none() && symbol.name().to_lowercase().contains(&query))
        .map(|symbol| (Place::of(&symbol.location()), symbol))
        .collect();
    Ok(Some(WorkspaceSymbolResponse::Flat(
        found
            .into_values()
            .filter_map(|it| information(workspace, Listing::Workspace, it))
            .collect(),
    )))
}

/// In the order of the text.
fn defined_in<'a>(document: &Document, program: &'a Program) -> impl Iterator<Item = Symbol<'a>> {
    let mut symbols: Vec<_> = program
        .symbols()
        .filter(|it| it.location().source().identity() == document.identity)
        .collect();
    symbols.sort_by_key(|symbol| symbol.location().range().start);
    symbols.into_iter()
}

fn nested(editor: &Capabilities, document: &Document, program: &Program) -> Vec<DocumentSymbol> {
    let Some(source) = program.source(&document.identity) else { return Vec::new() };
    let (top_level, _) = sexp::read(source);
    let mut outline: Vec<DocumentSymbol> = Vec::new();
    // From the start of a routine's or a macro's form to its place in the outline.
    let mut parents = HashMap::<usize, usize>::new();
    let mut passed = 0;
    let mut at = document.origin();
    for symbol in defined_in(document, program) {
        let name = position::range(document.origin(), &symbol.location());
        let mut entry = entry(symbol, kind(editor, Listing::Document, symbol), name);
        let is_parent = matches!(symbol.meaning(), Meaning::Routine { .. } | Meaning::Macro);
        let form = form_at(&top_level, symbol.location().range().start).map(sexp::Sexp::range);
        if let Some(form) = form.filter(|form| is_parent && form.start >= passed) {
            at = position::after(at, &source.text()[passed..form.start]);
            passed = form.start;
            entry.range = Range::new(at, position::after(at, &source.text()[form.clone()]));
            parents.insert(form.start, outline.len());
        }
        let owner = symbol.owner().filter(|owner| owner.source().identity() == document.identity);
        match owner.and_then(|owner| parents.get(&owner.range().start)) {
            Some(&parent) => outline[parent].children.get_or_insert_default().push(entry),
            None => outline.push(entry),
        }
    }
    outline
}

#[expect(deprecated, reason = "the field has to be given")]
fn entry(symbol: Symbol<'_>, kind: SymbolKind, range: Range) -> DocumentSymbol {
    DocumentSymbol {
        name: symbol.name().into(),
        detail: Some(summary(symbol)),
        kind,
        range,
        selection_range: range,
        tags: None,
        deprecated: None,
        children: None,
    }
}

#[expect(deprecated, reason = "the field has to be given")]
fn information(
    workspace: &Workspace,
    listing: Listing,
    symbol: Symbol<'_>,
) -> Option<SymbolInformation> {
    Some(SymbolInformation {
        name: symbol.name().into(),
        kind: kind(&workspace.editor, listing, symbol),
        location: workspace.locate(&symbol.location())?,
        tags: None,
        deprecated: None,
        container_name: None,
    })
}

/// An editor that does not declare a later kind gets one of the protocol's first set.
fn kind(editor: &Capabilities, listing: Listing, symbol: Symbol<'_>) -> SymbolKind {
    let knows = |kind| editor.knows_symbol_kind(listing, kind);
    match symbol.meaning() {
        Meaning::Macro if knows(SymbolKind::OPERATOR) => SymbolKind::OPERATOR,
        Meaning::Routine { .. } | Meaning::Macro => SymbolKind::FUNCTION,
        Meaning::Constant(_) => SymbolKind::CONSTANT,
        Meaning::Namespace => SymbolKind::NAMESPACE,
        Meaning::Label(_) if knows(SymbolKind::KEY) => SymbolKind::KEY,
        Meaning::Label(_) => SymbolKind::FIELD,
        _ => SymbolKind::VARIABLE,
    }
}
