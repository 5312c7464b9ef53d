//! From cues to samples.
//!
//! Only arithmetic that IEEE 754 defines to the bit is used here, and the `libm` crate for the
//! rest. Each frame depends on the cues alone, and not on how many frames are made at a time.

mod mixer;
mod note;
mod oscillator;
mod voice;
mod wavetable;

pub(crate) use mixer::Mixer;
