//! The lines being written, with the remarks at their ends held back so that they can be aligned.

use crsn::MAX_SOURCE_SIZE;
use unicode_width::UnicodeWidthStr;

use super::tree::Comment;

#[derive(Default)]
pub(super) struct Page<'a> {
    lines: Vec<Line<'a>>,
    /// How far the last line's code reaches.
    column: usize,
}

#[derive(Default)]
struct Line<'a> {
    indent: usize,
    code: String,
    comment: Option<&'a str>,
}

impl Line<'_> {
    fn has_code(&self) -> bool {
        !self.code.is_empty()
    }

    fn has_remark(&self) -> bool {
        self.comment.is_some() && self.has_code()
    }

    /// A string may have put line ends into the code.
    fn end_column(&self) -> usize {
        self.code
            .rsplit_once('\n')
            .map_or_else(|| self.indent + self.code.width(), |(_, last)| last.width())
    }
}

impl<'a> Page<'a> {
    pub fn column(&self) -> usize {
        self.column
    }

    /// Whether a comment has ended the line, so that more code needs a new one.
    pub fn is_line_ended(&self) -> bool {
        self.lines.last().is_none_or(|line| line.comment.is_some())
    }

    pub fn new_line(&mut self, indent: usize) {
        self.lines.push(Line { indent, ..Line::default() });
        self.column = indent;
    }

    pub fn blank_line(&mut self) {
        self.new_line(0);
    }

    pub fn write(&mut self, code: &str) {
        self.last_line().code.push_str(code);
        self.column = match code.rsplit_once('\n') {
            Some((_, last)) => last.width(),
            None => self.column + code.width(),
        };
    }

    /// Puts a comment at the end of the line.
    pub fn remark(&mut self, comment: Comment<'a>) {
        self.last_line().comment = Some(comment.text);
    }

    pub fn comment_line(&mut self, comment: Comment<'a>, indent: usize) {
        self.new_line(match comment.pinned {
            true => 0,
            // At column 0 it would start to count as a test's expectation.
            false if comment.is_expectation() => indent.max(1),
            false => indent,
        });
        self.remark(comment);
    }

    fn last_line(&mut self) -> &mut Line<'a> {
        self.lines.last_mut().expect("a line is started before it is written on")
    }

    /// The text, in which the remarks of neighbouring lines start in one column, unless it is too
    /// large to assemble.
    pub fn finish(self, width: usize) -> Option<String> {
        let mut text = String::new();
        for run in self.lines.chunk_by(|above, below| above.has_remark() && below.has_remark()) {
            let column =
                run.iter().map(Line::end_column).filter(|&end| end <= width).max().unwrap_or(0);
            for line in run {
                text.extend([&" ".repeat(line.indent), line.code.as_str()]);
                if line.has_remark() {
                    text.push_str(&" ".repeat(column.saturating_sub(line.end_column()) + 1));
                }
                text.extend(line.comment);
                text.push('\n');
                if text.len() > MAX_SOURCE_SIZE {
                    return None;
                }
            }
        }
        Some(text)
    }
}
