//! Renaming. The new text is assembled first, so the assembler decides whether a name will do.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crsn::{Loader, Location, Severity, Source, sexp};
use lsp_types::{
    PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};

use super::cursor::Cursor;
use super::navigation::{closed_users, definitions_at, mentions_of};
use super::program::{Loading, Place, Program};
use super::refusal::{Answer, Refusal};
use super::workspace::{Workspace, is_built_in};

pub(super) fn prepare(
    workspace: &Workspace,
    at: TextDocumentPositionParams,
) -> Answer<Option<PrepareRenameResponse>> {
    let Some(cursor) = Cursor::new(workspace, &at) else { return Ok(None) };
    Ok(Some(PrepareRenameResponse::Range(cursor.range(renamable(&cursor)?.range()))))
}

pub(super) fn rename(workspace: &Workspace, params: RenameParams) -> Answer<Option<WorkspaceEdit>> {
    let Some(cursor) = Cursor::new(workspace, &params.text_document_position) else {
        return Ok(None);
    };
    let old = renamable(&cursor)?;
    // People type a label's `:` or an object's `@` again, though it is not replaced.
    let sigil = cursor.source.text()[..old.range().start]
        .chars()
        .next_back()
        .filter(|c| matches!(c, ':' | '@' | '&'));
    let name =
        sigil.and_then(|sigil| params.new_name.strip_prefix(sigil)).unwrap_or(&params.new_name);
    if !is_one_word(name) {
        return Err(Refusal::failed(format!("`{name}` is not a name")));
    }

    let definitions = definitions_at(&cursor);
    let closed = closed_users(workspace, &cursor);
    let mentions = mentions_of(&definitions, workspace.open_programs().chain(&closed));
    let renamed = renamed_texts(&mentions, name);
    let main_files = workspace.main_files().map(|(_, program)| program).chain(&closed);
    for program in main_files.filter(|program| renamed.keys().any(|identity| program.has(identity)))
    {
        check(workspace, program, &renamed, name)?;
    }

    #[expect(
        clippy::mutable_key_type,
        reason = "the protocol's own type, and a `Uri` never changes"
    )]
    let mut changes = HashMap::<_, Vec<_>>::new();
    for location in mentions.values().filter_map(|location| workspace.locate(location)) {
        changes.entry(location.uri).or_default().push(TextEdit::new(location.range, name.into()));
    }
    Ok(Some(WorkspaceEdit::new(changes)))
}

/// The name at the cursor.
fn renamable(cursor: &Cursor<'_>) -> Answer<Location> {
    match cursor.mentions().next() {
        None => Err(Refusal::failed("only a name that the program defines can be renamed")),
        Some((_, symbol)) if is_built_in(symbol.location().source()) => {
            Err(Refusal::failed(format!("`{}` belongs to the standard library", symbol.name())))
        }
        Some((location, _)) => Ok(location),
    }
}

fn is_one_word(name: &str) -> bool {
    let (expressions, errors) = sexp::read(&Arc::new(Source::new("", name)));
    errors.is_empty() && matches!(&expressions[..], [only] if only.word() == Some(name))
}

/// The new text of each file that changes, by identity.
fn renamed_texts<'a>(
    mentions: &'a BTreeMap<Place, Location>,
    name: &str,
) -> HashMap<&'a str, String> {
    let mentions: Vec<_> = mentions.values().collect();
    let rewrite = |in_file: &[&'a Location]| {
        let source = in_file[0].source();
        let mut text = String::new();
        let mut copied = 0;
        for range in in_file.iter().map(|location| location.range()) {
            text.extend([&source.text()[copied..range.start], name]);
            copied = range.end;
        }
        (source.identity(), text + &source.text()[copied..])
    };
    mentions.chunk_by(|a, b| a.source().identity() == b.source().identity()).map(rewrite).collect()
}

/// Refuses a name that brings an error, or that makes any mention mean something else.
fn check(
    workspace: &Workspace,
    before: &Program,
    renamed: &HashMap<&str, String>,
    name: &str,
) -> Answer<()> {
    let updated = |source: &Source| {
        let text = renamed.get(source.identity()).map_or(source.text(), String::as_str);
        let updated = Source::new(source.name(), text).with_identity(source.identity());
        if source.is_self_contained() { updated.self_contained() } else { updated }
    };
    let loader = Loading {
        load: |from: &Source, path: &str| workspace.load(from, path).map(|it| updated(&it)),
        embed: |from: &Source, path: &str| workspace.embed(from, path),
    };
    let after = Program::new(&workspace.registry, &loader, updated(before.main()));

    let old_errors = errors(before);
    let new_errors = errors(&after);
    if new_errors.len() > old_errors.len() {
        let error =
            new_errors.iter().find(|error| !old_errors.contains(error)).unwrap_or(&new_errors[0]);
        return Err(Refusal::failed(format!("cannot rename: {error}")));
    }
    // With errors, a new name may well give a meaning to words that had none.
    if old_errors.is_empty() && bindings(before) != bindings(&after) {
        return Err(Refusal::failed(format!(
            "cannot rename: `{name}` already means something else there"
        )));
    }
    Ok(())
}

fn errors(program: &Program) -> Vec<&str> {
    let errors =
        program.analysis.diagnostics().iter().filter(|found| found.severity() == Severity::Error);
    errors.map(crsn::Diagnostic::message).collect()
}

/// Which definition each mention means, numbered so that the length of names makes no difference.
fn bindings(program: &Program) -> Vec<usize> {
    let mut numbers = HashMap::new();
    let number = |(_, symbol): (Location, crsn::Symbol<'_>)| {
        let next = numbers.len();
        *numbers.entry(Place::of(&symbol.location())).or_insert(next)
    };
    program.analysis.mentions().map(number).collect()
}
