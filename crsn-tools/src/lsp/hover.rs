//! What the word under the cursor means.

use std::ops::Range;

use crsn::{Bank, Condition, Meaning, Register, Registry, Symbol};
use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};

use super::cursor::Cursor;
use super::refusal::Answer;
use super::workspace::Workspace;
use crate::doc::{Markdown, Plain, Topic, value_text};
use crate::notation::clipped;

pub(super) fn hover(workspace: &Workspace, params: HoverParams) -> Answer<Option<Hover>> {
    let Some(cursor) = Cursor::new(workspace, &params.text_document_position_params) else {
        return Ok(None);
    };
    let kind = workspace.editor.hover_markup();
    let defined =
        cursor.mentions().next().map(|(at, symbol)| (at.range(), describe(symbol, &kind)));
    let found = defined.or_else(|| {
        built_in(&workspace.registry, &cursor).map(|(bytes, topic)| (bytes, explain(&topic, &kind)))
    });
    Ok(found.map(|(bytes, value)| Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(cursor.range(bytes)),
    }))
}

/// What `crsn doc` says.
pub(super) fn explain(topic: &Topic, markup: &MarkupKind) -> String {
    match markup {
        MarkupKind::Markdown => Markdown(topic).to_string(),
        MarkupKind::PlainText => Plain(topic).to_string(),
    }
}

/// What a name is, in a few words.
pub(super) fn summary(symbol: Symbol<'_>) -> String {
    match symbol.meaning() {
        Meaning::Alias(register) if !register.is_declared() => format!("alias of {register}"),
        Meaning::Alias(register) if register.bank() == Bank::Global => "variable".into(),
        Meaning::Alias(_) => "local".into(),
        Meaning::Constant(value) => match (symbol.text(), symbol.items()) {
            (Some(text), _) => format!("string {:?}", clipped(text)),
            (_, Some(items)) => format!("constant buffer of {} items", items.len()),
            _ => format!("constant {}", value_text(value)),
        },
        Meaning::Namespace => "namespace".into(),
        Meaning::Label(_) => "label".into(),
        Meaning::Routine { arity: Some(arity), .. } => format!("routine {}/{arity}", symbol.name()),
        Meaning::Routine { .. } => "routine of any arity".into(),
        Meaning::Macro => "macro".into(),
        _ => "macro parameter".into(),
    }
}

/// The line that defines a name, what it is, and the comment above it.
pub(super) fn describe(symbol: Symbol<'_>, markup: &MarkupKind) -> String {
    const LONGEST_LINE: usize = 200;
    let location = symbol.location();
    let line = |number| location.source().line(number).unwrap_or_default().trim();
    let definition: String = line(location.line()).chars().take(LONGEST_LINE).collect();
    let above = (1..location.line()).rev().map(line).map_while(|line| line.strip_prefix(';'));
    let mut comment: Vec<_> = above.take_while(|line| !line.starts_with("; out:")).collect();
    comment.reverse();
    let comment: Vec<_> = comment.iter().map(|line| line.trim_start_matches(';').trim()).collect();
    let definition = match markup {
        MarkupKind::Markdown => format!("```crsn\n{definition}\n```"),
        MarkupKind::PlainText => definition,
    };
    format!("{definition}\n\n{}\n\n{}", summary(symbol), comment.join("\n")).trim_end().into()
}

fn built_in(registry: &Registry, cursor: &Cursor<'_>) -> Option<(Range<usize>, Topic)> {
    let around = cursor.surroundings();
    let atom = around.atom?;
    let is_head = around.index == 0 && !around.lists.is_empty();
    let word = atom.word()?;
    let start = atom.range().start;

    // The part of `j.ne` or `@cout:8` that the cursor is on.
    let separator = if is_head { '.' } else { ':' };
    let from = word[..cursor.offset - start].rfind(separator).map_or(0, |at| at + 1);
    let part = word[from..].split(separator).next()?;
    let name = part.trim_start_matches('@');

    let topic = match name.strip_suffix('?') {
        Some(condition) if is_head => Condition::from_name(condition).map(Topic::Condition),
        _ if is_head && from > 0 => Condition::from_name(name).map(Topic::Condition),
        _ if is_head => {
            let instruction = || Topic::instruction(registry, name.trim_start_matches('='));
            let is_operand = around.lists.len() > 1;
            Topic::item(name).filter(|_| is_operand).or_else(instruction)
        }
        _ => Topic::constant(registry, name)
            .or_else(|| Register::from_name(&name.to_ascii_lowercase()).map(Topic::Register)),
    };
    Some((start + from..start + from + part.len(), topic?))
}
