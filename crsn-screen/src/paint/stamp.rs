//! Copying a grid of pixels, some of them clear, to the canvas. Sprites, cells and letters all come
//! down to this.
//!
//! It goes a row at a time, and has no branch for a clear pixel, so that the compiler can make
//! vector code of it.

use std::ops::Range;

use super::painter::{Colour, Painter, clip};
use crate::size::Size;

/// A sprite's pixel that is left out. It is beyond 32 bits, so that no colour with an alpha byte is
/// mistaken for it.
pub(crate) const COLOR_CLEAR: u64 = 1 << 32;

/// By halves, which the oldest vector instructions can compare, and four at a time.
#[inline]
pub(super) fn is_clear(item: u64) -> bool {
    ((item >> 32) as u32 ^ (COLOR_CLEAR >> 32) as u32) | item as u32 == 0
}

/// A colour, or none. It is as wide as a pixel of the canvas, and its sign says which it is.
#[derive(Clone, Copy)]
pub(crate) struct Ink(i32);

impl Ink {
    /// From a sprite's item.
    #[inline]
    pub(super) fn of(item: u64) -> Self {
        Self::unless(is_clear(item), item.into())
    }

    #[inline]
    pub(super) fn unless(is_clear: bool, Colour(colour): Colour) -> Self {
        Self(colour.cast_signed() | -i32::from(is_clear))
    }

    #[inline]
    fn is_clear(self) -> bool {
        self.0 < 0
    }
}

/// So many pixels are laid at once. A cell's row is too short for a vector loop to get going, but
/// a fixed count needs no loop.
const BLOCK: usize = 8;

/// Lays inks over a run of pixels, and counts those that are not clear. `inks` gives those for a
/// part of the run.
#[inline(always)]
fn lay<I: Iterator<Item = Ink>>(run: &mut [u32], inks: impl Fn(Range<usize>) -> I) -> u32 {
    let length = run.len();
    let (blocks, rest) = run.as_chunks_mut::<BLOCK>();
    let mut laid = 0;
    for (index, pixels) in blocks.iter_mut().enumerate() {
        let mut block = [Ink(0); BLOCK];
        let part = index * BLOCK..index * BLOCK + BLOCK;
        block.iter_mut().zip(inks(part)).for_each(|(place, ink)| *place = ink);
        if block.iter().fold(false, |any, ink| any | ink.is_clear()) {
            laid += lay_each(pixels, block.into_iter());
        } else {
            // Not reading the canvas spares a wait for memory.
            *pixels = block.map(|ink| ink.0.cast_unsigned());
            laid += BLOCK as u32;
        }
    }
    if rest.is_empty() {
        laid
    } else {
        laid + lay_each(rest, inks(length - length % BLOCK..length))
    }
}

#[inline(always)]
fn lay_each(pixels: &mut [u32], inks: impl Iterator<Item = Ink>) -> u32 {
    let mut laid = 0;
    for (pixel, ink) in pixels.iter_mut().zip(inks) {
        let kept = (ink.0 >> 31).cast_unsigned();
        *pixel = *pixel & kept | ink.0.cast_unsigned() & !kept;
        laid += u32::from(!ink.is_clear());
    }
    laid
}

/// Cuts visible pixels into the parts that each show one pixel of a grid, which starts at `origin`
/// and is `scale` times as large. Each part comes with that pixel's index.
fn parts(
    visible: Range<usize>,
    origin: i128,
    scale: i128,
) -> impl Iterator<Item = (usize, Range<usize>)> + Clone {
    let first = (visible.start as i128 - origin) / scale;
    let up_to_all = |length: i128| length.min(visible.len() as i128) as usize;
    let mut length = up_to_all(origin + (first + 1) * scale - visible.start as i128);
    let step = up_to_all(scale);
    let mut start = visible.start;
    (first as usize..).map_while(move |index| {
        let part = start..visible.end.min(start + std::mem::replace(&mut length, step));
        start = part.end;
        (!part.is_empty()).then_some((index, part))
    })
}

impl Painter<'_> {
    /// Draws a grid `scale` times as large. `inks` gives some columns of one of its rows.
    #[inline]
    pub(super) fn stamp<I: Iterator<Item = Ink>>(
        &mut self,
        [x, y]: [i128; 2],
        size: Size,
        scale: i128,
        inks: impl Fn(usize, Range<usize>) -> I,
    ) {
        let xs = clip(x..x + size.width as i128 * scale, self.columns());
        let ys = clip(y..y + size.height as i128 * scale, self.rows());
        if xs.is_empty() || ys.is_empty() {
            return;
        }
        if scale > 1 || self.upscale > 1 {
            return self.stamp_enlarged(parts(xs, x, scale), parts(ys, y, scale), inks);
        }
        let left = (xs.start as i128 - x) as usize;
        let top = (ys.start as i128 - y) as usize;
        let mut laid = 0;
        for (y, row) in ys.clone().zip(top..) {
            laid +=
                lay(self.run(xs.clone(), y), |part| inks(row, left + part.start..left + part.end));
        }
        self.marks.pixels += laid;
        self.marks.work += xs.len() * ys.len() + laid as usize;
    }

    /// Widens each row of the grid once, and lays that on all the canvas's rows that show it.
    #[inline(never)]
    fn stamp_enlarged<I: Iterator<Item = Ink>>(
        &mut self,
        columns: impl Iterator<Item = (usize, Range<usize>)>,
        rows: impl Iterator<Item = (usize, Range<usize>)>,
        inks: impl Fn(usize, Range<usize>) -> I,
    ) {
        let columns: Vec<_> = columns.collect();
        let (Some(first), Some(last)) = (columns.first(), columns.last()) else { return };
        let xs = first.1.start..last.1.end;
        let mut widened = Vec::with_capacity(xs.len() * self.upscale);
        for (row, ys) in rows {
            widened.clear();
            let mut inked = 0;
            for (ink, (_, part)) in inks(row, first.0..last.0 + 1).zip(&columns) {
                widened.extend(std::iter::repeat_n(ink, part.len() * self.upscale));
                inked += if ink.is_clear() { 0 } else { part.len() };
            }
            self.marks.pixels += (inked * ys.len()) as u32;
            self.marks.work += xs.len() * ys.len();
            let [xs, ys] = self.on_canvas(xs.clone(), ys);
            for y in ys {
                let laid = lay(self.run(xs.clone(), y), |part| widened[part].iter().copied());
                self.marks.work += laid as usize;
            }
        }
    }
}
