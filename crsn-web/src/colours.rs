//! Highlighting for the playground's editor. It goes by the reader's tree, so it splits the text
//! just as the assembler does.

use std::ops::Range;
use std::sync::Arc;

use crsn::sexp::{self, Sexp};
use crsn::{Register, Source};
use serde::Serialize;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Colour {
    Comment,
    Bracket,
    String,
    Number,
    Register,
    Label,
    Branch,
    Instruction,
}

/// Its start and its end count UTF-16 units, as JavaScript does.
pub(crate) type Token = (usize, usize, Colour);

pub(crate) fn tokens(text: &[u8]) -> Vec<Token> {
    let source = Arc::new(Source::new("", text));
    let mut painter = Painter { text: source.text(), byte: 0, unit: 0, tokens: Vec::new() };
    sexp::read(&source).0.iter().for_each(|form| painter.expression(form, false));
    painter.gap(source.text().len());
    painter.tokens
}

struct Painter<'a> {
    text: &'a str,
    /// How far it has got, in bytes and in units.
    byte: usize,
    unit: usize,
    tokens: Vec<Token>,
}

impl Painter<'_> {
    fn expression(&mut self, expression: &Sexp, is_head: bool) {
        let Range { start, end } = expression.range();
        self.gap(start);
        match (expression.list(), expression.word()) {
            (Some(elements), _) => {
                for (index, element) in elements.iter().enumerate() {
                    self.expression(element, index == 0);
                }
            }
            (None, Some(word)) => self.paint(end, colour_of(word, is_head)),
            (None, None) => self.paint(end, Some(Colour::String)),
        }
    }

    /// Between two atoms there are only spaces, parentheses and comments.
    fn gap(&mut self, end: usize) {
        while let Some(rest) = self.text.get(self.byte..end)
            && let Some(first) = rest.chars().next()
        {
            let (length, colour) = match first {
                ';' | '#' => (rest.find('\n').unwrap_or(rest.len()), Some(Colour::Comment)),
                '(' | ')' => (1, Some(Colour::Bracket)),
                _ => (first.len_utf8(), None),
            };
            self.paint(self.byte + length, colour);
        }
    }

    fn paint(&mut self, end: usize, colour: Option<Colour>) {
        let Some(piece) = self.text.get(self.byte..end) else { return };
        let start = self.unit;
        self.byte = end;
        self.unit += piece.encode_utf16().count();
        self.tokens.extend(colour.map(|colour| (start, self.unit, colour)));
    }
}

fn colour_of(word: &str, is_head: bool) -> Option<Colour> {
    let name = word.trim_start_matches('@').to_ascii_lowercase();
    Some(match word.chars().next()? {
        '\'' => Colour::String,
        ':' | '&' => Colour::Label,
        _ if sexp::parse_integer(word).is_some() => Colour::Number,
        _ if sexp::parse_float(word).is_some() => Colour::Number,
        _ if Register::from_name(&name).is_some() => Colour::Register,
        _ if is_head && word.ends_with('?') => Colour::Branch,
        _ if is_head => Colour::Instruction,
        _ => return None,
    })
}
