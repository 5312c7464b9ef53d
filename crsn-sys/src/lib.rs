//! Arguments, the environment, files, processes, the clock and storage for Croissant programs.
//!
//! A program reaches nothing outside its machine until the host installs a [`Config`] that
//! allows it.
//!
//! ```
//! use crsn::{Assembler, Event, Machine, Registry, Settings, Source};
//! use crsn_sys::Config;
//!
//! let registry = Registry::new([crsn_sys::extension()])?;
//! let source = Source::new("demo", "(argc r0) (halt r0)");
//! let program = Assembler::new(&registry).assemble(source)?;
//! let mut machine = Machine::new(program, Settings::default());
//! Config::default().arguments(["one", "two"]).install(machine.context());
//! assert_eq!(machine.run()?, Event::Exited(2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod config;
mod disk;
mod environment;
mod failure;
mod file;
mod process;
mod storage;
mod storage_place;
mod waiting;

use crsn::extension::Extension;

pub use config::Config;
pub use storage::StorageHook;

// For Croissant's own crates, and not a stable API.
#[doc(hidden)]
pub use disk::{FileKind, check_writable, follow_links, replace_file};
#[doc(hidden)]
pub use process::take_child;
#[doc(hidden)]
pub use storage::{
    MemoryStorage, Recalled, record_storage, reformat_storage, replay_storage, take_recalled,
};

/// The instructions that need an operating system, and so fail with `inval` in a web page.
#[doc(hidden)]
pub const SYSTEM_INSTRUCTIONS: &[&str] = &["open", "exec", "getenv", "selfpath"];

/// The system instructions and the `FILE_` constants.
pub fn extension() -> Extension {
    let extension = Extension::new("sys")
        .reports_handles()
        .gives_way_except(include_str!("reserved.txt"))
        .names_all_flags()
        .opcodes(environment::OPCODES)
        .opcodes(file::OPCODES)
        .opcodes(process::OPCODES)
        .opcodes(failure::OPCODES)
        .opcodes(storage::OPCODES);
    file::constants().fold(extension, |extension, (name, value)| extension.constant(name, value))
}
