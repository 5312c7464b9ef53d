//! Buffering and text encodings for any reader or writer, for extensions to build devices from.

mod input;
mod output;

pub use input::InputStream;
pub use output::OutputStream;
