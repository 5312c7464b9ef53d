//! From text to a tree. Open lists are on an explicit stack, so nesting cannot overflow ours.

use std::ops::Range;
use std::sync::Arc;

use super::literal::{self, BadEscape};
use super::recovery::{self, Trust};
use super::tree::{Kind, MAX_NESTING, Sexp};
use crate::diagnostic::{Diagnostic, MAX_DIAGNOSTICS};
use crate::headroom::{self, Headroom, OUT_OF_MEMORY};
use crate::source::{Encoding, FileId, Location, MAX_SOURCE_SIZE, Source, Span};

/// The double ones first.
const CURLY_QUOTES: [char; 6] = ['“', '”', '„', '‘', '’', '‚'];

#[derive(Default)]
pub(crate) struct ReadFile {
    pub expressions: Vec<Sexp>,
    pub errors: Vec<Diagnostic>,
    /// The tree's shape is a guess, so further errors found in it may be false.
    pub garbled: bool,
    /// The lines where a parenthesis or a quote was made up or passed over. Errors found there
    /// may be false too, but the rest of the tree is sound.
    pub repaired: Vec<Range<usize>>,
    /// How many such repairs it took.
    repairs: usize,
    has_unclosed_string: bool,
}

/// Reads a file's top-level expressions. It goes on after an error, so the tree is always there,
/// but it is only faithful to the text if there are no errors.
pub fn read(source: &Arc<Source>) -> (Vec<Sexp>, Vec<Diagnostic>) {
    let file = read_file(source, FileId::default());
    (file.expressions, file.errors)
}

pub(crate) fn read_file(source: &Arc<Source>, file: FileId) -> ReadFile {
    let read = |trust| Reader::new(source, file, trust).read_all();
    let literal = read(Trust::None);
    if literal.repairs == 0 {
        return literal;
    }
    // Quotes that are out of step turn text into code, so its count of repairs means nothing.
    let quoted = read(Trust::Quotes);
    let is_out_of_step = literal.has_unclosed_string || quoted.repairs < literal.repairs;
    let plain = if is_out_of_step { quoted } else { literal };
    // A layout that would take more repairs than the parentheses do was not a guide to nesting.
    let guided = [Trust::Indentation, Trust::Operands].into_iter().map(read);
    let mut fitting = guided.filter(|guided| guided.repairs <= plain.repairs);
    fitting.next().unwrap_or(ReadFile { garbled: true, ..plain })
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    text: &'a str,
    file: FileId,
    at: usize,
    /// Those not yet passed.
    undecodable: &'a [usize],
    open: Vec<OpenList>,
    trust: Trust,
    /// Where the current line starts, and whether a token has been read on it.
    line_start: usize,
    is_mid_line: bool,
    /// That of the line, if it is trusted.
    indentation: usize,
    headroom: Headroom,
    atoms: usize,
    /// Its expressions end with the elements of the open lists.
    read: ReadFile,
}

struct OpenList {
    start: usize,
    first_element: usize,
    /// That of the line on which it starts.
    indentation: usize,
}

impl<'a> Reader<'a> {
    fn new(source: &'a Arc<Source>, file: FileId, trust: Trust) -> Self {
        Self {
            source,
            text: source.text(),
            file,
            at: 0,
            undecodable: source.undecodable(),
            open: Vec::new(),
            trust,
            line_start: 0,
            is_mid_line: false,
            indentation: 0,
            headroom: Headroom::default(),
            atoms: 0,
            read: ReadFile::default(),
        }
    }

    fn read_all(mut self) -> ReadFile {
        if let Err((range, message, help)) = self.read_tokens() {
            // After such an error the tree means nothing.
            self.error(range, &message, help);
            self.read = ReadFile { errors: self.read.errors, garbled: true, ..ReadFile::default() };
        }
        self.read
    }

