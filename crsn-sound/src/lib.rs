//! Sound for Croissant: the `snd-` instructions.
//!
//! An instruction makes no samples. It leaves a *cue*, stamped with the machine's time, and a mixer
//! turns the cues into samples later, by arithmetic that is the same on every system. So what a
//! program can see never depends on a device, and the same cues always give the same recording.
//!
//! [`extension`] gives a machine the instructions. A [`Host`], which is a [`Hook`](crsn::Hook),
//! records the sound, and plays it on an [`Output`]:
//!
//! ```
//! use crsn::{Assembler, Event, Hook, Machine, Registry, Settings, Source};
//!
//! let registry = Registry::new([crsn_sound::extension()])?;
//! let source = Source::new("beep", "(snd-tone 0 440 95) (snd-wait)");
//! let program = Assembler::new(&registry).assemble(source)?;
//! let mut machine = Machine::new(program, Settings::default());
//! let mut host = crsn_sound::Host::default();
//! loop {
//!     match machine.run()? {
//!         Event::Attention | Event::Blocked(_) => host.attend(machine.context())?,
//!         Event::Sleeping(_) => host.before_wait(machine.context())?,
//!         _ => break,
//!     };
//! }
//! host.at_exit(machine.context())?;
//! assert_eq!(machine.context().now().as_millis(), 100);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chord;
mod conductor;
mod cue;
#[cfg(feature = "device")]
mod device;
mod files;
mod host;
mod mml;
mod opcodes;
mod options;
mod output;
mod recording;
mod synth;
mod time;

use crsn::Extension;

#[cfg(feature = "device")]
pub use device::Device;
pub use host::Host;
pub use output::{Output, Stream};
pub use time::{Frame, SAMPLE_RATE};

/// The sound's instructions and constants. Without a [`Host`] they keep time, but nothing is heard.
/// `snd-load` gets its files from the [asset reader](crsn::Context::set_asset_reader).
pub fn extension() -> Extension {
    let sound = Extension::new("sound").gives_way_except("").names_all_flags();
    let sound = sound.opcodes(opcodes::OPCODES).reports_handles();
    let sound = sound.busy_until(|context| {
        context.state::<conductor::Conductor>().quiet_at(cue::VoiceId::all())
    });
    options::CONSTANTS.iter().fold(sound, |sound, &(name, value)| sound.constant(name, value))
}

/// Says what is wrong with a tune in MML, if anything is, and at which of its characters, from 0.
/// For fuzzing; not a stable API.
#[doc(hidden)]
pub fn check_tune(text: &str) -> Result<(), (usize, String)> {
    mml::check(text)
}
