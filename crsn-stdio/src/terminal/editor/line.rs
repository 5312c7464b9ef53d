//! The text that is being edited, and its cursor.

use unicode_width::UnicodeWidthChar;

use super::command::Motion;

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Line {
    pub text: Vec<char>,
    /// How many characters come before it.
    pub cursor: usize,
}

/// Whether it shares the cell of the character before it, as an accent does.
pub(super) fn is_combining(c: char) -> bool {
    c.width() == Some(0)
}

impl Line {
    /// With the cursor at its end.
    pub fn new(text: Vec<char>) -> Self {
        Self { cursor: text.len(), text }
    }

    pub fn insert(&mut self, c: char) {
        self.text.insert(self.cursor, c);
        self.cursor += 1;
    }

    pub fn move_by(&mut self, motion: Motion) {
        self.cursor = self.target(motion);
    }

    pub fn erase(&mut self, motion: Motion) {
        let target = self.target(motion);
        let start = self.cursor.min(target);
        self.text.drain(start..self.cursor.max(target));
        self.cursor = start;
    }

    fn target(&self, motion: Motion) -> usize {
        let is_space = char::is_whitespace;
        let is_word = |c| !is_space(c);
        match motion {
            Motion::Left => self.back_over(self.cursor, is_combining).saturating_sub(1),
            Motion::Right => self.on_over((self.cursor + 1).min(self.text.len()), is_combining),
            Motion::WordLeft => self.back_over(self.back_over(self.cursor, is_space), is_word),
            Motion::WordRight => self.on_over(self.on_over(self.cursor, is_space), is_word),
            Motion::Start => 0,
            Motion::End => self.text.len(),
        }
    }

    fn back_over(&self, from: usize, is_passed: impl Fn(char) -> bool) -> usize {
        from - self.text[..from].iter().rev().take_while(|&&c| is_passed(c)).count()
    }

    fn on_over(&self, from: usize, is_passed: impl Fn(char) -> bool) -> usize {
        from + self.text[from..].iter().take_while(|&&c| is_passed(c)).count()
    }
}
