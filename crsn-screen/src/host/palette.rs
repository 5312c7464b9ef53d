//! Fitting a frame's colours into a GIF's palette.

use hashbrown::HashMap;

use crate::picture::rgb;

/// Marks a pixel that is as in the frame before. No colour has these bits.
pub(super) const UNCHANGED: u32 = u32::MAX;

const PALETTE_SIZE: usize = 256;

pub(super) struct Indexed {
    /// Red, green and blue for each index.
    pub palette: Vec<u8>,
    pub indices: Vec<u8>,
    /// The index for [`UNCHANGED`].
    pub transparent: Option<u8>,
}

/// Exact if the colours fit, and otherwise close to them.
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

/// Colours that agree in the top six bits of each channel share a bin, and so an index.
const BINS: usize = 1 << 18;

fn bin_of(colour: u32) -> usize {
    (colour >> 6 & 0x3_f000 | colour >> 4 & 0xfc0 | colour >> 2 & 0x3f) as usize
}

/// A bin that is in use: the first colour that fell into it, and how many pixels did.
#[derive(Clone, Copy)]
struct Shade {
    colour: u32,
    pixels: u32,
}

/// Shades that will share one colour of the palette.
struct Cluster<'a> {
    shades: &'a mut [Shade],
    mean: [f64; 3],
    /// In each channel, the sum of the pixels' squared distances from the mean.
    error: [f64; 3],
}

impl<'a> Cluster<'a> {
    fn new(shades: &'a mut [Shade]) -> Self {
        let mut pixels = 0;
        let mut sums = [0; 3];
        let mut squares = [0; 3];
        for shade in &*shades {
            let weight = u64::from(shade.pixels);
            pixels += weight;
            for (channel, level) in rgb(shade.colour).map(u64::from).into_iter().enumerate() {
                sums[channel] += weight * level;
                squares[channel] += weight * level * level;
            }
        }
        let mean = sums.map(|sum| sum as f64 / pixels as f64);
        let error = [0, 1, 2].map(|at| squares[at] as f64 - mean[at] * sums[at] as f64);
        Self { shades, mean, error }
    }

    fn total_error(&self) -> f64 {
        self.error.iter().sum()
    }

    /// Cuts it at its mean, across the channel in which it is most spread. It must have two shades.
    fn split(self) -> [Self; 2] {
        let wider = |a: usize, b: usize| if self.error[b] > self.error[a] { b } else { a };
        let channel = wider(wider(0, 1), 2);
        let mut below = 0;
        for index in 0..self.shades.len() {
            let is_below = f64::from(rgb(self.shades[index].colour)[channel]) < self.mean[channel];
            self.shades.swap(below, index);
            below += usize::from(is_below);
        }
        let (low, high) = self.shades.split_at_mut(below.clamp(1, self.shades.len() - 1));
        [Self::new(low), Self::new(high)]
    }
}

/// Median cut, in the form that always splits the cluster with the largest error.
///
/// Every pixel is counted, so no part of a frame is overlooked. And every bin ends up in a cluster,
/// so finding a pixel's index takes no search.
fn approximate(pixels: &[u32]) -> Indexed {
    const TRANSPARENT: u8 = (PALETTE_SIZE - 1) as u8;
    let mut counts = vec![0u32; BINS];
    let mut shades = Vec::new();
    for &colour in pixels.iter().filter(|&&pixel| pixel != UNCHANGED) {
        let count = &mut counts[bin_of(colour)];
        if *count == 0 {
            shades.push(Shade { colour, pixels: 0 });
        }
        *count += 1;
    }
    shades.iter_mut().for_each(|shade| shade.pixels = counts[bin_of(shade.colour)]);

    let mut clusters = vec![Cluster::new(&mut shades)];
    while clusters.len() < TRANSPARENT.into() {
        let divisible = clusters.iter().enumerate().filter(|(_, it)| it.shades.len() > 1);
        let worst = divisible.max_by(|(_, a), (_, b)| a.total_error().total_cmp(&b.total_error()));
        let Some((worst, _)) = worst else { break };
        let halves = clusters.swap_remove(worst).split();
        clusters.extend(halves);
    }

    let mut palette = Vec::new();
    let mut index_of_bin = vec![0; BINS];
    for (cluster, index) in clusters.iter().zip(0..TRANSPARENT) {
        palette.extend(cluster.mean.map(|level| level.round() as u8));
        cluster.shades.iter().for_each(|shade| index_of_bin[bin_of(shade.colour)] = index);
    }
    palette.resize(PALETTE_SIZE * 3, 0);
    let index_of =
        |&pixel: &u32| if pixel == UNCHANGED { TRANSPARENT } else { index_of_bin[bin_of(pixel)] };
    let indices = pixels.iter().map(index_of).collect();
    Indexed { palette, indices, transparent: Some(TRANSPARENT) }
}
