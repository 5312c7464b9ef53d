//! `--color`. It is the process's, since a message can come from anywhere.

use std::ffi::OsString;
use std::sync::OnceLock;

use clap::ValueEnum;
use crsn_stdio::ColorChoice;

static CHOICE: OnceLock<ColorChoice> = OnceLock::new();

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum When {
    Auto,
    Always,
    Never,
}

impl When {
    /// For the parser's own messages, which come before it has found the option.
    pub fn among(words: &[OsString]) -> Option<Self> {
        let mut words = words.iter().map(|word| word.to_str().unwrap_or_default());
        let value = match words.find_map(|word| word.strip_prefix("--color"))? {
            "" => words.next()?,
            rest => rest.strip_prefix('=')?,
        };
        Self::from_str(value, false).ok()
    }

    pub fn for_parser(self) -> clap::ColorChoice {
        match self {
            Self::Auto => clap::ColorChoice::Auto,
            Self::Always => clap::ColorChoice::Always,
            Self::Never => clap::ColorChoice::Never,
        }
    }

    pub fn choose(self) {
        CHOICE.get_or_init(|| match self {
            Self::Auto => ColorChoice::Auto,
            Self::Always => ColorChoice::Always,
            Self::Never => ColorChoice::Never,
        });
    }
}

pub(crate) fn choice() -> ColorChoice {
    CHOICE.get().copied().unwrap_or_default()
}
