//! A file that is open in the editor.

use std::path::{Component, Path, PathBuf};

use crsn::Source;
use lsp_types::{Position, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::surrogates::STAND_IN;
use super::{position, uri};

pub(super) struct Document {
    pub uri: Uri,
    pub version: i32,
    /// As [`Source::identity`].
    pub identity: String,
    /// As the editor has it, with its own line ends.
    pub text: String,
}

impl Document {
    pub fn new(TextDocumentItem { uri, version, text, .. }: TextDocumentItem) -> Self {
        let identity =
            uri::to_path(&uri).map_or_else(|| uri.as_str().to_owned(), |path| identity_of(&path));
        Self { uri, version, identity, text }
    }

    pub fn apply(&mut self, change: TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            self.text = change.text;
            return;
        };
        self.split_pair_at(range.start);
        self.split_pair_at(range.end);
        let [start, end] = [range.start, range.end].map(|at| position::offset(&self.text, at));
        self.text.replace_range(start.min(end)..start.max(end), &change.text);
    }

    /// An edit may start or end between the two UTF-16 units of one character.
    fn split_pair_at(&mut self, at: Position) {
        let Some(previous) = at.character.checked_sub(1) else { return };
        let offset = position::offset(&self.text, at);
        if let Some(pair) = self.text[offset..].chars().next().filter(|c| c.len_utf16() == 2)
            && position::offset(&self.text, Position::new(at.line, previous)) == offset
        {
            let halves = String::from_iter([STAND_IN; 2]);
            self.text.replace_range(offset..offset + pair.len_utf8(), &halves);
        }
    }

    pub fn source(&self) -> Source {
        Source::new(&self.identity, &self.text)
    }

    /// Where its source's text starts: after the byte-order mark, if the editor has left that in.
    pub fn origin(&self) -> Position {
        Position::new(0, self.text.starts_with('\u{feff}').into())
    }

    /// The byte of its source's text at a position.
    pub fn offset(&self, source: &Source, mut at: Position) -> usize {
        if at.line == 0 {
            at.character = at.character.saturating_sub(self.origin().character);
        }
        position::offset(source.text(), at)
    }
}

/// The canonical path, or what it will be once the file is saved.
pub(super) fn identity_of(path: &Path) -> String {
    let unsaved = || {
        let mut known = PathBuf::new();
        for component in path.components() {
            if component != Component::ParentDir || !known.pop() {
                known.push(component);
            }
            known = known.canonicalize().unwrap_or(known);
        }
        known
    };
    path.canonicalize().unwrap_or_else(|_| unsaved()).to_string_lossy().into_owned()
}
