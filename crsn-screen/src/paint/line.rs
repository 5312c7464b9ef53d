//! Lines.

use std::ops::Range;

use super::painter::{Colour, Painter, clip};

/// A line that is no steeper than a diagonal, going right.
struct Slope {
    start: [i128; 2],
    run: u128,
    rise: u128,
    /// 1 or -1.
    direction: i128,
}

impl Slope {
    /// How far the line has risen at a column, to the nearest pixel, and the remainder that
    /// Bresenham's steps carry.
    fn risen(&self, column: usize) -> (i128, u128) {
        // The column is on the line, so both factors are below 2^64.
        let scaled = (column as i128 - self.start[0]).cast_unsigned() * self.rise + self.run / 2;
        ((scaled / self.run).cast_signed(), scaled % self.run)
    }

    /// The first of these columns where it has risen at least so far.
    fn reaches(&self, height: i128, mut columns: Range<usize>) -> usize {
        while !columns.is_empty() {
            let middle = columns.start.midpoint(columns.end);
            if self.risen(middle).0 < height {
                columns.start = middle + 1;
            } else {
                columns.end = middle;
            }
        }
        columns.start
    }
}

impl Painter<'_> {
    /// Both ends are drawn, and the same pixels whichever comes first.
    pub fn line(&mut self, mut from: [i128; 2], mut to: [i128; 2], colour: Colour) {
        let mut sides = [self.columns(), self.rows()];
        let is_steep = from[1].abs_diff(to[1]) > from[0].abs_diff(to[0]);
        if is_steep {
            from.reverse();
            to.reverse();
            sides.reverse();
        }
        let start = from.min(to);
        let end = from.max(to);
        let slope = Slope {
            start,
            run: start[0].abs_diff(end[0]).max(1),
            rise: start[1].abs_diff(end[1]),
            direction: if end[1] < start[1] { -1 } else { 1 },
        };

        let [columns, rows] = sides;
        if rows.is_empty() {
            return;
        }
        let columns = clip(start[0]..end[0] + 1, columns);
        let [top, bottom] =
            [rows.start, rows.end - 1].map(|row| (row as i128 - start[1]) * slope.direction);
        let columns = slope.reaches(top.min(bottom), columns.clone())
            ..slope.reaches(top.max(bottom) + 1, columns);
        if columns.is_empty() {
            return;
        }
        let (risen, mut remainder) = slope.risen(columns.start);
        let mut row = start[1] + risen * slope.direction;
        for column in columns {
            let (x, y) = if is_steep { (row as usize, column) } else { (column, row as usize) };
            self.dot(x, y, colour);
            remainder += slope.rise;
            if remainder >= slope.run {
                remainder -= slope.run;
                row += slope.direction;
            }
        }
    }
}
