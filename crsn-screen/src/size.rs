//! The size of a screen, a window or a picture, and its limit.

use crsn::extension::Canvas;

/// A width and a height in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// The pixels in a row.
    pub width: usize,
    /// The rows.
    pub height: usize,
}

impl Size {
    /// The longest side of a screen, a window or a picture.
    pub(crate) const MAX_SIDE: usize = 8192;

    /// `None` unless both sides are from 1 to [`Size::MAX_SIDE`].
    pub(crate) fn new(width: u64, height: u64) -> Option<Self> {
        let side =
            |side| usize::try_from(side).ok().filter(|side| (1..=Self::MAX_SIDE).contains(side));
        Some(Self { width: side(width)?, height: side(height)? })
    }

    pub(crate) fn of(canvas: &Canvas) -> Self {
        Self { width: canvas.width(), height: canvas.height() }
    }

    pub(crate) fn area(self) -> usize {
        self.width * self.height
    }

    /// How many whole cells fit across and down.
    pub(crate) fn grid_of(self, cell: Self) -> Self {
        Self { width: self.width / cell.width, height: self.height / cell.height }
    }

    /// So many black pixels, unless the system has no room for them.
    pub(crate) fn black(self) -> Option<Vec<u32>> {
        bytemuck::allocation::try_zeroed_vec(self.area()).ok()
    }
}
