//! The files of one run: which it writes, and which those must leave alone.

use crsn::Context;

use crate::failure::Failure;
use crate::options::RunOptions;
use crate::outputs::{Outputs, Role};

/// Gives a machine its [`Outputs`] and its system, unless an output is known to do harm.
pub(super) fn install(
    options: &RunOptions,
    system: crsn_sys::Config,
    context: &mut Context,
) -> Result<Outputs, Failure> {
    let outputs = Outputs::default();
    options.screen.outputs().for_each(|(path, role)| outputs.add(path, role));
    options.sound.record_audio.iter().for_each(|path| outputs.add(path, Role::Audio));
    options.profiling.profile.iter().flatten().for_each(|path| outputs.add(path, Role::FlameGraph));
    if outputs.is_empty() {
        system.install(context);
        return Ok(outputs);
    }
    outputs.protect_program(options.file(), context.program());
    options.screen.replay().iter().for_each(|path| outputs.protect(path, Role::Replay));
    let system = system.program_id(context.program().id());
    system.storage_path().iter().for_each(|path| outputs.protect(path, Role::Storage));
    outputs.check_clashes()?;
    outputs.check_writable()?;

    system
        .on_open(|context, path| context.state::<Outputs>().protect(path, Role::Opened))
        .install(context);
    *context.state() = outputs.clone();
    Ok(outputs)
}

/// Storage is an output too, though of its own kind: it is written at once, and by `store`.
pub(super) fn check_storage(options: &RunOptions, context: &Context) -> Result<(), Failure> {
    let Some(path) = &options.storage else { return Ok(()) };
    let storage = Outputs::default();
    storage.add(path, Role::Storage);
    storage.protect_program(options.file(), context.program());
    storage.check_clashes()
}
