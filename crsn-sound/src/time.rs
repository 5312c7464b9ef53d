//! Time as the mixer counts it: in frames, and in fractions of them where lengths add up.

use std::ops::Add;
use std::time::Duration;

/// Frames in a second.
pub const SAMPLE_RATE: u32 = 44_100;

/// One sample for each ear: left, then right.
pub type Frame = [i16; 2];

const NANOS_PER_SECOND: u128 = 1_000_000_000;

/// The frame in which this time of the machine's clock lies.
pub(crate) fn frame_at(time: Duration) -> u64 {
    // Later times are all one, which leaves room to add any length.
    const LATEST: u128 = 1 << 60;
    (time.as_nanos() * u128::from(SAMPLE_RATE) / NANOS_PER_SECOND).min(LATEST) as u64
}

/// The first time that lies in this frame.
pub(crate) fn time_of(frame: u64) -> Duration {
    Duration::from_nanos_u128((u128::from(frame) * NANOS_PER_SECOND).div_ceil(SAMPLE_RATE.into()))
}

/// Rounded up, so that no sound is shorter than it was asked to be.
pub(crate) const fn frames_in(milliseconds: u32) -> u64 {
    (milliseconds as u64 * SAMPLE_RATE as u64).div_ceil(1000)
}

/// A length in frames, with 64 bits after the point.
///
/// A note is seldom a whole number of frames. If each were rounded, a bar of triplets would not be
/// as long as a bar of quarters, and two loops would drift apart. So only sums are rounded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Length(u128);

impl Length {
    const ONE_FRAME: u128 = 1 << 64;

    pub fn ratio(frames: u64, divisor: u64) -> Self {
        Self(u128::from(frames) * Self::ONE_FRAME / u128::from(divisor))
    }

    pub fn times(self, count: u64) -> Self {
        Self(self.0.saturating_mul(count.into()))
    }

    pub fn half(self) -> Self {
        Self(self.0 / 2)
    }

    pub fn is_zero(self) -> bool {
        self.0 == 0
    }

    /// How many times it fits in so many frames.
    pub fn count_in(self, frames: u64) -> u64 {
        (u128::from(frames) * Self::ONE_FRAME).checked_div(self.0).unwrap_or(0) as u64
    }

    pub fn frames(self) -> u64 {
        // Divisions have rounded down, which must not decide which way an exact half goes.
        const BIAS: u128 = Length::ONE_FRAME / 2 + (1 << 40);
        (self.0.saturating_add(BIAS) / Self::ONE_FRAME) as u64
    }
}

impl Add for Length {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}
