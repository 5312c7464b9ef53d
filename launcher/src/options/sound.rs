//! The sound's options.

use std::path::PathBuf;

use clap::{Args, ValueHint};

#[derive(Args, Default)]
pub(crate) struct SoundOptions {
    /// Open no sound device
    #[arg(long, help_heading = "Sound")]
    pub mute: bool,

    /// Save the sound of the whole run
    #[arg(long, value_name = "F.wav", value_hint = ValueHint::FilePath, help_heading = "Sound")]
    pub record_audio: Option<PathBuf>,
}
