//! Sheets of cells, and maps made of them.

use std::ops::Range;
use std::sync::Arc;

use super::painter::{Painter, clip};
use super::stamp::Ink;
use crate::size::Size;

/// A cell's number with its flips, in the bits that the Tiled editor uses.
#[derive(Clone, Copy)]
pub(crate) struct Cell(u64);

impl Cell {
    pub const FLIP_X: u64 = 1 << 31;
    pub const FLIP_Y: u64 = 1 << 30;
    pub const FLIP_D: u64 = 1 << 29;
    pub const FLIPS: u64 = Self::FLIP_X | Self::FLIP_Y | Self::FLIP_D;

    /// `None` for a negative number, which stands for no cell.
    #[inline]
    pub fn of(number: u64) -> Option<Self> {
        (number.cast_signed() >= 0).then_some(Self(number))
    }

    fn index(self) -> u64 {
        self.0 & !Self::FLIPS
    }

    fn has(self, flip: u64) -> bool {
        self.0 & flip != 0
    }
}

/// Cells of one size. It never changes, so a clone shares the pixels. That lets an instruction hold
/// a sheet while it borrows the canvas from the same machine.
#[derive(Clone)]
pub(crate) struct Sheet {
    cell: Size,
    count: usize,
    /// Cell after cell, rather than as in the picture, so that each is in one piece of memory.
    inks: Arc<Vec<Ink>>,
}

impl Sheet {
    /// Cuts up a picture whose `item`s count row by row, into `inks`, which is empty. What is left
    /// at the right and at the bottom belongs to no cell.
    pub fn cut(whole: Size, cell: Size, mut inks: Vec<Ink>, item: impl Fn(usize) -> u64) -> Self {
        let grid = whole.grid_of(cell);
        for index in 0..grid.area() {
            let left = index % grid.width * cell.width;
            let top = index / grid.width * cell.height;
            for start in (top..top + cell.height).map(|y| y * whole.width + left) {
                inks.extend((start..start + cell.width).map(|at| Ink::of(item(at))));
            }
        }
        Self { cell, count: grid.area(), inks: Arc::new(inks) }
    }

    pub fn cell_size(&self) -> Size {
        self.cell
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.inks.as_slice())
    }

    pub fn has(&self, cell: Cell) -> bool {
        cell.index() < self.count as u64
    }
}

/// Of `count` cells that follow each other by `step` from `origin`, and each reach as far as
/// `reach`, those that touch the visible pixels.
fn touching(
    visible: Range<usize>,
    origin: i128,
    step: usize,
    reach: usize,
    count: usize,
) -> Range<usize> {
    let cell_at = |pixel: i128| (pixel - origin).div_euclid(step as i128);
    let first = cell_at(visible.start as i128 - reach as i128) + 1;
    clip(first..cell_at(visible.end as i128 - 1) + 1, 0..count)
}

impl Painter<'_> {
    /// The sheet must have the cell, and `scale` must be positive.
    pub fn cell(&mut self, corner: [i128; 2], sheet: &Sheet, cell: Cell, scale: i128) {
        let Size { width, height } = sheet.cell;
        let inks = &sheet.inks[cell.index() as usize * width * height..][..width * height];
        let mirrored =
            |flip, at: usize, side: usize| if cell.has(flip) { side - 1 - at } else { at };
        let row = |y| &inks[mirrored(Cell::FLIP_Y, y, height) * width..][..width];
        // Each way of going along a row gets a loop of its own.
        if cell.has(Cell::FLIP_D) {
            self.stamp(corner, Size { width: height, height: width }, scale, |y, xs| {
                let column = mirrored(Cell::FLIP_Y, y, width);
                xs.map(move |x| inks[mirrored(Cell::FLIP_X, x, height) * width + column])
            });
        } else if cell.has(Cell::FLIP_X) {
            self.stamp(corner, sheet.cell, scale, |y, xs| {
                row(y)[width - xs.end..width - xs.start].iter().rev().copied()
            });
        } else {
            self.stamp(corner, sheet.cell, scale, |y, xs| row(y)[xs].iter().copied());
        }
    }

    /// Draws a grid of so many `columns`, at least one, and tells whether the sheet had all the
    /// cells that show. The last row may be short.
    pub fn map(&mut self, [x, y]: [i128; 2], columns: u64, numbers: &[u64], sheet: &Sheet) -> bool {
        if numbers.is_empty() || self.columns().is_empty() || self.rows().is_empty() {
            return true;
        }
        let columns = columns.min(numbers.len() as u64) as usize;
        let Size { width, height } = sheet.cell;
        // A cell that is not square reaches past its place when `FLIP_D` turns it.
        let reach = width.max(height);
        let across = touching(self.columns(), x, width, reach, columns);
        let down = touching(self.rows(), y, height, reach, numbers.len().div_ceil(columns));
        self.marks.work += across.len() * down.len();

        let mut has_all = true;
        for row in down {
            let top = y + row as i128 * height as i128;
            let numbers = numbers[row * columns..].iter().skip(across.start);
            for (column, &number) in across.clone().zip(numbers) {
                let left = x + column as i128 * width as i128;
                match Cell::of(number) {
                    Some(cell) if sheet.has(cell) => self.cell([left, top], sheet, cell, 1),
                    Some(_) => has_all = false,
                    None => {}
                }
            }
        }
        has_all
    }
}
