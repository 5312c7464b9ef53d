//! From text to a tree. Open lists are on an explicit stack, so nesting cannot overflow ours.

use std::ops::Range;
use std::sync::Arc;

use super::literal::{self, BadEscape};
use super::{Kind, MAX_NESTING, Sexp};
use crate::diagnostic::{Diagnostic, MAX_DIAGNOSTICS};
use crate::source::{Encoding, FileId, Location, MAX_SOURCE_SIZE, Source, Span};

/// The double ones first.
const CURLY_QUOTES: [char; 6] = ['“', '”', '„', '‘', '’', '‚'];

pub(crate) struct ReadFile {
    pub expressions: Vec<Sexp>,
    pub errors: Vec<Diagnostic>,
    /// The tree's shape is a guess, so further errors found in it may be false.
    pub garbled: bool,
}

pub(crate) fn read_file(source: &Arc<Source>, file: FileId) -> ReadFile {
    let mut reader = Reader {
        source,
        text: source.text(),
        file,
        at: 0,
        undecodable: source.undecodable(),
        open: Vec::new(),
        read: ReadFile { expressions: Vec::new(), errors: Vec::new(), garbled: false },
    };
    reader.read_all();
    reader.read
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    text: &'a str,
    file: FileId,
    at: usize,
    /// Those not yet passed.
    undecodable: &'a [usize],
    open: Vec<OpenList>,
    /// Its expressions end with the elements of the open lists.
    read: ReadFile,
}

struct OpenList {
    start: usize,
    first_element: usize,
}

