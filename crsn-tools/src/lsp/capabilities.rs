//! What the editor has said that it understands. Whatever it leaves out, it is not sent.

use lsp_types::{CompletionItemKind, MarkupKind, SymbolKind};
use serde_json::{Value, json};

/// Read field by field, so that one of an unknown shape cannot keep an editor out.
#[derive(Default)]
pub(super) struct Capabilities(Value);

/// Where symbols are listed. An editor declares the kinds for each apart.
#[derive(Clone, Copy)]
pub(super) enum Listing {
    Document,
    Workspace,
}

impl Capabilities {
    pub fn new(declared: Value) -> Self {
        Self(declared)
    }

    pub fn nests_symbols(&self) -> bool {
        self.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport")
    }

    pub fn prepares_renames(&self) -> bool {
        self.has("/textDocument/rename/prepareSupport")
    }

    pub fn shows_related_information(&self) -> bool {
        self.has("/textDocument/publishDiagnostics/relatedInformation")
    }

    pub fn watches_files_on_request(&self) -> bool {
        self.has("/workspace/didChangeWatchedFiles/dynamicRegistration")
    }

    pub fn hover_markup(&self) -> MarkupKind {
        self.preferred_markup("/textDocument/hover/contentFormat")
    }

    pub fn completion_markup(&self) -> MarkupKind {
        self.preferred_markup("/textDocument/completion/completionItem/documentationFormat")
    }

    pub fn knows_completion_kind(&self, kind: CompletionItemKind) -> bool {
        self.list("/textDocument/completion/completionItemKind/valueSet").contains(&json!(kind))
    }

    pub fn knows_symbol_kind(&self, listing: Listing, kind: SymbolKind) -> bool {
        let kinds = self.list(match listing {
            Listing::Document => "/textDocument/documentSymbol/symbolKind/valueSet",
            Listing::Workspace => "/workspace/symbol/symbolKind/valueSet",
        });
        kinds.contains(&json!(kind))
    }

    fn preferred_markup(&self, path: &str) -> MarkupKind {
        let mut known = self.list(path).iter().map(|kind| serde_json::from_value(kind.clone()));
        known.find_map(Result::ok).unwrap_or(MarkupKind::PlainText)
    }

    fn has(&self, path: &str) -> bool {
        self.0.pointer(path) == Some(&Value::Bool(true))
    }

    fn list(&self, path: &str) -> &[Value] {
        self.0.pointer(path).and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }
}
