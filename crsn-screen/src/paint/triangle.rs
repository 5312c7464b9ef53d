//! Filled triangles, by the top-left rule.
//!
//! A corner is at the top left of its pixel, and a triangle has the pixels whose centres are inside
//! it. A centre that is exactly on an edge goes to the triangle on the right. So triangles that
//! share an edge fit together, and two halves make just what `sc-rect` would.

use super::painter::{Colour, Painter, clip};

/// The first column whose centre is not left of an edge, in a row that the edge passes through.
fn crossing([x0, y0]: [i128; 2], [x1, y1]: [i128; 2], row: i128) -> i128 {
    let run = x1.abs_diff(x0);
    let height = y1.abs_diff(y0);
    // Both factors are below 2^64. The half row down to the centre would not fit, and comes below.
    let moved = run * row.abs_diff(y0);
    let direction = (x1 - x0).signum();
    let whole = direction * (moved / height).cast_signed();
    // What is left, less half a pixel, in units of 1 / (2 * height).
    let rest = direction * (2 * (moved % height) + run).cast_signed() - height.cast_signed();
    x0 + whole - (-rest).div_euclid(2 * height.cast_signed())
}

impl Painter<'_> {
    pub fn triangle(&mut self, mut corners: [[i128; 2]; 3], colour: Colour) {
        let xs = corners.map(|[x, _]| x);
        let across = xs[0].min(xs[1]).min(xs[2])..xs[0].max(xs[1]).max(xs[2]);
        if clip(across, self.columns()).is_empty() {
            return;
        }
        corners.sort_unstable_by_key(|&[_, y]| y);
        let [top, middle, bottom] = corners;
        let rows = clip(top[1]..bottom[1], self.rows());
        self.marks.work += rows.len();
        for row in rows.map(|row| row as i128) {
            let [from, to] = if row < middle[1] { [top, middle] } else { [middle, bottom] };
            let short = crossing(from, to, row);
            let long = crossing(top, bottom, row);
            self.rectangle(short.min(long)..short.max(long), row..row + 1, colour);
        }
    }
}
