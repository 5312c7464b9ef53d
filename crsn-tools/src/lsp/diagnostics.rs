//! Errors and warnings, sent to the editor when they change.

use std::collections::BTreeMap;

use lsp_server::{Message, Notification};
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams, Range,
    Uri,
};

use super::document::Document;
use super::position;
use super::program::Program;
use super::workspace::Workspace;

/// What the editor shows now, by file.
#[derive(Default)]
pub(super) struct Published(BTreeMap<String, (Uri, Vec<Diagnostic>)>);

impl Published {
    /// A notification for each file whose diagnostics have changed, and for `touched` in any case.
    pub fn update(&mut self, workspace: &Workspace, touched: Option<&Uri>) -> Vec<Message> {
        let mut now = Self::default();
        for (document, program) in workspace.main_files() {
            now.add_program(workspace, document, program);
        }
        let before = std::mem::replace(self, now);
        let mut changed = BTreeMap::new();
        for (key, (uri, _)) in
            before.0.iter().chain(&self.0).filter(|(key, _)| before.0.get(*key) != self.0.get(*key))
        {
            changed.insert(key.as_str(), uri);
        }
        changed.extend(touched.map(|uri| (uri.as_str(), uri)));
        let publish = |(key, uri): (&str, &Uri)| {
            let diagnostics = self.0.get(key).map(|(_, all)| all.clone()).unwrap_or_default();
            let version = workspace.find(uri).map(|(document, _)| document.version);
            let params = PublishDiagnosticsParams { uri: uri.clone(), diagnostics, version };
            Notification::new(PublishDiagnostics::METHOD.into(), params).into()
        };
        // Clearing comes first, since the editor may take two spellings of a URI for one file.
        let mut changed = Vec::from_iter(changed);
        changed.sort_by_key(|(key, _)| self.0.contains_key(*key));
        changed.into_iter().map(publish).collect()
    }

    fn add_program(&mut self, workspace: &Workspace, main: &Document, program: &Program) {
        for found in program.analysis.diagnostics() {
            let Some(lsp_types::Location { uri, range }) = workspace.locate(found.location())
            else {
                continue;
            };
            // One file may be open under two names.
            let is_in_main = found.location().source().identity() == main.identity;
            let uri = if is_in_main { main.uri.clone() } else { uri };
            let diagnostic = convert(workspace, found, range);
            if !is_in_main && found.severity() == crsn::Severity::Error {
                // The main file does not run either, and it may be the only one in sight.
                let cause = lsp_types::Location::new(uri.clone(), range);
                let related = DiagnosticRelatedInformation {
                    location: cause,
                    message: found.message().into(),
                };
                let echo = Diagnostic {
                    range: way_in(main, program, found),
                    message: format!("in an included file: {}", diagnostic.message),
                    related_information: related_if_shown(workspace, vec![related]),
                    ..diagnostic.clone()
                };
                self.add(main.uri.clone(), echo);
            }
            self.add(uri, diagnostic);
        }
    }

    fn add(&mut self, uri: Uri, diagnostic: Diagnostic) {
        let (_, all) = self.0.entry(uri.as_str().to_owned()).or_insert_with(|| (uri, Vec::new()));
        // Two programs that include one file find the same mistakes in it.
        if !all.contains(&diagnostic) {
            all.push(diagnostic);
        }
    }
}

/// The use of a macro or the include, in the main file, that leads to an error in another.
fn way_in(main: &Document, program: &Program, found: &crsn::Diagnostic) -> Range {
    if let Some((_, note)) =
        found.notes().filter(|(_, note)| note.source().identity() == main.identity).last()
    {
        return position::range(main.origin(), note);
    }
    let bytes = program.entrance(found.location().source().identity()).unwrap_or_default();
    let position = |offset| position::after(main.origin(), &program.main().text()[..offset]);
    Range::new(position(bytes.start), position(bytes.end))
}

fn convert(workspace: &Workspace, found: &crsn::Diagnostic, range: Range) -> Diagnostic {
    let note = |(message, location): (&str, _)| {
        Some(DiagnosticRelatedInformation {
            location: workspace.locate(location)?,
            message: message.into(),
        })
    };
    let notes: Vec<_> = found.notes().filter_map(note).collect();
    Diagnostic {
        range,
        severity: Some(match found.severity() {
            crsn::Severity::Warning => DiagnosticSeverity::WARNING,
            _ => DiagnosticSeverity::ERROR,
        }),
        source: Some("crsn".into()),
        message: found
            .help()
            .map_or_else(|| found.message().into(), |help| format!("{}: {help}", found.message())),
        related_information: related_if_shown(workspace, notes),
        ..Diagnostic::default()
    }
}

fn related_if_shown(
    workspace: &Workspace,
    notes: Vec<DiagnosticRelatedInformation>,
) -> Option<Vec<DiagnosticRelatedInformation>> {
    Some(notes).filter(|notes| workspace.editor.shows_related_information() && !notes.is_empty())
}