    fn read_tokens(&mut self) -> Result<(), (Range<usize>, String, Option<&'static str>)> {
        if self.source.size() > MAX_SOURCE_SIZE {
            return Err((0..0, "the source is larger than the limit of 64 MiB".into(), None));
        }
        if self.text.bytes().take(2).any(|byte| byte == 0) {
            let help = "it may be UTF-16 without a byte-order mark: save it as UTF-8";
            return Err((0..0, "the file is not UTF-8 text".into(), Some(help)));
        }
        // One string can be as long as the file, and is copied as it grows.
        if self.text.len() > 1 << 20 && !headroom::has_room_for(3 * self.text.len()) {
            return Err((0..0, OUT_OF_MEMORY.into(), None));
        }
        if self.text.starts_with("#!") {
            self.skip_line();
        }
        while let Some(next) = self.rest().chars().next() {
            if next.is_whitespace() {
                self.at += next.len_utf8();
                if next == '\n' {
                    self.line_start = self.at;
                    self.is_mid_line = false;
                }
                continue;
            }
            if self.trust != Trust::None && !std::mem::replace(&mut self.is_mid_line, true) {
                self.start_line(next);
            }
            self.atoms += 1;
            let has_room = self.read.expressions.try_reserve(1).is_ok();
            if !has_room || !self.headroom.allows(self.atoms * size_of::<Sexp>()) {
                return Err((self.at..self.at, OUT_OF_MEMORY.into(), None));
            }
            match next {
                '(' if self.open.len() == MAX_NESTING => {
                    let message =
                        format!("lists are nested deeper than the limit of {MAX_NESTING}");
                    return Err((self.at..self.at + 1, message, None));
                }
                '(' => self.open_list(),
                ')' => self.closing_parenthesis(),
                ';' => self.skip_line(),
                '"' => self.string(),
                _ if CURLY_QUOTES.contains(&next) => self.curly_quoted(next),
                _ => self.word(),
            }
            if self.read.errors.len() >= MAX_DIAGNOSTICS {
                self.read.garbled = true;
                return Ok(());
            }
        }
        self.close_unclosed_lists();
        Ok(())
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn error(&mut self, range: Range<usize>, message: &str, help: Option<&str>) {
        let error = Diagnostic::error(Location::new(self.source.clone(), range), message);
        self.read.errors.push(Diagnostic { help: help.map(String::from), ..error });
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

    /// Reports a slip at one character, which the reader then makes good.
    fn repair(&mut self, at: usize, message: &str, help: Option<&str>) {
        self.error(at..at + 1, message, help);
        let start = self.text[..at].rfind('\n').map_or(0, |end| end + 1);
        let end = self.text[at..].find('\n').map_or(self.text.len(), |end| at + end);
        self.read.repaired.push(start..end);
        self.read.repairs += 1;
    }

    /// The word that the innermost open list starts with.
    fn innermost_head(&self) -> Option<&str> {
        self.read.expressions.get(self.open.last()?.first_element)?.word()
    }

    /// Closes the lists that a form on a new line is too far left to be part of.
    fn start_line(&mut self, first: char) {
        self.indentation = recovery::indentation(&self.text[self.line_start..]);
        if first != '(' {
            return;
        }
        let head = self.rest()[1..].split(|c: char| c.is_whitespace() || c == ')').next();
        let head = head.unwrap_or_default();
        while let Some(outer) = self.innermost_head() {
            let is_suspect = match self.trust {
                // A label often stands out to the left.
                Trust::Indentation => !head.starts_with(':') || !recovery::holds_forms(outer),
                Trust::Operands => !recovery::holds_forms(outer) && !head.ends_with('?'),
                Trust::None | Trust::Quotes => false,
            };
            if !is_suspect || self.open.last().is_some_and(|it| it.indentation < self.indentation) {
                break;
            }
            self.close_unclosed_list();
        }
    }

    fn open_list(&mut self) {
        let first_element = self.read.expressions.len();
        self.open.push(OpenList { start: self.at, first_element, indentation: self.indentation });
        self.at += 1;
    }

    fn closing_parenthesis(&mut self) {
        self.at += 1;
        if self.open.is_empty() {
            self.repair(self.at - 1, "this `)` has no list to close", None);
        } else if self.closes_too_early() {
            let help = "by the indentation, the next line is still inside the list that it closes";
            self.repair(self.at - 1, "this `)` is one too many", Some(help));
        } else {
            self.close_list();
        }
    }

    /// Whether the layout says that the innermost list goes on after the `)` just read.
    fn closes_too_early(&self) -> bool {
        let (Trust::Operands | Trust::Indentation, Some(list)) = (self.trust, self.open.last())
        else {
            return false;
        };
        let Some(next) = recovery::line_after_closers(self.rest()) else { return false };
        match self.innermost_head() {
            // The outer parentheses end with the file, however it is indented.
            None => self.open.len() == 1 && self.read.expressions.len() > list.first_element,
            Some(head) => {
                let is_trusted = self.trust == Trust::Indentation && !head.starts_with(':');
                is_trusted && recovery::indentation(next) > list.indentation
            }
        }
    }

    fn close_list(&mut self) {
        if let Some(list) = self.open.pop() {
            let elements = self.read.expressions.drain(list.first_element..).collect();
            self.push(list.start, Kind::List(elements));
        }
    }

    fn close_unclosed_list(&mut self) {
        let Some(&OpenList { start, .. }) = self.open.last() else { return };
        // One report a line: which of its lists lacks the `)` cannot be told.
        let is_reported = self.read.repaired.last().is_some_and(|line| line.contains(&start));
        if is_reported || self.read.garbled {
            self.read.repairs += 1;
        } else {
            self.repair(start, "this `(` is never closed", Some("a `)` is missing"));
        }
        // The list ends with its last element, not with the white space read since.
        let last_end = self.read.expressions.last().map_or(0, |last| last.range().end);
        let resume_at = std::mem::replace(&mut self.at, last_end.max(start + 1));
        self.close_list();
        self.at = resume_at;
    }

    fn close_unclosed_lists(&mut self) {
        while !self.open.is_empty() {
            self.close_unclosed_list();
            // Without the layout, only the innermost is known to lack its `)`.
            self.read.garbled |= self.trust != Trust::Indentation && !self.open.is_empty();
        }
    }

    fn string(&mut self) {
        let start = self.at;
        if self.trust != Trust::None
            && let Some(length) = recovery::unclosed_string(self.rest())
        {
            return self.unclosed_string(start, length);
        }
        self.at += 1;
        let mut value = String::new();
        loop {
            let Some(special) = self.rest().find(['"', '\\']) else {
                return self.unclosed_string(start, self.text.len() - start);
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

    fn unclosed_string(&mut self, start: usize, length: usize) {
        self.at = start + length;
        let text = &self.text[start + 1..self.at];
        let help = "a curly quote does not close it: type a straight `\"`";
        self.repair(
            start,
            "this string is never closed",
            text.contains(CURLY_QUOTES).then_some(help),
        );
        self.read.has_unclosed_string = true;
        self.push_atom(start, Kind::String(text.into()));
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
