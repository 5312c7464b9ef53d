//! A sound at its file's own rate, and the limits on its size.

use crsn::extension::{Context, Stop};

use crate::time::SAMPLE_RATE;

const MOST_MINUTES: usize = 30;
pub(super) const CUT_SHORT: &str = "the file is cut short";

/// Why a file is not loaded.
pub(super) enum Refusal {
    Because(String),
    NoMemory,
    Stopped(Stop),
}

impl Refusal {
    pub fn broken(how: &str) -> Self {
        Self::Because(format!("the file is broken ({how})"))
    }
}

impl From<&str> for Refusal {
    fn from(reason: &str) -> Self {
        Self::Because(reason.into())
    }
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub(super) struct Decoded {
    pub rate: u32,
    /// The mean of the channels, from -1 to 1.
    pub samples: Vec<f32>,
}

impl Decoded {
    pub fn new(rate: u32) -> Result<Self, Refusal> {
        if rate == 0 {
            return Err(Refusal::broken("its sample rate is 0"));
        }
        Ok(Self { rate, samples: Vec::new() })
    }

    pub fn resampled_length(&self, count: usize) -> usize {
        let length = (count as u128 * u128::from(SAMPLE_RATE)).div_ceil(self.rate.into());
        length.try_into().unwrap_or(usize::MAX)
    }

    /// Makes room for more samples, unless the buffer that they will become is too large. So a
    /// small file that would unpack to a huge sound is refused before the work is done.
    pub fn reserve(&mut self, context: &mut Context, more: usize) -> Result<(), Refusal> {
        let length = self.resampled_length(self.samples.len().saturating_add(more));
        if length > MOST_MINUTES * 60 * SAMPLE_RATE as usize {
            return Err(Refusal::Because(format!("it is longer than {MOST_MINUTES} minutes")));
        }
        let bytes = length * size_of::<u64>();
        context.allocate(bytes).map_err(|_| Refusal::NoMemory)?;
        context.release(bytes);
        context.charge(more.max(self.resampled_length(more)))?;
        context.reserve_scratch(&mut self.samples, more).map_err(|_| Refusal::NoMemory)
    }

    /// Adds the mean of one frame's channels.
    pub fn push(&mut self, channels: impl ExactSizeIterator<Item = f32>) {
        let count = channels.len() as f32;
        // One wild float would otherwise spoil all its neighbours when it is resampled.
        let tame = |value: f32| if value.is_nan() { 0.0 } else { value.clamp(-1.0, 1.0) };
        self.samples.push(channels.map(tame).sum::<f32>() / count);
    }
}
