//! The protocol's positions count lines and UTF-16 units; ours count bytes.

use lsp_types::{Position, Range};

/// The byte of `text` at a position. One past the end of its line, or of the text, means that end.
pub(super) fn offset(text: &str, position: Position) -> usize {
    let mut rest = text;
    for _ in 0..position.line {
        let Some(end) = rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r')) else {
            return text.len();
        };
        rest = rest[end..].strip_prefix("\r\n").unwrap_or(&rest[end + 1..]);
    }
    let mut units = 0;
    let column = rest.find(|c: char| {
        units += c.len_utf16();
        units > position.character as usize || matches!(c, '\n' | '\r')
    });
    text.len() - rest.len() + column.unwrap_or(rest.len())
}

/// Where `text`, whose lines end in LF, ends if it starts at `start`.
pub(super) fn after(start: Position, text: &str) -> Position {
    let units = |line: &str| line.encode_utf16().count() as u32;
    match text.rsplit_once('\n') {
        Some((above, last)) => {
            Position::new(start.line + 1 + above.matches('\n').count() as u32, units(last))
        }
        None => Position::new(start.line, start.character + units(text)),
    }
}

/// The range of a location, in a text that starts at `origin`.
pub(super) fn range(origin: Position, location: &crsn::Location) -> Range {
    let above = &location.source().text()[..location.range().start];
    let start = match above.rsplit_once('\n') {
        Some((_, line)) => after(Position::new(location.line() as u32 - 1, 0), line),
        None => after(origin, above),
    };
    Range::new(start, after(start, location.text()))
}
