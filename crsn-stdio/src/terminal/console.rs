//! What crossterm does for us, and its stand-in for WebAssembly, which has no terminal.

#[cfg(not(target_family = "wasm"))]
pub(super) use crossterm::terminal::size;
#[cfg(not(any(unix, target_family = "wasm")))]
pub(super) use crossterm::terminal::{disable_raw_mode, enable_raw_mode};

#[cfg(target_family = "wasm")]
pub(super) use self::{absent as disable_raw_mode, absent as enable_raw_mode, absent as size};

#[cfg(target_family = "wasm")]
pub(super) fn absent<T>() -> std::io::Result<T> {
    Err(std::io::ErrorKind::Unsupported.into())
}
