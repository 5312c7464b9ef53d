//! Changing a sound's rate to the mixer's, with a polyphase windowed-sinc filter.
//!
//! The crates for this use the system's sines and the processor's vectors, and so give samples that
//! differ from one computer to the next.

use std::f64::consts::PI;

use super::decoded::Decoded;
use crate::time::SAMPLE_RATE;

/// Of the sinc, on each side.
const ZERO_CROSSINGS: f64 = 16.0;
/// The share of the lower rate's band that is kept, which leaves the filter room to fall off.
const BANDWIDTH: f64 = 0.92;
/// How finely a place between two samples is told, where the rates have no simple ratio.
const MOST_PHASES: u64 = 1024;

/// Fills a buffer of [`Decoded::resampled_length`].
pub(super) fn resample(decoded: &Decoded, items: &mut [u64]) {
    let to_item = |value: f32| i64::from(libm::roundf(value * 32768.0) as i16).cast_unsigned();
    let samples = &decoded.samples[..];
    if decoded.rate == SAMPLE_RATE {
        items.iter_mut().zip(samples).for_each(|(item, &sample)| *item = to_item(sample));
        return;
    }
    let from = u64::from(decoded.rate);
    let to = u64::from(SAMPLE_RATE);
    let cutoff = BANDWIDTH * (to as f64 / from as f64).min(1.0);
    // A filter that is longer than the sound would only meet silence.
    let reach = ((ZERO_CROSSINGS / cutoff) as usize).min(samples.len()) + 1;
    let phases = (to / gcd(from, to)).min(MOST_PHASES.div_ceil(from.div_ceil(to)));
    let filters: Vec<_> =
        (0..phases).map(|phase| filter(reach, cutoff, phase as f64 / phases as f64)).collect();

    for (index, item) in (0..).zip(items) {
        let place = index * from;
        let centre = (place / to) as usize;
        let filter = &filters[(place % to * phases / to) as usize];
        let weights = &filter[reach.saturating_sub(centre)..];
        let nearby = &samples[centre.saturating_sub(reach)..];
        *item = to_item(weights.iter().zip(nearby).map(|(weight, sample)| weight * sample).sum());
    }
}

/// The weights of the samples from `reach` before a place to `reach` after it.
fn filter(reach: usize, cutoff: f64, past_centre: f64) -> Vec<f32> {
    let weight = |index: usize| {
        let angle = PI * cutoff * (index as f64 - reach as f64 - past_centre);
        let sinc = if angle == 0.0 { 1.0 } else { libm::sin(angle) / angle };
        let edge = (angle / ZERO_CROSSINGS).clamp(-PI, PI);
        let blackman = 0.42 + 0.5 * libm::cos(edge) + 0.08 * libm::cos(2.0 * edge);
        (cutoff * sinc * blackman) as f32
    };
    (0..=2 * reach).map(weight).collect()
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
