//! The instruction tables.

mod drawing;
mod frames;
mod input;

pub(crate) use drawing::OPCODES as DRAWING;
pub(crate) use frames::OPCODES as FRAMES;
pub(crate) use input::OPCODES as INPUT;

use crate::paint::{COLOR_CLEAR, FONT_HEIGHT, FONT_WIDTH};

pub(crate) const CONSTANTS: [(&str, u64); 6] = [
    ("SCREEN_AUTO_BLIT", frames::AUTO_BLIT),
    ("SCREEN_FPS", frames::FPS),
    ("SCREEN_UPSCALE", frames::UPSCALE),
    ("FONT_W", FONT_WIDTH as u64),
    ("FONT_H", FONT_HEIGHT as u64),
    ("COLOR_CLEAR", COLOR_CLEAR),
];
