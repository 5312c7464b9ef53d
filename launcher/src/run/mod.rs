//! Running a program.

mod assets;
mod child;
mod files;
mod logging;
mod screen;
mod session;
mod setup;
mod sound;
mod step;
mod ticker;
mod watch;

pub(crate) use crsn_host::Ending;
pub(crate) use logging::start_logging;
pub(crate) use session::Session;
pub(crate) use step::Stepped;
pub(crate) use watch::run as run_on_each_change;
