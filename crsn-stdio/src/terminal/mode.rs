//! How the terminal treats what is typed.

pub(super) use platform::{Original, is_in_background};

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
}

/// crossterm's raw mode goes too far: a newline would no longer start at the left, and Ctrl-C
/// could not stop a program that reads no keys. Nor could a signal handler call it.
#[cfg(unix)]
mod platform {
    use std::io;

    use rustix::stdio::{stdin, stdout};
    use rustix::termios::{self, LocalModes, OptionalActions, OutputModes, SpecialCodeIndex};

    use super::Mode;
    use crate::descriptors;

    /// `_POSIX_VDISABLE`
    const NO_KEY: u8 = if cfg!(any(target_os = "linux", target_os = "android")) { 0 } else { 0xff };

    /// The settings from before a raw mode.
    pub struct Original {
        settings: termios::Termios,
        /// A job whose parent left SIGTTOU ignored may change the terminal from the background.
        is_from_background: bool,
    }

    impl Original {
        /// In the background, this stops the process until it is in the foreground. The settings
        /// until then are those of the shell's line editor, and not the ones to put back.
        pub fn save() -> io::Result<Self> {
            let mut is_from_background = descriptors::is_in_background(stdin());
            if is_from_background {
                termios::tcdrain(stdin())?;
                is_from_background = descriptors::is_in_background(stdin());
            }
            Ok(Self { settings: termios::tcgetattr(stdin())?, is_from_background })
        }

        pub fn change_to(&self, mode: Mode) -> io::Result<()> {
            let mut settings = self.settings.clone();
            settings.make_raw();
            settings.output_modes.insert(OutputModes::OPOST | OutputModes::ONLCR);
            settings.local_modes.set(LocalModes::ISIG, mode == Mode::Raw);
            // A program can read Ctrl-\ and Ctrl-Z as keys.
            settings.special_codes[SpecialCodeIndex::VQUIT] = NO_KEY;
            settings.special_codes[SpecialCodeIndex::VSUSP] = NO_KEY;
            Ok(termios::tcsetattr(stdin(), OptionalActions::Now, &settings)?)
        }

        /// If another job has taken the terminal meanwhile, the settings are that job's affair.
        pub fn put_back(self) {
            if self.is_from_background || !descriptors::is_in_background(stdin()) {
                // This fails if the terminal has gone.
                let _ = termios::tcsetattr(stdin(), OptionalActions::Now, &self.settings);
            }
        }
    }

    pub fn is_in_background() -> bool {
        [stdin(), stdout()].into_iter().any(descriptors::is_in_background)
    }
}

#[cfg(windows)]
mod platform {
    use std::io;

    use winapi_util::{HandleRef, console};

    use super::Mode;
    use crate::descriptors::LINE_INPUT;

    /// With this, Ctrl-C is a signal.
    const PROCESSED_INPUT: u32 = 0x1;
    const ECHO_INPUT: u32 = 0x4;

    /// The console's mode from before a raw one.
    pub struct Original(u32);

    impl Original {
        pub fn save() -> io::Result<Self> {
            console::mode(HandleRef::stdin()).map(Self)
        }

        pub fn change_to(&self, mode: Mode) -> io::Result<()> {
            let raw = self.0 & !(LINE_INPUT | ECHO_INPUT | PROCESSED_INPUT);
            let signals = if mode == Mode::Raw { PROCESSED_INPUT } else { 0 };
            console::set_mode(HandleRef::stdin(), raw | signals)
        }

        pub fn put_back(self) {
            // This fails if the console has gone.
            let _ = console::set_mode(HandleRef::stdin(), self.0);
        }
    }

    pub fn is_in_background() -> bool {
        false
    }
}

/// WebAssembly has no terminal.
#[cfg(not(any(unix, windows)))]
mod platform {
    use std::io::{self, ErrorKind};

    use super::Mode;

    pub enum Original {}

    impl Original {
        pub fn save() -> io::Result<Self> {
            Err(ErrorKind::Unsupported.into())
        }

        pub fn change_to(&self, _: Mode) -> io::Result<()> {
            match *self {}
        }

        pub fn put_back(self) {}
    }

    pub fn is_in_background() -> bool {
        false
    }
}
