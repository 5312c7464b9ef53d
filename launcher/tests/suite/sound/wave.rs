//! Measuring 16-bit stereo sound.

use std::f64::consts::TAU;
use std::ops::Range;
use std::path::Path;

pub const RATE: usize = 44_100;

#[derive(PartialEq, Eq)]
pub struct Wave {
    pub left: Vec<i16>,
    pub right: Vec<i16>,
}

impl Wave {
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let ear = |at: usize| {
            let frames = bytes.chunks_exact(4);
            frames.map(|frame| i16::from_le_bytes([frame[at], frame[at + 1]])).collect()
        };
        Self { left: ear(0), right: ear(2) }
    }

    /// A recording, given that its header is true.
    #[track_caller]
    pub fn read(path: impl AsRef<Path>) -> Self {
        let file = std::fs::read(path).unwrap();
        let size = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap()) as usize;
        assert_eq!([size(4), size(24), size(40)], [file.len() - 8, RATE, file.len() - 44]);
        Self::from_bytes(&file[44..])
    }

    pub fn milliseconds(&self) -> usize {
        (self.left.len() * 1000 + RATE / 2) / RATE
    }

    /// The part between two times, in milliseconds.
    pub fn part(&self, times: Range<usize>) -> Self {
        let frames = times.start * RATE / 1000..times.end * RATE / 1000;
        Self { left: self.left[frames.clone()].into(), right: self.right[frames].into() }
    }

    pub fn peaks(&self) -> [u16; 2] {
        let peak = |ear: &Vec<i16>| ear.iter().map(|sample| sample.unsigned_abs()).max();
        [&self.left, &self.right].map(|ear| peak(ear).unwrap_or(0))
    }

    pub fn is_silent(&self) -> bool {
        self.peaks() == [0, 0]
    }

    /// The greatest difference between two neighbours on the left.
    pub fn steepest(&self) -> u16 {
        self.left.windows(2).map(|pair| pair[0].abs_diff(pair[1])).max().unwrap()
    }

    /// The frequency of each period on the left, from one rise through zero to the next.
    pub fn pitches(&self) -> Vec<f64> {
        let rises = self.left.windows(2).enumerate().filter(|(_, it)| it[0] < 0 && it[1] >= 0);
        let share = |pair: &[i16]| f64::from(pair[0]) / (f64::from(pair[0]) - f64::from(pair[1]));
        let times: Vec<_> = rises.map(|(frame, pair)| frame as f64 + share(pair)).collect();
        times.windows(2).map(|pair| RATE as f64 / (pair[1] - pair[0])).collect()
    }

    /// Their median, which a gap does not move.
    pub fn pitch(&self) -> f64 {
        let mut pitches = self.pitches();
        pitches.sort_by(f64::total_cmp);
        pitches[pitches.len() / 2]
    }

    /// The amplitude of one frequency on the left.
    pub fn amplitude(&self, hertz: f64) -> f64 {
        let part = |wave: fn(f64) -> f64| -> f64 {
            let angle = |frame: usize| TAU * hertz * frame as f64 / RATE as f64;
            self.left.iter().enumerate().map(|(at, &it)| f64::from(it) * wave(angle(at))).sum()
        };
        2.0 * part(f64::sin).hypot(part(f64::cos)) / self.left.len() as f64
    }

    /// The frames between the silences of a millisecond or more, on the left.
    pub fn sounds(&self) -> Vec<Range<usize>> {
        let mut sounds: Vec<Range<usize>> = Vec::new();
        for frame in (0..self.left.len()).filter(|&frame| self.left[frame] != 0) {
            match sounds.last_mut() {
                Some(sound) if frame < sound.end + RATE / 1000 => sound.end = frame + 1,
                _ => sounds.push(frame..frame + 1),
            }
        }
        sounds
    }

    /// FNV-1a of all its samples.
    pub fn hash(&self) -> u64 {
        let bytes = self.left.iter().chain(&self.right).flat_map(|sample| sample.to_le_bytes());
        bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    }
}

#[track_caller]
pub fn assert_near(value: impl Into<f64>, expected: f64, tolerance: f64) {
    let value = value.into();
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}
