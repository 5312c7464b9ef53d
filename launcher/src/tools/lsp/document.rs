//! A file that is open in the editor.

use std::path::{Component, Path, PathBuf};

use crsn::Source;
use lsp_types::{Position, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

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
        let [start, end] = [range.start, range.end].map(|at| position::offset(&self.text, at));
        self.text.replace_range(start.min(end)..start.max(end), &change.text);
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
