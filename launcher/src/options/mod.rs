//! The options of a run, which several subcommands take. They are apart from the command line as a
//! whole, since that knows every tool.

mod engine;
mod late;
mod run;
mod screen;
mod sound;
mod values;
mod watching;

pub(crate) use engine::EngineOptions;
pub(crate) use late::is_option_of;
pub(crate) use run::RunOptions;
pub(crate) use screen::ScreenOptions;