impl<'a> Reader<'a> {
    fn read_all(&mut self) {
        if self.source.size() > MAX_SOURCE_SIZE {
            return self.refuse(0..0, "the source is larger than the limit of 64 MiB", None);
        }
        if self.text.bytes().take(2).any(|byte| byte == 0) {
            let help = "it may be UTF-16 without a byte-order mark: save it as UTF-8";
            return self.refuse(0..0, "the file is not UTF-8 text", Some(help));
        }
        if self.text.starts_with("#!") {
            self.skip_line();
        }
        while let Some(next) = self.rest().chars().next() {
            match next {
                '(' if self.open.len() == MAX_NESTING => {
                    let message =
                        format!("lists are nested deeper than the limit of {MAX_NESTING}");
                    return self.refuse(self.at..self.at + 1, &message, None);
                }
                '(' => {
                    self.open.push(OpenList {
                        start: self.at,
                        first_element: self.read.expressions.len(),
                    });
                    self.at += 1;
                }
                ')' => {
                    self.at += 1;
                    self.close_list();
                }
                ';' => self.skip_line(),
                '"' => self.string(),
                _ if next.is_whitespace() => self.at += next.len_utf8(),
                _ if CURLY_QUOTES.contains(&next) => self.curly_quoted(next),
                _ => self.word(),
            }
            if self.read.errors.len() >= MAX_DIAGNOSTICS {
                self.read.garbled = true;
                return;
            }
        }
        self.close_unclosed_lists();
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn error(&mut self, range: Range<usize>, message: &str, help: Option<&str>) {
        let error = Diagnostic::error(Location::new(self.source.clone(), range), message);
        self.read.errors.push(Diagnostic { help: help.map(String::from), ..error });
    }

    /// An error after which the tree means nothing.
    fn refuse(&mut self, range: Range<usize>, message: &str, help: Option<&str>) {
        self.error(range, message, help);
        self.read.garbled = true;
        self.read.expressions.clear();
    }

    fn push(&mut self, start: usize, kind: Kind) {
        let span = Span { file: self.file, start: start as u32, end: self.at as u32 };
        self.read.expressions.push(Sexp { span, kind });
    }

    /// The first place that could not be decoded since the last call, if any.
    fn pass_undecodable(&mut self) -> Option<usize> {
        let first = *self.undecodable.first().filter(|&&at| at < self.at)?;
        self.undecodable =
            &self.undecodable[self.undecodable.partition_point(|&at| at < self.at)..];
        Some(first)
    }

    fn push_atom(&mut self, start: usize, kind: Kind) {
        if let Some(at) = self.pass_undecodable() {
            let message = match self.source.encoding() {
                Encoding::Utf8 | Encoding::Utf8WithMark => "these bytes are not UTF-8",
                Encoding::Utf16Le | Encoding::Utf16Be => "these bytes are not UTF-16",
            };
            let help =
                "the file may be in another encoding, such as Windows-1252: save it as UTF-8";
            self.error(at..at + char::REPLACEMENT_CHARACTER.len_utf8(), message, Some(help));
        }
        self.push(start, kind);
    }

    fn skip_line(&mut self) {
        self.at += self.rest().find('\n').unwrap_or(self.rest().len());
        self.pass_undecodable();
    }

    fn close_list(&mut self) {
        let Some(list) = self.open.pop() else {
            self.read.garbled = true;
            return self.error(self.at - 1..self.at, "this `)` has no list to close", None);
        };
        let elements = self.read.expressions.drain(list.first_element..).collect();
        self.push(list.start, Kind::List(elements));
    }

    fn close_unclosed_lists(&mut self) {
        let Some(innermost) = self.open.last() else { return };
        if !self.read.garbled {
            let start = innermost.start;
            self.error(start..start + 1, "this `(` is never closed", Some("a `)` is missing"));
        }
        self.read.garbled = true;
        while !self.open.is_empty() {
            self.close_list();
        }
    }

    fn string(&mut self) {
        let start = self.at;
        self.at += 1;
        let mut value = String::new();
        loop {
            let Some(special) = self.rest().find(['"', '\\']) else {
                return self.unclosed_string(start);
            };
            value.push_str(&self.rest()[..special]);
            self.at += special;
            if self.rest().starts_with('"') {
                self.at += 1;
                return self.push_atom(start, Kind::String(value.into()));
            }
            match literal::escape(self.rest()) {
                Ok((c, length)) => {
                    value.push(c);
                    self.at += length;
                }
                Err(BadEscape { message, length }) => {
                    if self.read.errors.len() < MAX_DIAGNOSTICS {
                        self.error(self.at..self.at + length, message, Some(literal::ESCAPES));
                    }
                    self.at += length;
                }
            }
        }
    }

    fn unclosed_string(&mut self, start: usize) {
        self.at = start;
        self.skip_line();
        let curly = self.text[start..self.at].contains(CURLY_QUOTES);
        let help = curly.then_some("a curly quote does not close it: type a straight `\"`");
        self.error(start..start + 1, "this string is never closed", help);
        self.read.garbled = true;
    }

    /// Reports a curly quote, and reads on as if the quotes were straight.
    fn curly_quoted(&mut self, quote: char) {
        let start = self.at;
        self.at += quote.len_utf8();
        let help = "type a straight `\"` around text, or `'` around a character";
        self.error(start..self.at, "a curly quote stands where a straight one belongs", Some(help));
        let is_double = CURLY_QUOTES[..3].contains(&quote);
        let ends: &[char] =
            if is_double { &['\n', '"', '“', '”'] } else { &['\n', '\'', '‘', '’'] };
        let quoted = match self.rest().match_indices(ends).next().filter(|&(_, end)| end != "\n") {
            Some((length, closing)) => {
                let quoted = &self.rest()[..length];
                self.at += length + closing.len();
                quoted
            }
            None => {
                self.read.garbled = true;
                ""
            }
        };
        self.push_atom(
            start,
            if is_double {
                Kind::String(quoted.into())
            } else {
                Kind::Word(format!("'{quoted}'").into())
            },
        );
    }

    fn word(&mut self) {
        let start = self.at;
        self.at += literal::character_length(self.rest()).unwrap_or(0);
        let ends = |c: char| matches!(c, '(' | ')' | ';' | '"') || c.is_whitespace();
        self.at += self.rest().find(ends).unwrap_or(self.rest().len());
        self.push_atom(start, Kind::Word(self.text[start..self.at].into()));
    }
}
