//! A grid of pixels that the engines can write inline.

use std::time::Duration;

/// The pixels of a machine's screen, row by row, as `0xRRGGBB`.
///
/// It lives in the core so that [`Builder::plot`](crate::extension::Builder::plot) can set a pixel
/// without a call. The extension that owns it hands out credit for so many inline pixels, and
/// gets a call when that runs out or a pixel is off the canvas.
#[derive(Default)]
pub struct Canvas {
    /// Native code reads these four, and counts down `credit`. `address` mirrors `pixels`.
    pub(crate) address: usize,
    pub(crate) width: u64,
    pub(crate) height: u64,
    pub(crate) credit: u64,
    pixels: Vec<u32>,
    granted: u64,
    pixel_cost: Duration,
    /// Both up to the latest grant.
    plotted: u64,
    time_spent: Duration,
}

impl Canvas {
    /// The bits of a colour that count.
    pub const COLOUR_MASK: u64 = 0xff_ffff;

    /// Replaces the pixels.
    ///
    /// # Panics
    /// Unless there are `width` times `height` of them.
    pub fn set_pixels(&mut self, width: usize, height: usize, pixels: Vec<u32>) {
        assert_eq!(width.checked_mul(height), Some(pixels.len()), "the pixels fill the canvas");
        self.pixels = pixels;
        self.address = self.pixels.as_mut_ptr().expose_provenance();
        (self.width, self.height) = (width as u64, height as u64);
    }

    /// Pixels in a row.
    #[inline]
    pub fn width(&self) -> usize {
        self.width as usize
    }

    /// Rows.
    #[inline]
    pub fn height(&self) -> usize {
        self.height as usize
    }

    /// All the pixels.
    #[inline]
    pub fn pixels(&self) -> &[u32] {
        &self.pixels
    }

    /// All the pixels, to draw on.
    #[inline]
    pub fn pixels_mut(&mut self) -> &mut [u32] {
        &mut self.pixels
    }

    /// Allows `count` inline pixels from now, in place of what was left. Each advances a virtual clock by `cost`.
    pub fn grant(&mut self, count: u32, cost: Duration) {
        (self.plotted, self.time_spent) = (self.plotted(), self.time_spent());
        (self.granted, self.credit, self.pixel_cost) = (count.into(), count.into(), cost);
    }

    /// How many pixels have been set inline, ever.
    #[inline]
    pub fn plotted(&self) -> u64 {
        self.plotted + (self.granted - self.credit)
    }

    pub(crate) fn time_spent(&self) -> Duration {
        self.time_spent
            .saturating_add(self.pixel_cost.saturating_mul((self.granted - self.credit) as u32))
    }

    /// A pixel that is on the canvas, while there is credit.
    #[inline]
    pub(crate) fn inline_pixel(&mut self, x: u64, y: u64) -> Option<&mut u32> {
        let is_allowed = x < self.width && y < self.height && self.credit != 0;
        is_allowed.then(|| &mut self.pixels[(y * self.width + x) as usize])
    }

    #[inline]
    pub(crate) fn plot(&mut self, x: u64, y: u64, colour: u64) -> bool {
        let is_set = self
            .inline_pixel(x, y)
            .map(|pixel| *pixel = (colour & Self::COLOUR_MASK) as u32)
            .is_some();
        self.credit -= u64::from(is_set);
        is_set
    }
}
