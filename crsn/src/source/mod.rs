//! Source files: decoding them, finding them, and pointing into them.

mod decode;
mod file;
mod loader;
pub use decode::{DecodedText, Encoding};
pub(crate) use file::{FileId, Span};
pub use file::{Location, MAX_SOURCE_SIZE, Source};
pub use loader::{DataFile, Loader};
