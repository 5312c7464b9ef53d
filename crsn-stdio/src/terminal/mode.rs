//! How the terminal treats what is typed.

use std::io;

use crossterm::terminal;

/// Each has the number that `tm-raw` knows it by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Mode {
    /// As the program found it.
    #[default]
    Cooked = 0,
    /// No echo and no line editing.
    Raw = 1,
    /// Raw, and Ctrl-C is a key like any other.
    RawWithCtrlC = 2,
}

impl Mode {
    pub fn from_number(number: u64) -> Self {
        match number {
            0 => Self::Cooked,
            2 => Self::RawWithCtrlC,
            _ => Self::Raw,
        }
    }

    pub fn apply(self) -> io::Result<()> {
        if self == Self::Cooked {
            return terminal::disable_raw_mode();
        }
        terminal::enable_raw_mode()?;
        #[cfg(unix)]
        self.soften()?;
        Ok(())
    }

    /// crossterm's raw mode goes too far: a newline would no longer start at the left, and Ctrl-C
    /// could not stop a program that reads no keys.
    #[cfg(unix)]
    fn soften(self) -> io::Result<()> {
        use rustix::termios::{
            LocalModes, OptionalActions, OutputModes, SpecialCodeIndex, tcgetattr, tcsetattr,
        };
        /// `_POSIX_VDISABLE`
        const NO_KEY: u8 =
            if cfg!(any(target_os = "linux", target_os = "android")) { 0 } else { 0xff };

        let mut settings = tcgetattr(io::stdin())?;
        settings.output_modes.insert(OutputModes::OPOST | OutputModes::ONLCR);
        settings.local_modes.set(LocalModes::ISIG, self == Self::Raw);
        // Their signals would leave the terminal raw.
        settings.special_codes[SpecialCodeIndex::VQUIT] = NO_KEY;
        settings.special_codes[SpecialCodeIndex::VSUSP] = NO_KEY;
        Ok(tcsetattr(io::stdin(), OptionalActions::Now, &settings)?)
    }
}
