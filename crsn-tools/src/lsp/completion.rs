//! The words that could stand at the cursor. The editor filters them by what is typed.

use std::collections::HashSet;

use crsn::extension::Opcode;
use crsn::sexp::Sexp;
use crsn::{Bank, Condition, Meaning, Register, Registry, Symbol};
use lsp_types::{
    CompletionItem, CompletionItemKind as Kind, CompletionParams, CompletionResponse,
    CompletionTextEdit, Documentation, MarkupContent, MarkupKind, TextEdit,
};

use super::cursor::{Cursor, Surroundings};
use super::hover::{describe, explain, summary};
use super::refusal::Answer;
use super::workspace::Workspace;
use crate::doc::{Topic, operand_lists, value_text};

pub(super) const TRIGGERS: [&str; 5] = ["(", ":", "@", "&", "."];

pub(super) fn complete(
    workspace: &Workspace,
    params: CompletionParams,
) -> Answer<Option<CompletionResponse>> {
    let Some(cursor) = Cursor::new(workspace, &params.text_document_position) else {
        return Ok(None);
    };
    let around = cursor.surroundings();
    let typed = around
        .atom
        .as_ref()
        .map_or("", |atom| &cursor.source.text()[atom.range().start..cursor.offset]);
    if around.in_comment || typed.starts_with(|c: char| matches!(c, '"' | '\'' | '#' | '0'..='9')) {
        return Ok(Some(CompletionResponse::Array(Vec::new())));
    }
    let markup = workspace.editor.completion_markup();
    let choices =
        Choices { registry: &workspace.registry, cursor: &cursor, around: &around, markup };
    let (kept, mut items) = choices.after(typed);

    // Editors disagree on where a word such as `sc-init` starts, so an item says what it replaces.
    let range = cursor.range(cursor.offset - (typed.len() - kept)..cursor.offset);
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert(item.label.clone()));
    let knows_constants = workspace.editor.knows_completion_kind(Kind::CONSTANT);
    for item in &mut items {
        // The other kinds are in the protocol's first set, which every editor knows.
        if item.kind == Some(Kind::CONSTANT) && !knows_constants {
            item.kind = Some(Kind::VALUE);
        }
        item.text_edit = Some(CompletionTextEdit::Edit(TextEdit::new(range, item.label.clone())));
    }
    Ok(Some(CompletionResponse::Array(items)))
}

struct Choices<'a> {
    registry: &'a Registry,
    cursor: &'a Cursor<'a>,
    around: &'a Surroundings,
    markup: MarkupKind,
}

