//! Writing web pages, from the files that `scripts/build-web` has put in `web/` beside `src/`.

mod blocks;
mod machine;
mod pages;

pub(crate) use machine::{MachineOption, warn_of_missing_system};
pub(crate) use pages::{is_page, playground, program_page, write};
