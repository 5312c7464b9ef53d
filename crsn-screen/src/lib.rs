//! A screen with keys and a mouse for Croissant: the `sc-` instructions.
//!
//! It comes in two halves. [`extension`] gives a machine the instructions, and a [`Host`] shows
//! what they draw. A host is a [`Hook`](crsn::Hook), which the loop around the machine calls:
//!
//! ```
//! use crsn::{Assembler, Attended, Event, Hook, Machine, Registry, Settings, Source};
//!
//! let registry = Registry::new([crsn_screen::extension()])?;
//! let source = Source::new("demo", "(sc-init 4 4) (loop (sc-wr 1 0 #ff8000) (sc-blit))");
//! let mut machine = Machine::new(Assembler::new(&registry).assemble(source)?, Settings::default());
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

mod controls;
mod host;
mod input;
mod opcodes;
mod pacer;
mod paint;
mod picture;
mod replay;
mod screen;

use crsn::extension::Extension;

pub use host::{Host, Stats};
pub use replay::{Replay, ReplayError};

/// The screen's instructions and constants. A machine that has them needs a [`Host`].
pub fn extension() -> Extension {
    let screen = Extension::new("screen")
        .opcodes(opcodes::FRAMES)
        .opcodes(opcodes::DRAWING)
        .opcodes(opcodes::INPUT);
    let constants = opcodes::CONSTANTS.into_iter().chain(controls::constants());
    constants.fold(screen, |screen, (name, value)| screen.constant(name, value))
}

/// A width and a height in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Size {
    width: usize,
    height: usize,
}

impl Size {
    /// The longest side of a screen, a window or a picture.
    const MAX_SIDE: usize = 8192;

    /// `None` unless both sides are from 1 to [`Size::MAX_SIDE`].
    fn new(width: u64, height: u64) -> Option<Self> {
        let side =
            |side| usize::try_from(side).ok().filter(|side| (1..=Self::MAX_SIDE).contains(side));
        Some(Self { width: side(width)?, height: side(height)? })
    }

    fn of(canvas: &crsn::extension::Canvas) -> Self {
        Self { width: canvas.width(), height: canvas.height() }
    }

    fn area(self) -> usize {
        self.width * self.height
    }

    /// So many black pixels, unless the system has no room for them.
    fn black(self) -> Option<Vec<u32>> {
        bytemuck::allocation::try_zeroed_vec(self.area()).ok()
    }
}
