//! A screen with keys and a mouse for Croissant: the `sc-` instructions.
//!
//! It comes in two halves. [`extension`] gives a machine the instructions, and a [`Host`] shows
//! what they draw: in a window, nowhere, or on a [`Display`] of your own. A host is a
//! [`Hook`](crsn::Hook), which the loop around the machine calls:
//!
//! ```
//! use crsn::{Assembler, Attended, Event, Hook, Machine, Registry, Settings, Source};
//!
//! let registry = Registry::new([crsn_screen::extension()])?;
//! let source = Source::new("demo", "(sc-init 4 4) (loop (sc-wr 1 0 #ff8000) (sc-blit))");
//! let program = Assembler::new(&registry).assemble(source)?;
//! let mut machine = Machine::new(program, Settings::default());
//! let mut host = crsn_screen::Host::headless().frames(3);
//! loop {
//!     let attended = match machine.run()? {
//!         Event::Attention | Event::Blocked(_) => host.attend(machine.context())?,
//!         Event::Sleeping(_) => host.before_wait(machine.context())?,
//!         _ => break,
//!     };
//!     if let Attended::Exit(_) = attended {
//!         break;
//!     }
//! }
//! host.at_exit(machine.context())?;
//! assert_eq!(machine.context().canvas().pixels()[1], 0xff8000);
//! assert_eq!(host.stats().frames(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod asset;
mod controls;
mod display;
mod headless;
mod host;
mod input;
mod opcodes;
mod pacer;
mod paint;
mod picture;
mod replay;
mod screen;
mod size;
mod tmx;
#[cfg(feature = "window")]
mod window;

use crsn::extension::Extension;

pub use controls::Control;
pub use display::Display;
pub use host::{Host, Stats};
pub use input::{Action, Point};
pub use replay::{Replay, ReplayError};
pub use size::Size;

/// The screen's instructions and constants. A machine that has them needs a [`Host`].
pub fn extension() -> Extension {
    let screen = Extension::new("screen")
        .reports_handles()
        .gives_way_except(include_str!("reserved.txt"))
        .names_all_flags()
        .opcodes(opcodes::FRAMES)
        .opcodes(opcodes::DRAWING)
        .opcodes(opcodes::PICTURES)
        .opcodes(opcodes::INPUT);
    let constants = opcodes::CONSTANTS.into_iter().chain(controls::constants());
    constants.fold(screen, |screen, (name, value)| screen.constant(name, value))
}
