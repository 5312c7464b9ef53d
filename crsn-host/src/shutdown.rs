//! The one way in which a run is wound up, whatever ended it.

use std::panic::{self, AssertUnwindSafe};

use crsn::{Hook, Machine};

use crate::step::Ending;

/// Flushes the program's output and files, lets each hook clean up, and gives what went wrong.
///
/// A stage that panics must not cost the user a recording or leave the terminal raw, so its panic
/// is held back until the others have run.
pub(crate) fn wind_up(machine: &mut Machine, hooks: &mut [Box<dyn Hook>]) -> Vec<Ending> {
    let mut failures = Vec::new();
    let mut first_panic = None;
    let mut run = |stage: &mut dyn FnMut() -> Result<(), Ending>| match panic::catch_unwind(
        AssertUnwindSafe(stage),
    ) {
        Ok(result) => failures.extend(result.err()),
        Err(payload) => _ = first_panic.get_or_insert(payload),
    };
    run(&mut || machine.flush().map_err(Ending::Faulted));
    for hook in hooks {
        run(&mut || hook.at_exit(machine.context()).map_err(Ending::HookFailed));
    }
    // A second panic that left a destructor would abort the process.
    if let Some(payload) = first_panic.filter(|_| !std::thread::panicking()) {
        panic::resume_unwind(payload);
    }
    failures
}
