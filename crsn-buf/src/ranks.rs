//! Finding the nth entry of a list that has holes.

/// A Fenwick tree that counts entries. It catches up only when it is asked, so inserting and
/// removing stay O(1).
#[derive(Default)]
pub(crate) struct Ranks {
    /// Element `i` counts the entries among the `lowest_bit(i + 1)` positions that end at `i`.
    counts: Vec<usize>,
    uncounted_holes: Vec<usize>,
}

fn lowest_bit(n: usize) -> usize {
    1 << n.trailing_zeros()
}

impl Ranks {
    pub fn note_hole(&mut self, position: usize) {
        if position < self.counts.len() {
            self.uncounted_holes.push(position);
        }
    }

    pub fn position<T>(&mut self, entries: &[Option<T>], mut rank: usize) -> usize {
        for mut at in self.uncounted_holes.drain(..) {
            while let Some(count) = self.counts.get_mut(at) {
                *count -= 1;
                at += lowest_bit(at + 1);
            }
        }
        for (at, entry) in entries.iter().enumerate().skip(self.counts.len()) {
            let covered: usize =
                (0..(at + 1).trailing_zeros()).map(|level| self.counts[at - (1 << level)]).sum();
            self.counts.push(covered + usize::from(entry.is_some()));
        }

        let mut position = 0;
        for level in (0..=self.counts.len().ilog2()).rev() {
            if let Some(&count) =
                self.counts.get(position + (1 << level) - 1).filter(|&&count| count <= rank)
            {
                rank -= count;
                position += 1 << level;
            }
        }
        position
    }
}
