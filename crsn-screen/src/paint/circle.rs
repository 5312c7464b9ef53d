//! Circles and discs. A disc has the pixels whose centres are within about its radius and a half
//! pixel of its own, and a circle is the edge of that disc.

use super::painter::{Colour, Painter, clip};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fill {
    Outline,
    Solid,
}

/// How far a disc reaches along the row or column at this distance from its centre; -1 for a miss.
fn reach(radius: i128, distance: i128) -> i128 {
    if distance > radius {
        return -1;
    }
    // The radius is below 2^63, so this fits.
    ((radius * radius + radius - 1).max(0) - distance * distance).isqrt()
}

impl Painter<'_> {
    pub fn circle(&mut self, [x, y]: [i128; 2], radius: i128, fill: Fill, colour: Colour) {
        let columns = self.columns();
        if columns.is_empty() {
            return;
        }
        let [first_column, last_column] = [columns.start, columns.end - 1].map(|end| end as i128);
        let nearest = (first_column - x).max(x - last_column).max(0);
        let farthest = (x - first_column).max(last_column - x);
        // Only rows between these distances from the centre have anything to show.
        let outer = reach(radius, nearest);
        let inner = if fill == Fill::Outline { reach(radius, farthest + 1).max(0) } else { 0 };
        let above = y - outer..y - inner + 1;
        let below = y + inner.max(1)..y + outer + 1;

        for row in clip(above, self.rows()).chain(clip(below, self.rows())) {
            let row = row as i128;
            let distance = (row - y).abs();
            let end = reach(radius, distance);
            let start =
                if fill == Fill::Outline { end.min(reach(radius, distance + 1) + 1) } else { 0 };
            self.rectangle(x - end..x - start + 1, row..row + 1, colour);
            self.rectangle(x + start.max(1)..x + end + 1, row..row + 1, colour);
        }
    }
}
