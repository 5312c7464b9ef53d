//! Reading the PNGs and GIFs that a run leaves.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<u32>,
}

fn colour(rgb: &[u8]) -> u32 {
    u32::from_be_bytes([0, rgb[0], rgb[1], rgb[2]])
}

impl Picture {
    pub fn png(path: impl AsRef<Path>) -> Self {
        let mut reader =
            png::Decoder::new(BufReader::new(File::open(path).unwrap())).read_info().unwrap();
        let mut samples = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut samples).unwrap();
        reader.finish().unwrap();
        assert_eq!(frame.color_type, png::ColorType::Rgb);
        Self { width: frame.width as usize, pixels: samples.chunks(3).map(colour).collect() }
    }

    pub fn size(&self) -> (usize, usize) {
        (self.width, self.pixels.len() / self.width)
    }

    pub fn at(&self, x: usize, y: usize) -> u32 {
        self.pixels[y * self.width + x]
    }

    pub fn count(&self, colour: u32) -> usize {
        self.pixels.iter().filter(|&&pixel| pixel == colour).count()
    }
}

/// A complete GIF as a viewer shows it: each frame over those before, with its delay in
/// hundredths of a second.
pub fn animation(path: impl AsRef<Path>) -> Vec<(Picture, u16)> {
    let bytes = fs::read(path).unwrap();
    assert_eq!(bytes.last(), Some(&b';'), "a GIF ends in a trailer");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    options.check_frame_consistency(true);
    let mut decoder = options.read_info(&*bytes).unwrap();
    let width = usize::from(decoder.width());
    let mut picture =
        Picture { width, pixels: vec![u32::MAX; width * usize::from(decoder.height())] };
    let mut frames = Vec::new();
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        assert!(frame.delay >= 2, "a browser would slow this frame down");
        let [left, top, frame_width] = [frame.left, frame.top, frame.width].map(usize::from);
        for (index, rgba) in frame.buffer.chunks(4).enumerate().filter(|(_, rgba)| rgba[3] != 0) {
            picture.pixels[(top + index / frame_width) * width + left + index % frame_width] =
                colour(rgba);
        }
        frames.push((picture.clone(), frame.delay));
    }
    frames
}

/// Each frame's top left colour, with its delay.
pub fn corners(path: impl AsRef<Path>) -> Vec<(u32, u16)> {
    animation(path).into_iter().map(|(picture, delay)| (picture.at(0, 0), delay)).collect()
}
