//! Croissant as WebAssembly modules for its web pages: a [`Machine`] and a [`LanguageServer`].
//!
//! Each runs in a worker of the page, and the two talk in messages: some JSON, and some bytes to go
//! with it. A module is a `cdylib` with one line, which names the extensions that it adds:
//!
//! ```ignore
//! crsn_web::export!(crsn_web::Machine::new([mine::extension()]));
//! ```

mod colours;
mod extensions;
mod files;
mod language_server;
mod machine;
// Public only for the code that `export!` writes.
#[doc(hidden)]
pub mod page;

pub use language_server::LanguageServer;
pub use machine::Machine;
