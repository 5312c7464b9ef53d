//! Running a program.

mod child;
mod files;
mod logging;
mod screen;
mod session;
mod setup;
mod step;
mod ticker;
mod watch;

use crsn::Program;

pub(crate) use crsn_host::Ending;
pub(crate) use logging::start_logging;
pub(crate) use screen::ScreenOptions;
pub(crate) use session::Session;
pub(crate) use step::Stepped;

use crate::cli::RunOptions;
use crate::failure::{Failure, Status};
use crate::loader::Files;
use crate::{Toolchain, tools};

pub(crate) fn run(toolchain: &Toolchain, options: &RunOptions) -> Result<Status, Failure> {
    start_logging(options.verbose);
    if let Some(command) = options.mistyped_command() {
        let typed = options.file().display();
        return Err(Failure::usage(format!(
            "there is no file or command `{typed}`; did you mean `{command}`?"
        )));
    }
    if options.watch {
        return watch::run(toolchain, options);
    }
    let files = Files::new(options.file(), options.sandbox);
    let program = files.assemble(&toolchain.registry)?;
    options.hint_at_late_option(&program);
    log::info!(
        "assembled {} instructions from {} file(s)",
        program.instructions().len(),
        program.sources().len()
    );
    run_program(toolchain, options, program)
}

/// Runs the program that `crsn build` put into this executable.
pub(crate) fn run_built(
    toolchain: &Toolchain,
    options: &RunOptions,
    program: Program,
) -> Result<Status, Failure> {
    start_logging(options.verbose);
    run_program(toolchain, options, program)
}

fn run_program(
    toolchain: &Toolchain,
    options: &RunOptions,
    program: Program,
) -> Result<Status, Failure> {
    // The process is about to end, and freeing a large program takes a tenth of its run.
    std::mem::forget(program.clone());
    if options.tracing.trace {
        return tools::trace::run(toolchain, options, program);
    }
    if options.profiling.profile.is_some() {
        return tools::profile::run(toolchain, options, program);
    }
    let mut session = Session::new(toolchain, options, program, |settings| settings)?;
    let ending = session.run();
    Ok(session.finish(ending))
}
