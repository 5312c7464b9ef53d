//! Keeping the terminal in step with a line, by writing only what has changed.
//!
//! A place is a number of cells from the prompt's start, counted on through the rows. Every move is
//! relative, so text that the program has put before the prompt stays where it is.

use std::iter::repeat_n;

use unicode_width::UnicodeWidthChar;

use super::line::{Line, is_combining};

/// The letters that end the sequences which move the cursor.
const UP: char = 'A';
const DOWN: char = 'B';
const RIGHT: char = 'C';
const LEFT: char = 'D';

/// A prompt and a line, as they stand on the terminal.
pub(super) struct Echo {
    /// The characters that the prompt's last line shows.
    prompt: Vec<char>,
    shown: Line,
}

/// What is to be sent to a terminal of some width.
pub(super) struct Pen {
    pub output: String,
    pub columns: usize,
}

impl Echo {
    pub fn start(pen: &mut Pen, prompt: &str) -> Self {
        pen.output.push_str(prompt);
        let echo = Self { prompt: visible(last_line(prompt)), shown: Line::default() };
        pen.settle(echo.place(pen, &[]));
        echo
    }

    pub fn update(&mut self, pen: &mut Pen, line: Line) {
        let mut at = self.cursor(pen);
        if line.text != self.shown.text {
            let kept = unchanged(&self.shown.text, &line.text);
            let start = self.place(pen, &line.text[..kept]);
            pen.travel(at, start);
            let end = line.text[kept..].iter().fold(start, |at, &c| pen.write(at, c));
            at = end.max(self.place(pen, &self.shown.text));
            pen.output.extend(repeat_n(' ', at - end));
            if at > start {
                pen.settle(at);
            }
        }
        self.shown = line;
        pen.travel(at, self.cursor(pen));
    }

    /// Leaves the cursor after the line, and tells whether that is at the start of a fresh row.
    pub fn leave(self, pen: &mut Pen) -> bool {
        let end = self.place(pen, &self.shown.text);
        pen.travel(self.cursor(pen), end);
        end > 0 && end.is_multiple_of(pen.columns)
    }

    /// Takes the line and the prompt's last line off the terminal.
    pub fn erase(self, pen: &mut Pen) {
        let end = self.place(pen, &self.shown.text);
        pen.travel(self.cursor(pen), 0);
        pen.output.extend(repeat_n(' ', end));
        pen.settle(end);
        pen.travel(end, 0);
    }

    fn cursor(&self, pen: &Pen) -> usize {
        self.place(pen, &self.shown.text[..self.shown.cursor])
    }

    /// The place after this much of a line.
    fn place(&self, pen: &Pen, text: &[char]) -> usize {
        self.prompt.iter().chain(text).fold(0, |at, &c| at + pen.gap(at, c) + width(c))
    }
}

impl Pen {
    /// The cells that stay empty because a wide character does not fit in its row.
    fn gap(&self, at: usize, c: char) -> usize {
        let left = self.columns - at % self.columns;
        if width(c) > left { left } else { 0 }
    }

    /// Gives the place after the character.
    fn write(&mut self, at: usize, c: char) -> usize {
        let gap = self.gap(at, c);
        self.output.extend(repeat_n(' ', gap));
        self.output.push(if c.is_control() { ' ' } else { c });
        at + gap + width(c)
    }

    /// After a row's last cell is written, a terminal wraps only at the next character.
    fn settle(&mut self, at: usize) {
        if at > 0 && at.is_multiple_of(self.columns) {
            self.output.push_str(" \x08");
        }
    }

    fn step(&mut self, cells: usize, direction: char) {
        self.output += &format!("\x1b[{cells}{direction}");
    }

    fn travel(&mut self, from: usize, to: usize) {
        let [from_row, to_row] = [from, to].map(|place| place / self.columns);
        match from_row.abs_diff(to_row) {
            0 => {}
            rows if to_row < from_row => self.step(rows, UP),
            rows => self.step(rows, DOWN),
        }
        let [from_column, to_column] = [from, to].map(|place| place % self.columns);
        match from_column.abs_diff(to_column) {
            0 => {}
            1 if to_column < from_column => self.output.push('\x08'),
            cells if to_column < from_column => self.step(cells, LEFT),
            cells => self.step(cells, RIGHT),
        }
    }
}

/// A control character is shown as a space.
fn width(c: char) -> usize {
    c.width().unwrap_or(1)
}

/// How many characters at the start need not be written again. A cell is only written whole.
fn unchanged(old: &[char], new: &[char]) -> usize {
    let same = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let starts_cell = |text: &[char], at| !text.get(at).copied().is_some_and(is_combining);
    (0..=same).rfind(|&at| starts_cell(old, at) && starts_cell(new, at)).unwrap_or(0)
}

pub(super) fn last_line(prompt: &str) -> &str {
    prompt.rsplit(['\n', '\r']).next().unwrap_or(prompt)
}

/// The characters that take room: none of a sequence, as for a colour, and spaces for a tab.
fn visible(text: &str) -> Vec<char> {
    const TAB_STOP: usize = 8;
    let mut shown = Vec::new();
    let mut rest = text.chars();
    while let Some(c) = rest.next() {
        match c {
            '\x1b' if rest.next() == Some('[') => _ = rest.find(|c| ('@'..='~').contains(c)),
            '\t' => {
                let column: usize = shown.iter().copied().map(width).sum();
                shown.extend(repeat_n(' ', TAB_STOP - column % TAB_STOP));
            }
            _ if c.is_control() => {}
            _ => shown.push(c),
        }
    }
    shown
}
