//! Fitting a frame's colours into a GIF's palette.

use std::collections::HashMap;

use color_quant::NeuQuant;

use crate::picture::rgb;

/// Marks a pixel that is as in the frame before. No colour has these bits.
pub(super) const UNCHANGED: u32 = u32::MAX;

const PALETTE_SIZE: usize = 256;
/// How many pixels a palette is learnt from.
const SAMPLES: u32 = 30_000;

pub(super) struct Indexed {
    /// Red, green and blue for each index.
    pub palette: Vec<u8>,
    pub indices: Vec<u8>,
    /// The index for [`UNCHANGED`].
    pub transparent: Option<u8>,
}

/// Exact if the colours fit, and otherwise the nearest of those that suit the pixels best.
pub(super) fn index(pixels: &[u32]) -> Indexed {
    exact(pixels).unwrap_or_else(|| approximate(pixels))
}

fn exact(pixels: &[u32]) -> Option<Indexed> {
    let mut known = HashMap::new();
    let mut palette = Vec::new();
    let mut indices = Vec::with_capacity(pixels.len());
    for run in pixels.chunk_by(|a, b| a == b) {
        let next = known.len();
        let index = *known.entry(run[0]).or_insert_with(|| {
            palette.extend(rgb(run[0]));
            next
        });
        indices.resize(indices.len() + run.len(), u8::try_from(index).ok()?);
    }
    Some(Indexed { palette, indices, transparent: known.get(&UNCHANGED).map(|&index| index as u8) })
}

/// [`SAMPLES`] of the changed pixels, of which there must be some.
///
/// Steps of a fixed length could fall in with the width, and so see only a few columns. Steps of
/// the golden ratio, around and around, cover any number of pixels evenly and have no such period.
fn sample(pixels: &[u32]) -> impl Iterator<Item = u32> {
    /// The ratio's fraction, in 32 bits.
    const STEP: u32 = 0x9e37_79b9;
    let changed: Vec<_> = pixels.iter().copied().filter(|&pixel| pixel != UNCHANGED).collect();
    (0..SAMPLES).map(move |count| {
        let fraction = u64::from(count.wrapping_mul(STEP));
        changed[((fraction * changed.len() as u64) >> 32) as usize]
    })
}

fn approximate(pixels: &[u32]) -> Indexed {
    const TRANSPARENT: u8 = (PALETTE_SIZE - 1) as u8;
    let rgba = |colour: u32| (colour << 8 | 0xff).to_be_bytes();
    let samples: Vec<u8> = sample(pixels).flat_map(rgba).collect();
    let quantiser = NeuQuant::new(1, TRANSPARENT.into(), &samples);

    // A search is slow, so colours that agree in the top six bits of each channel share one.
    let mut nearest = vec![TRANSPARENT; 1 << 18];
    let index_of = |&pixel: &u32| {
        if pixel == UNCHANGED {
            return TRANSPARENT;
        }
        let slot = &mut nearest
            [rgb(pixel).into_iter().fold(0, |slot, channel| slot << 6 | usize::from(channel >> 2))];
        if *slot == TRANSPARENT {
            *slot = quantiser.index_of(&rgba(pixel)) as u8;
        }
        *slot
    };
    let indices = pixels.iter().map(index_of).collect();
    let mut palette = quantiser.color_map_rgb();
    palette.resize(PALETTE_SIZE * 3, 0);
    Indexed { palette, indices, transparent: Some(TRANSPARENT) }
}
