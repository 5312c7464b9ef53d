//! Errors and faults, as people read them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use crsn::{Diagnostic, Fault, FaultKind, Leak, Location, Severity};

const MOST_SHOWN: usize = 20;

/// Writes reports. None ends with a line end of its own.
pub struct Reporter(Renderer);

impl Reporter {
    /// With a terminal's colours, or without.
    pub fn new(is_coloured: bool) -> Self {
        let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
        Self(renderer.term_width(240))
    }

    /// An error that has no place in the source.
    pub fn error(&self, message: &str) -> String {
        self.0.render(&[Group::with_title(Level::ERROR.primary_title(message))])
    }

    /// A warning that is not the assembler's, followed by an empty line.
    pub fn warning(&self, message: &str, location: &Location, help: &str) -> String {
        let title = Group::with_title(Level::WARNING.primary_title(message));
        let quoted = quote(title, location, AnnotationKind::Primary);
        self.0.render(&[quoted.element(Level::HELP.message(help))]) + "\n"
    }

    /// The first few of these, each followed by an empty line.
    pub fn diagnostics(&self, diagnostics: &[Diagnostic]) -> String {
        let mut lines = Vec::new();
        for diagnostic in diagnostics.iter().take(MOST_SHOWN) {
            let level = if diagnostic.severity() == Severity::Warning {
                Level::WARNING
            } else {
                Level::ERROR
            };
            let main = quote(
                Group::with_title(level.primary_title(diagnostic.message())),
                diagnostic.location(),
                AnnotationKind::Primary,
            );
            let main = main.elements(diagnostic.help().map(|help| Level::HELP.message(help)));
            let notes = diagnostic.notes().map(|(text, location)| note(text, location));
            lines.push(self.0.render(&std::iter::once(main).chain(notes).collect::<Vec<_>>()));
            lines.push(String::new());
        }
        if diagnostics.len() > MOST_SHOWN {
            lines.push(format!("There are more; only the first {MOST_SHOWN} are shown."));
        }
        lines.join("\n")
    }

    /// A fault, with its place and its call stack.
    pub fn fault(&self, fault: &Fault) -> String {
        const LONGEST_MESSAGE: usize = 4000;
        const MOST_MACRO_USES: usize = 4;
        let message = match fault.message().char_indices().nth(LONGEST_MESSAGE) {
            Some((end, _)) => Cow::from(format!("{}…", &fault.message()[..end])),
            None => match option_behind(fault.kind()) {
                Some(option) => format!("{fault} ({option})", fault = fault.message()).into(),
                None => fault.message().into(),
            },
        };
        let title = Level::ERROR.with_name("fault").primary_title(message);
        let mut groups =
            vec![quote(Group::with_title(title), fault.location(), AnnotationKind::Primary)];
        let uses: Vec<_> = fault.stack()[0].macro_uses().collect();
        let ends = uses
            .iter()
            .enumerate()
            .filter(|&(level, _)| level + 1 < MOST_MACRO_USES || level + 1 == uses.len());
        groups.extend(
            ends.map(|(_, (name, location))| note(format!("in this use of `{name}`"), location)),
        );
        let report = self.0.render(&groups);
        if fault.stack().iter().any(|entry| entry.routine().is_some()) {
            return format!("{report}\n{}", call_stack(fault));
        }
        report
    }

    /// Lost objects, by the line that made them.
    pub fn leaks(&self, leaks: &[Leak]) -> String {
        let mut lines = BTreeMap::<_, BTreeMap<_, usize>>::new();
        for leak in leaks {
            let line = (leak.location().source().name(), leak.location().line());
            *lines.entry(line).or_default().entry(leak.kind()).or_default() += leak.count();
        }
        let total = counted("object", leaks.iter().map(Leak::count).sum());
        let title = format!("{total} no longer reachable and never deleted (--strict), made at:");
        let mut report = self.0.render(&[Group::with_title(Level::WARNING.primary_title(title))]);
        for ((file, line), kinds) in lines {
            let kinds: Vec<_> =
                kinds.into_iter().map(|(kind, count)| counted(kind, count)).collect();
            let _ = write!(report, "\n  {file}:{line}: {}", kinds.join(", "));
        }
        report
    }
}

fn counted(noun: &str, count: usize) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The option that a fault comes of.
fn option_behind(kind: &FaultKind) -> Option<&'static str> {
    match kind {
        FaultKind::StepLimit(_) => Some("--max-steps"),
        FaultKind::MemoryLimit(_) => Some("--max-memory"),
        FaultKind::DepthLimit(_) => Some("--max-depth"),
        FaultKind::Overlooked(_) => Some("--strict"),
        _ => None,
    }
}

fn call_stack(fault: &Fault) -> String {
    let mut text = String::from("call stack, innermost first:");
    let mut next_level = 0;
    for entry in fault.stack() {
        if entry.level() > next_level {
            let _ = write!(text, "\n  … {} more frames …", entry.level() - next_level);
        }
        next_level = entry.level() + 1;
        let _ = write!(text, "\n  {} at {}", entry.routine().unwrap_or("<root>"), entry.location());
        if let Some((name, location)) = entry.macro_uses().last() {
            let _ = write!(text, " (in `{name}` at {location})");
        }
    }
    text
}

fn note<'a>(text: impl Into<Cow<'a, str>>, location: &'a Location) -> Group<'a> {
    quote(Group::with_title(Level::NOTE.primary_title(text)), location, AnnotationKind::Context)
}

/// Adds the place and its line, or as much of a long line as is worth reading.
fn quote<'a>(group: Group<'a>, location: &'a Location, kind: AnnotationKind) -> Group<'a> {
    const CONTEXT: usize = 100;
    let text = location.source().text();
    let Range { start, end } = location.range();
    let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
    let line_end = start + text[start..].find('\n').unwrap_or(text.len() - start);
    let shown = text.floor_char_boundary(line_start.max(start.saturating_sub(CONTEXT)))
        ..text.floor_char_boundary(line_end.min(start + CONTEXT));
    let marked = start - shown.start..end.min(shown.end) - shown.start;
    let snippet = Snippet::source(&text[shown.clone()])
        .line_start(location.line())
        .annotation(kind.span(marked));
    let path = location.source().name();
    if shown.start == line_start && !shown.is_empty() {
        return group.element(snippet.path(path));
    }
    // A snippet would count the column from the start of what is shown.
    group
        .element(Origin::path(path).line(location.line()).char_column(location.column()))
        .element(snippet)
}
