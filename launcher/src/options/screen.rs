//! The screen's options.

use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};

#[derive(Args, Default)]
pub(crate) struct ScreenOptions {
    /// End with status 0 after N frames
    #[arg(long, value_name = "N", help_heading = "Screen")]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    pub frames: Option<u64>,

    /// Show the window N times as large
    #[arg(long, value_name = "N", help_heading = "Screen")]
    #[arg(value_parser = value_parser!(u16).range(1..=256))]
    pub scale: Option<u16>,

    /// Save the screen when the program ends
    #[arg(long, value_name = "F.png", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    pub screenshot: Option<PathBuf>,

    /// Save the frames as an animation
    #[arg(long, value_name = "F.gif", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    pub record: Option<PathBuf>,

    /// Save the seed, the keys, the mouse and what is recalled, for --replay
    #[arg(long, value_name = "F", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    pub record_input: Option<PathBuf>,

    /// Repeat a run from its --record-input file, leaving the storage as it is
    #[arg(long, value_name = "F", value_hint = ValueHint::FilePath, help_heading = "Screen")]
    pub replay: Option<PathBuf>,

    /// At the end, report the frames, their rate, the late ones and the slowest
    #[arg(long, help_heading = "Screen")]
    pub stats: bool,
}
