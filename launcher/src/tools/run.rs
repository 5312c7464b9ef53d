//! `crsn run`, and a program that `crsn build` has packed: choosing the kind of run.

use crsn::Program;

use super::{profile, trace};
use crate::failure::{Failure, Status};
use crate::loader::Files;
use crate::options::RunOptions;
use crate::run::{Session, run_on_each_change, start_logging};
use crate::toolchain::Toolchain;

pub(crate) fn run(toolchain: &Toolchain, mut options: RunOptions) -> Result<Status, Failure> {
    options.enter_folder();
    let options = &options;
    start_logging(options.verbose);
    if options.watch {
        return run_on_each_change(toolchain, options);
    }
    let files = Files::new(options.file(), options.sandbox);
    let program = options.assemble(files.assembler(&toolchain.registry), files.main_source()?)?;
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
        return trace::run(toolchain, options, program);
    }
    if options.profiling.profile.is_some() {
        return profile::run(toolchain, options, program);
    }
    let mut session = Session::new(toolchain, options, program, |settings| settings)?;
    let ending = session.run();
    Ok(session.finish(ending))
}
