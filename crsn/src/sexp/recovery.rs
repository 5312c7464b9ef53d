//! Guessing what an unbalanced file was meant to be, from the way it is laid out.
//!
//! A reader notices a missing `)` or `"` only at the end of the file, far from the slip. People
//! indent as they meant to nest, so the layout usually knows better. It is never asked about a
//! balanced file, whose meaning does not depend on it.

use super::literal::character_length;

/// How far a reading trusts the layout.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trust {
    /// Not at all, as for any correct file.
    None,
    /// For where strings end.
    Quotes,
    /// Also for where an instruction's operands end. This suits code that is not indented.
    Operands,
    /// For all nesting.
    Indentation,
}

/// The width of the white space that `line` starts with.
pub(super) fn indentation(line: &str) -> usize {
    let blanks = line.chars().take_while(|&c| c != '\n' && c.is_whitespace());
    blanks.fold(0, |width, c| if c == '\t' { width / 8 * 8 + 8 } else { width + 1 })
}

/// The next line of `rest` that has code, if nothing but `)` and a comment is left of this one.
pub(super) fn line_after_closers(rest: &str) -> Option<&str> {
    let is_blank = |line: &str| line.trim_start().chars().next().is_none_or(|c| c == ';');
    let rest = rest.trim_start_matches([')', ' ', '\t']);
    let mut lines = rest.split('\n');
    lines.next().filter(|line| is_blank(line))?;
    lines.find(|line| !is_blank(line))
}

/// Whether a list with this head holds forms, which may well start lines of their own.
pub(super) fn holds_forms(head: &str) -> bool {
    const WITH_BODY: [&str; 3] = ["proc", "loop", "macro"];
    head.ends_with('?') || WITH_BODY.iter().any(|name| head.eq_ignore_ascii_case(name))
}

/// The offset of the quote that ends a string, in the text after its opening quote.
fn closing_quote(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    text.bytes().position(|byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    })
}

fn leaves_a_string_open(mut line: &str) -> bool {
    while let Some(at) = line.find(['"', '\'', ';']) {
        line = &line[at..];
        let length = match line.as_bytes()[0] {
            b';' => return false,
            b'\'' => character_length(line).unwrap_or(1),
            _ => match closing_quote(&line[1..]) {
                Some(end) => end + 2,
                None => return true,
            },
        };
        line = &line[length..];
    }
    false
}

/// If the string that `text` starts with lacks its closing quote, how long it was meant to be.
///
/// A string may span lines. But when the quote that would close it looks like the opening one of
/// another string, it was meant to end on its own line, before the parentheses there.
pub(super) fn unclosed_string(text: &str) -> Option<usize> {
    let inner = &text[1..];
    if let Some(end) = closing_quote(inner) {
        if !inner[..end].contains('\n') {
            return None;
        }
        let after = inner[end + 1..].split('\n').next().unwrap_or_default();
        let ends_a_token = |c: char| c.is_whitespace() || matches!(c, '(' | ')' | ';');
        if after.chars().next().is_none_or(ends_a_token) && !leaves_a_string_open(after) {
            return None;
        }
    }
    let line = text.split('\n').next().unwrap_or_default();
    let before_comment = line.rfind(';').map(|at| line[..at].trim_end());
    let code = before_comment.filter(|code| code.ends_with(')')).unwrap_or(line.trim_end());
    Some(code.trim_end_matches(')').len())
}
