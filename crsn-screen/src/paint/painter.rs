//! The painter: clipping, upscaling and undo, which all shapes share.

use std::ops::Range;

use crsn::extension::Canvas;

use super::view::View;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub(super) u32);

impl From<u64> for Colour {
    #[inline]
    fn from(value: u64) -> Self {
        Self((value & Canvas::COLOUR_MASK) as u32)
    }
}

/// What one instruction has done.
pub(crate) struct Marks {
    /// The pixels drawn, as the program counts them.
    pub pixels: u32,
    /// The canvas's pixels written, and other values looked at.
    pub work: usize,
    /// Kept only for a debugger.
    pub covered: Option<Covered>,
}

/// The pixels that were drawn over, as runs with their places.
#[derive(Default)]
pub(crate) struct Covered(Vec<(usize, Box<[u32]>)>);

impl Covered {
    #[cold]
    fn keep(&mut self, start: usize, run: &[u32]) {
        self.0.push((start, run.into()));
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|run| size_of_val(run) + size_of_val(&*run.1)).sum()
    }

    pub fn restore(self, canvas: &mut Canvas) {
        for (start, run) in self.0.into_iter().rev() {
            canvas.pixels_mut()[start..][..run.len()].copy_from_slice(&run);
        }
    }
}

/// Draws in the program's pixels, each of which is a square of the canvas's. The camera has been
/// taken from the coordinates that it is given.
pub(crate) struct Painter<'a> {
    canvas: &'a mut Canvas,
    pub(super) upscale: usize,
    /// The columns and the rows that are on the canvas, at least in part, and inside the clip.
    visible: [Range<usize>; 2],
    pub(super) marks: Marks,
}

/// The part of a range that is inside another.
#[inline]
pub(super) fn clip(range: Range<i128>, bounds: Range<usize>) -> Range<usize> {
    let start = range.start.max(bounds.start as i128).min(bounds.end as i128);
    start as usize..range.end.max(start).min(bounds.end as i128) as usize
}

impl<'a> Painter<'a> {
    #[inline]
    pub fn new(canvas: &'a mut Canvas, view: &View, keeps_undo: bool) -> Self {
        let upscale = view.upscale;
        // A division costs as much as all the rest of a small drawing.
        let whole = |side: usize| 0..if upscale == 1 { side } else { side.div_ceil(upscale) };
        let mut visible = [whole(canvas.width()), whole(canvas.height())];
        if let Some(area) = view.clip {
            visible = [0, 1].map(|axis| clip(area.along(axis), visible[axis].clone()));
        }
        let marks = Marks { pixels: 0, work: 0, covered: keeps_undo.then(Covered::default) };
        Self { canvas, upscale, visible, marks }
    }

    #[inline]
    pub fn finish(self) -> Marks {
        self.marks
    }

    #[inline]
    pub(super) fn columns(&self) -> Range<usize> {
        self.visible[0].clone()
    }

    #[inline]
    pub(super) fn rows(&self) -> Range<usize> {
        self.visible[1].clone()
    }

    /// Sets a pixel, unless it is outside the clip.
    #[inline]
    pub fn pixel(&mut self, [x, y]: [usize; 2], colour: Colour) {
        if self.columns().contains(&x) && self.rows().contains(&y) {
            self.dot(x, y, colour);
        }
    }

    pub fn rectangle(&mut self, xs: Range<i128>, ys: Range<i128>, colour: Colour) {
        let xs = clip(xs, self.columns());
        let ys = clip(ys, self.rows());
        if !xs.is_empty() && !ys.is_empty() {
            self.block(xs, ys, colour);
        }
    }

    /// The outermost pixels of a rectangle, each drawn once.
    pub fn outline(&mut self, xs: Range<i128>, ys: Range<i128>, colour: Colour) {
        let inner_xs = xs.start + 1..xs.end - 1;
        let inner_ys = ys.start + 1..ys.end - 1;
        if inner_xs.is_empty() || inner_ys.is_empty() {
            return self.rectangle(xs, ys, colour);
        }
        self.rectangle(xs.clone(), ys.start..inner_ys.start, colour);
        self.rectangle(xs.clone(), inner_ys.end..ys.end, colour);
        self.rectangle(xs.start..inner_xs.start, inner_ys.clone(), colour);
        self.rectangle(inner_xs.end..xs.end, inner_ys, colour);
    }

    pub fn erase(&mut self, colour: Colour) {
        self.rectangle(0..i128::MAX, 0..i128::MAX, colour);
    }

    #[inline]
    pub(super) fn dot(&mut self, x: usize, y: usize, colour: Colour) {
        self.block(x..x + 1, y..y + 1, colour);
    }

    /// Fills pixels that are all visible.
    #[inline]
    fn block(&mut self, xs: Range<usize>, ys: Range<usize>, Colour(colour): Colour) {
        self.marks.pixels += (xs.len() * ys.len()) as u32;
        let [xs, ys] = self.on_canvas(xs, ys);
        self.marks.work += xs.len() * ys.len();
        for y in ys {
            match self.run(xs.clone(), y) {
                // Most runs are one pixel, which is cheaper to write than a vector loop to start.
                [pixel] => *pixel = colour,
                run => run.fill(colour),
            }
        }
    }

    /// The canvas's columns and rows for these of the program's.
    #[inline]
    pub(super) fn on_canvas(&self, xs: Range<usize>, ys: Range<usize>) -> [Range<usize>; 2] {
        [
            xs.start * self.upscale..self.canvas.width().min(xs.end * self.upscale),
            ys.start * self.upscale..self.canvas.height().min(ys.end * self.upscale),
        ]
    }

    /// A part of one of the canvas's rows, to draw on.
    #[inline]
    pub(super) fn run(&mut self, xs: Range<usize>, y: usize) -> &mut [u32] {
        let start = y * self.canvas.width() + xs.start;
        let run = &mut self.canvas.pixels_mut()[start..start + xs.len()];
        if let Some(covered) = &mut self.marks.covered {
            covered.keep(start, run);
        }
        run
    }
}