impl Choices<'_> {
    /// How many bytes of the typed word stay, and what may follow them.
    fn after(&self, typed: &str) -> (usize, Vec<CompletionItem>) {
        let routines = || self.symbols(|meaning| matches!(meaning, Meaning::Routine { .. }));
        let labels = || self.symbols(|meaning| matches!(meaning, Meaning::Label(_)));
        if typed.starts_with(':') {
            (1, labels())
        } else if self.around.index == 0 {
            match typed.rfind('.') {
                Some(period) if self.is_namespace(&typed[..period]) => {
                    (0, self.symbols(|meaning| meaning == Meaning::Macro))
                }
                Some(period) => (period + 1, conditions("").collect()),
                None if typed.starts_with('=') && !typed.ends_with(['=', '?']) || typed == "=" => {
                    (1, self.instructions().collect())
                }
                None => (0, self.heads()),
            }
        } else if typed.starts_with('&') {
            (1, routines())
        } else if self.expects("PROC") {
            (0, routines())
        } else if self.expects(":LABEL") {
            (
                0,
                labels()
                    .into_iter()
                    .map(|it| CompletionItem { label: format!(":{}", it.label), ..it })
                    .collect(),
            )
        } else {
            (typed.rfind(['@', ':']).map_or(0, |at| at + 1), self.values())
        }
    }

    fn is_namespace(&self, word: &str) -> bool {
        self.symbols(|meaning| meaning == Meaning::Namespace).iter().any(|it| it.label == word)
    }

    fn opcode_of(&self, form: &Sexp) -> Option<&'static Opcode> {
        self.registry.opcode(form.head()?.split('.').next()?)
    }

    /// Whether a form of the instruction has an operand of this notation at the cursor.
    fn expects(&self, notation: &str) -> bool {
        let usage =
            self.around.lists.last().and_then(|form| self.opcode_of(form)).map(Opcode::usage);
        usage.into_iter().flatten().any(|form| {
            let words: Vec<_> = form.trim_end_matches(')').split(' ').collect();
            let repeated = words.last().filter(|last| last.ends_with('…'));
            words
                .get(self.around.index)
                .or(repeated)
                .is_some_and(|word| word.trim_end_matches('…') == notation)
        })
    }

    /// What can follow a `(`: a branch or an item among operands, and else an instruction.
    fn heads(&self) -> Vec<CompletionItem> {
        let parent = self.around.lists.iter().nth_back(1);
        let among_operands = parent
            .and_then(|form| self.opcode_of(form))
            .is_some_and(|opcode| opcode.operands_before_body().is_none());
        let mut items = self.symbols(|meaning| meaning == Meaning::Macro);
        items.extend(self.instructions());
        if parent.is_some_and(|form| !form.is_branch()) {
            // Instructions stay on offer, since the form before may only lack its `)` so far.
            let first = |item: CompletionItem| CompletionItem {
                sort_text: among_operands.then(|| format!("!{}", item.label)),
                ..item
            };
            items.extend(conditions("?").map(first));
            items.extend(operand_lists().map(|(name, usage, help)| {
                first(item(name, Kind::FUNCTION, usage, Some(self.help(help.into()))))
            }));
        }
        items
    }

    fn instructions(&self) -> impl Iterator<Item = CompletionItem> {
        self.registry.opcodes().flat_map(|(_, opcode)| {
            let names = match opcode.width_range() {
                Some(widths) => {
                    let usual = [8, 16, 32].into_iter().filter(|width| widths.contains(width));
                    usual.map(|width| opcode.name().replace("XX", &width.to_string())).collect()
                }
                None => vec![opcode.name().to_owned()],
            };
            let help = self.help(explain(&Topic::Instruction(opcode), &self.markup));
            names.into_iter().map(move |name| {
                item(name, Kind::KEYWORD, opcode.usage().join(" "), Some(help.clone()))
            })
        })
    }

    fn values(&self) -> Vec<CompletionItem> {
        let is_value = |meaning| {
            matches!(meaning, Meaning::Alias(_) | Meaning::Constant(_) | Meaning::Parameter)
        };
        let mut items = self.symbols(is_value);
        items.extend(
            Register::all()
                .map(|register| item(register.to_string(), Kind::VARIABLE, "register", None)),
        );
        items.extend(
            self.registry
                .constants()
                .map(|(_, name, value)| item(name, Kind::CONSTANT, value_text(value), None)),
        );
        items
    }

    /// The program's own names that reach the cursor, those of its routine first.
    fn symbols(&self, wanted: impl Fn(Meaning) -> bool) -> Vec<CompletionItem> {
        let in_routine = (self.around.lists.iter().filter_map(|form| self.opcode_of(form)))
            .any(Opcode::names_its_body);
        let reaches = |symbol: &Symbol<'_>| match (symbol.owner(), symbol.meaning()) {
            (Some(owner), _) => {
                owner.source().identity() == self.cursor.document.identity
                    && self.around.lists.iter().any(|form| form.range() == owner.range())
            }
            (None, Meaning::Alias(register)) => !in_routine || register.bank() == Bank::Global,
            (None, _) => true,
        };
        let mut found: Vec<_> = self
            .cursor
            .program
            .symbols()
            .filter(|it| wanted(it.meaning()))
            .filter(reaches)
            .collect();
        found.sort_by_key(|symbol| symbol.owner().is_none());
        found
            .into_iter()
            .filter_map(|symbol| {
                let name = symbol.name_in(self.cursor.source)?;
                let help = self.help(describe(symbol, &self.markup));
                Some(item(name, kind(symbol), summary(symbol), Some(help)))
            })
            .collect()
    }

    fn help(&self, value: String) -> Documentation {
        match self.markup {
            MarkupKind::PlainText => Documentation::String(value),
            MarkupKind::Markdown => {
                Documentation::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value })
            }
        }
    }
}

fn conditions(suffix: &str) -> impl Iterator<Item = CompletionItem> {
    Condition::names()
        .map(move |name| item(format!("{name}{suffix}"), Kind::KEYWORD, "condition", None))
}

fn kind(symbol: Symbol<'_>) -> Kind {
    match symbol.meaning() {
        Meaning::Routine { .. } | Meaning::Macro => Kind::FUNCTION,
        Meaning::Constant(_) => Kind::CONSTANT,
        Meaning::Label(_) => Kind::REFERENCE,
        _ => Kind::VARIABLE,
    }
}

fn item(
    label: impl Into<String>,
    kind: Kind,
    detail: impl Into<String>,
    documentation: Option<Documentation>,
) -> CompletionItem {
    CompletionItem {
        label: label.into(),
        kind: Some(kind),
        detail: Some(detail.into()),
        documentation,
        ..CompletionItem::default()
    }
}
