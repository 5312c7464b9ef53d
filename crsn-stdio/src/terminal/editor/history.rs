//! The lines that were entered before, and looking through them.

use std::collections::VecDeque;

use super::line::Line;

/// It is kept outside the memory limit, so it has one of its own.
const MOST_LINES: usize = 1000;
const LONGEST_LINE: usize = 4096;

/// The newest line comes first.
#[derive(Default)]
pub(super) struct History(VecDeque<Vec<char>>);

impl History {
    pub fn add(&mut self, text: &[char]) {
        let is_blank = text.iter().all(|c| c.is_whitespace());
        let is_repeated = self.0.front().is_some_and(|newest| newest == text);
        if !is_blank && !is_repeated && text.len() <= LONGEST_LINE {
            self.0.push_front(text.into());
            self.0.truncate(MOST_LINES);
        }
    }
}

/// Where one edit has got to in the history.
#[derive(Default)]
pub(super) struct Browsing {
    /// How many lines back it is.
    depth: usize,
    /// What was typed before it went back.
    draft: Line,
}

impl Browsing {
    pub fn older(&mut self, history: &History, line: &mut Line) {
        let Some(text) = history.0.get(self.depth) else { return };
        let left = std::mem::replace(line, Line::new(text.clone()));
        if self.depth == 0 {
            self.draft = left;
        }
        self.depth += 1;
    }

    pub fn newer(&mut self, history: &History, line: &mut Line) {
        match self.depth {
            0 => return,
            1 => *line = std::mem::take(&mut self.draft),
            depth => *line = Line::new(history.0[depth - 2].clone()),
        }
        self.depth -= 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_and_the_overlong_are_not_kept() {
        let mut history = History::default();
        let number = |number: usize| number.to_string().chars().collect::<Vec<_>>();
        (0..=MOST_LINES).for_each(|line| history.add(&number(line)));
        assert_eq!(history.0.back(), Some(&number(1)));
        history.add(&['x'; LONGEST_LINE]);
        history.add(&['y'; LONGEST_LINE + 1]);
        assert_eq!(history.0[0], ['x'; LONGEST_LINE]);
    }
}
