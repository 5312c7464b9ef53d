//! The painter: clipping, upscaling and undo, which all shapes share.

use std::ops::Range;

use crsn::extension::Canvas;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub(super) u32);

impl From<u64> for Colour {
    #[inline]
    fn from(value: u64) -> Self {
        Self((value & Canvas::COLOUR_MASK) as u32)
    }
}

/// An operand as a coordinate or a size.
#[inline]
pub(crate) fn signed(value: u64) -> i128 {
    value.cast_signed().into()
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
    pub fn bytes(&self) -> usize {
        self.0.iter().map(|run| size_of_val(run) + size_of_val(&*run.1)).sum()
    }

    pub fn restore(self, canvas: &mut Canvas) {
        for (start, run) in self.0.into_iter().rev() {
            canvas.pixels_mut()[start..][..run.len()].copy_from_slice(&run);
        }
    }
}

/// Draws in the program's pixels, each of which is a square of the canvas's.
pub(crate) struct Painter<'a> {
    canvas: &'a mut Canvas,
    upscale: usize,
    pub(super) marks: Marks,
}

/// Where one of the program's pixels starts on the canvas, if that is on a side of this length.
#[inline]
pub(crate) fn upscaled(coordinate: u64, upscale: usize, side: usize) -> Option<usize> {
    usize::try_from(coordinate).ok()?.checked_mul(upscale).filter(|&start| start < side)
}

/// The part of a range that is from 0 up to `end`.
pub(super) fn clip(range: Range<i128>, end: usize) -> Range<usize> {
    let start = range.start.clamp(0, end as i128);
    start as usize..range.end.clamp(start, end as i128) as usize
}

impl<'a> Painter<'a> {
    #[inline]
    pub fn new(canvas: &'a mut Canvas, upscale: usize, keeps_undo: bool) -> Self {
        Self {
            canvas,
            upscale,
            marks: Marks { pixels: 0, work: 0, covered: keeps_undo.then(Covered::default) },
        }
    }

    #[inline]
    pub fn finish(self) -> Marks {
        self.marks
    }

    /// A column that is only partly on the canvas counts.
    pub(super) fn columns(&self) -> usize {
        self.canvas.width().div_ceil(self.upscale)
    }

    pub(super) fn rows(&self) -> usize {
        self.canvas.height().div_ceil(self.upscale)
    }

    /// Sets a pixel, and tells whether it is on the canvas.
    #[inline]
    pub fn pixel(&mut self, x: u64, y: u64, colour: Colour) -> bool {
        let is_on = upscaled(x, self.upscale, self.canvas.width()).is_some()
            && upscaled(y, self.upscale, self.canvas.height()).is_some();
        if is_on {
            self.dot(x as usize, y as usize, colour);
        }
        is_on
    }

    pub fn rectangle(&mut self, xs: Range<i128>, ys: Range<i128>, colour: Colour) {
        let xs = clip(xs, self.columns());
        let ys = clip(ys, self.rows());
        if !xs.is_empty() && !ys.is_empty() {
            self.block(xs, ys, colour);
        }
    }

    pub fn erase(&mut self, colour: Colour) {
        self.block(0..self.columns(), 0..self.rows(), colour);
    }

    #[inline]
    pub(super) fn dot(&mut self, x: usize, y: usize, colour: Colour) {
        self.block(x..x + 1, y..y + 1, colour);
    }

    /// Fills pixels that are all on the canvas, at least in part.
    #[inline]
    fn block(&mut self, xs: Range<usize>, ys: Range<usize>, Colour(colour): Colour) {
        self.marks.pixels += (xs.len() * ys.len()) as u32;
        let width = self.canvas.width();
        let xs = xs.start * self.upscale..width.min(xs.end * self.upscale);
        let ys = ys.start * self.upscale..self.canvas.height().min(ys.end * self.upscale);
        self.marks.work += xs.len() * ys.len();
        for start in ys.map(|y| y * width + xs.start) {
            let run = &mut self.canvas.pixels_mut()[start..start + xs.len()];
            if let Some(Covered(runs)) = &mut self.marks.covered {
                runs.push((start, Box::from(&*run)));
            }
            match run {
                // Most runs are one pixel, which is cheaper to write than a vector loop to start.
                [pixel] => *pixel = colour,
                _ => run.fill(colour),
            }
        }
    }
}
