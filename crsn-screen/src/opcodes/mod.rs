//! The instruction tables.

mod drawing;
mod frames;
mod input;
mod pictures;

pub(crate) use drawing::OPCODES as DRAWING;
pub(crate) use frames::OPCODES as FRAMES;
pub(crate) use input::OPCODES as INPUT;
pub(crate) use pictures::OPCODES as PICTURES;

use crate::paint::{COLOR_CLEAR, Cell, FONT_HEIGHT, FONT_WIDTH};

pub(crate) const CONSTANTS: [(&str, u64); 11] = [
    ("SCREEN_AUTO_BLIT", frames::AUTO_BLIT),
    ("SCREEN_FPS", frames::FPS),
    ("SCREEN_UPSCALE", frames::UPSCALE),
    ("SCREEN_TEXT_SCALE", frames::TEXT_SCALE),
    ("FONT_W", FONT_WIDTH as u64),
    ("FONT_H", FONT_HEIGHT as u64),
    ("COLOR_CLEAR", COLOR_CLEAR),
    ("FLIP_X", Cell::FLIP_X),
    ("FLIP_Y", Cell::FLIP_Y),
    ("FLIP_D", Cell::FLIP_D),
    ("CELL_MASK", !Cell::FLIPS),
];
