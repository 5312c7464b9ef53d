//! The wait loop and the standard library, for any program that runs Croissant machines.
//!
//! A [`Host`] runs a machine, gives the [hooks](crsn::Hook) their turns and keeps the clock. It
//! never blocks, starts no thread and reads no clock of its own, so it also works in a browser.
//! Each [`Host::step`] says what it waits for, and the *front end*, your code, does the waiting.
//!
//! ```
//! use std::time::{Duration, Instant};
//!
//! use crsn::{Assembler, Registry, Settings, Source};
//! use crsn_host::{Ending, Host, Options, Step};
//!
//! let source = Source::new("nap.csn", "(mslp 5) (halt 7)");
//! let program = Assembler::new(&Registry::default()).assemble(source)?;
//! let start = Instant::now();
//! let mut host = Host::new(program, Settings::default(), Options::new(move || start.elapsed()));
//! let ending = loop {
//!     match host.step() {
//!         Step::Ready => {}
//!         Step::Wait(wait) => std::thread::sleep(wait.timeout().unwrap_or(Duration::MAX)),
//!         Step::Ended(ending) => break ending,
//!     }
//! };
//! assert!(matches!(ending, Ending::Exited(7)));
//! assert!(host.finish().is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bundle;
mod hooks;
mod host;
mod library;
mod options;
mod pace;
mod shutdown;
mod step;
mod throttle;
mod waker;

pub use bundle::Bundle;
pub use host::Host;
pub use library::StandardLibrary;
pub use options::{Clock, Options};
pub use step::{Ending, Step, Wait};
pub use waker::Waker;
