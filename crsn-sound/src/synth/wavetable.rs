//! Band-limited waves, as tables of one period.
//!
//! A saw's harmonics go on for ever, and those above half the sample rate would fold back as
//! whistles. So each wave is summed from sines, in several tables with fewer and fewer of them, and
//! a pitch gets the fullest table that fits. A table is made when it is first needed.

use std::f64::consts::{PI, TAU};
use std::sync::{LazyLock, OnceLock};

use crate::time::SAMPLE_RATE;

const BITS: u32 = 12;
const SIZE: usize = 1 << BITS;

/// The harmonics in each table, about a third of an octave apart.
const HARMONICS: [usize; 25] = [
    0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 14, 18, 23, 29, 37, 47, 59, 75, 95, 120, 150, 200, 270, 370, 512,
];

pub(super) struct Table(Vec<f32>);

impl Table {
    /// A whole period is 2^32.
    #[inline]
    pub fn at(&self, phase: u32) -> f32 {
        let index = (phase >> (32 - BITS)) as usize;
        let between = ((phase << BITS) >> 8) as f32 / (1 << 24) as f32;
        let before = self.0[index];
        before + (self.0[(index + 1) % SIZE] - before) * between
    }
}

/// Each starts at 0 and rises.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Sine,
    Triangle,
    Saw,
}

impl Shape {
    /// Its Fourier series.
    fn amplitude(self, harmonic: usize) -> f64 {
        let n = harmonic as f64;
        match (self, harmonic % 4) {
            (Self::Sine, _) if harmonic == 1 => 1.0,
            (Self::Triangle, 1) => 8.0 / (PI * PI * n * n),
            (Self::Triangle, 3) => -8.0 / (PI * PI * n * n),
            (Self::Saw, 1 | 3) => 2.0 / (PI * n),
            (Self::Saw, _) => -2.0 / (PI * n),
            _ => 0.0,
        }
    }

    pub fn table(self, hertz: f64) -> &'static Table {
        static TABLES: [[OnceLock<Table>; HARMONICS.len()]; 3] =
            [const { [const { OnceLock::new() }; HARMONICS.len()] }; 3];
        let most = (f64::from(SAMPLE_RATE / 2) / hertz) as usize;
        let most = if matches!(self, Self::Sine) { most.min(1) } else { most };
        let level = HARMONICS.partition_point(|&count| count <= most) - 1;
        TABLES[self as usize][level].get_or_init(|| self.sum(HARMONICS[level]))
    }

    fn sum(self, harmonics: usize) -> Table {
        static SINES: LazyLock<Vec<f64>> = LazyLock::new(|| {
            (0..SIZE).map(|index| libm::sin(TAU * index as f64 / SIZE as f64)).collect()
        });
        let sines = &SINES[..SIZE];
        let mut sums = vec![0.0; SIZE];
        for harmonic in 1..=harmonics {
            let amplitude = self.amplitude(harmonic);
            for (index, sum) in sums.iter_mut().enumerate() {
                *sum += amplitude * sines[index * harmonic % SIZE];
            }
        }
        Table(sums.into_iter().map(|sum| sum as f32).collect())
    }
}
