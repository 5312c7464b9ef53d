//! Fitting the screen into a window of any size.

use crate::input::Point;
use crate::size::Size;

/// Where the screen's picture is in a window: in the middle, and with black around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fit {
    pub screen: Size,
    pub window: Size,
    picture: Size,
    corner: [usize; 2],
}

impl Fit {
    /// The largest whole multiple that fits, so that all pixels are alike. A window that is smaller
    /// than the screen gets as much as it has room for.
    pub fn new(screen: Size, window: Size) -> Self {
        let scale = (window.width / screen.width).min(window.height / screen.height);
        let picture = if scale >= 1 {
            Size { width: screen.width * scale, height: screen.height * scale }
        } else {
            Size {
                width: (window.height * screen.width / screen.height).clamp(1, window.width),
                height: (window.width * screen.height / screen.width).clamp(1, window.height),
            }
        };
        let corner = [(window.width - picture.width) / 2, (window.height - picture.height) / 2];
        Self { screen, window, picture, corner }
    }

    /// The screen's pixel at a position in the window.
    pub fn pixel_at(&self, [x, y]: [usize; 2]) -> Option<Point> {
        let x = x.checked_sub(self.corner[0]).filter(|&x| x < self.picture.width)?;
        let y = y.checked_sub(self.corner[1]).filter(|&y| y < self.picture.height)?;
        Some(Point { x: self.column(x) as u16, y: self.row(y) as u16 })
    }

    fn column(&self, x: usize) -> usize {
        x * self.screen.width / self.picture.width
    }

    fn row(&self, y: usize) -> usize {
        y * self.screen.height / self.picture.height
    }

    /// Puts the screen's pixels into the window's, and leaves the margins as they are.
    pub fn draw(&self, screen: &[u32], window: &mut [u32]) {
        let columns: Vec<_> = (0..self.picture.width).map(|x| self.column(x)).collect();
        let [left, top] = self.corner;
        for y in 0..self.picture.height {
            let start = (top + y) * self.window.width + left;
            if y > 0 && self.row(y) == self.row(y - 1) {
                let above = start - self.window.width;
                window.copy_within(above..above + columns.len(), start);
            } else {
                let row = &screen[self.row(y) * self.screen.width..];
                window[start..].iter_mut().zip(&columns).for_each(|(pixel, &x)| *pixel = row[x]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mouse_points_at_the_pixel_that_is_drawn_there() {
        let screen = Size { width: 7, height: 3 };
        let pixels: Vec<u32> = (1..=21).collect();
        for (width, height) in (1..24).flat_map(|width| (1..12).map(move |height| (width, height)))
        {
            let fit = Fit::new(screen, Size { width, height });
            let mut window = vec![0; width * height];
            fit.draw(&pixels, &mut window);
            for (index, &shown) in window.iter().enumerate() {
                let point = fit.pixel_at([index % width, index / width]);
                assert_eq!(shown, point.map_or(0, |Point { x, y }| u32::from(y * 7 + x + 1)));
            }
            let scale = (width / 7).min(height / 3);
            let covered = window.iter().filter(|&&pixel| pixel != 0).count();
            assert!(covered > 0 && (scale == 0 || covered == 21 * scale * scale), "{fit:?}");
        }
    }
}
