//! Fitting a frame's colours into a GIF's palette.

use std::collections::HashMap;

use color_quant::NeuQuant;

use crate::picture::rgb;

/// Marks a pixel that is as in the frame before. No colour has these bits.
pub(super) const UNCHANGED: u32 = u32::MAX;

const PALETTE_SIZE: usize = 256;
/// About how many pixels a palette is learnt from.
const SAMPLES: usize = 30_000;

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
    let (mut known, mut palette, mut indices) =
        (HashMap::new(), Vec::new(), Vec::with_capacity(pixels.len()));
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

fn approximate(pixels: &[u32]) -> Indexed {
    const TRANSPARENT: u8 = (PALETTE_SIZE - 1) as u8;
    let rgba = |colour: u32| (colour << 8 | 0xff).to_be_bytes();
    let changed = pixels.iter().copied().filter(|&pixel| pixel != UNCHANGED);
    // An odd step seldom falls in with the width; few pixels are gone over several times.
    let step = (changed.clone().count() / SAMPLES) | 1;
    let samples: Vec<u8> = changed.cycle().step_by(step).take(SAMPLES).flat_map(rgba).collect();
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
