//! What crossterm does for us, and its stand-in for WebAssembly, which has no terminal.

#[cfg(not(target_family = "wasm"))]
pub(super) use crossterm::terminal::size;
#[cfg(not(any(unix, target_family = "wasm")))]
pub(super) use crossterm::terminal::{disable_raw_mode, enable_raw_mode};

#[cfg(target_family = "wasm")]
pub(super) use absent::{refuse as disable_raw_mode, refuse as enable_raw_mode, size};

#[cfg(target_family = "wasm")]
mod absent {
    use std::io::{self, ErrorKind};

    pub fn size() -> io::Result<(u16, u16)> {
        Err(ErrorKind::Unsupported.into())
    }

    pub fn refuse() -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}
