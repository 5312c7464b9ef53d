//! How a program's coordinates meet the canvas: the camera, the clip and the upscale.

use std::ops::Range;

use crsn::extension::Canvas;

/// An operand as a coordinate or a size.
#[inline]
pub(crate) fn signed(value: u64) -> i128 {
    value.cast_signed().into()
}

/// A rectangle in the program's pixels. It is empty if a side is below 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Area {
    pub corner: [i64; 2],
    pub size: [i64; 2],
}

impl Area {
    /// Its columns for axis 0, and its rows for axis 1.
    #[inline]
    pub(super) fn along(self, axis: usize) -> Range<i128> {
        let start = i128::from(self.corner[axis]);
        start..start + i128::from(self.size[axis])
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    /// The side of one of the program's pixels, in the canvas's.
    pub upscale: usize,
    /// The point that is at the screen's top left.
    pub camera: [i64; 2],
    /// On the screen, wherever the camera is.
    pub clip: Option<Area>,
}

impl Default for View {
    fn default() -> Self {
        Self { upscale: 1, camera: [0; 2], clip: None }
    }
}

impl View {
    /// Whether the program's pixels are simply the canvas's, so that the engines may draw inline.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.upscale == 1 && self.camera == [0; 2] && self.clip.is_none()
    }

    /// Where two operands are, from the screen's top left.
    #[inline]
    pub fn point(&self, x: u64, y: u64) -> [i128; 2] {
        [signed(x) - i128::from(self.camera[0]), signed(y) - i128::from(self.camera[1])]
    }

    /// [`View::point`], if that is on the canvas. It may be outside the clip.
    #[inline]
    pub fn pixel_at(&self, x: u64, y: u64, canvas: &Canvas) -> Option<[usize; 2]> {
        let within = |coordinate: i128, side: usize| {
            let coordinate = usize::try_from(coordinate).ok()?;
            (coordinate.checked_mul(self.upscale)? < side).then_some(coordinate)
        };
        let [x, y] = self.point(x, y);
        Some([within(x, canvas.width())?, within(y, canvas.height())?])
    }
}
