//! Ctrl-C and SIGTERM, as a flag that the machine polls.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{SigId, flag, low_level};

use crate::failure::{Failure, Status};

/// The signals are caught for as long as this lives.
pub(crate) struct Signals {
    raised: Arc<AtomicBool>,
    pub interrupt: Arc<AtomicBool>,
    terminated: Arc<AtomicBool>,
    registered: Vec<SigId>,
}

impl Signals {
    pub fn catch() -> Result<Self, Failure> {
        let (raised, terminated): (Arc<AtomicBool>, Arc<AtomicBool>) = Default::default();
        let interrupt = Arc::<AtomicBool>::default();
        let registered = [(SIGTERM, &terminated), (SIGTERM, &raised), (SIGINT, &raised)]
            .into_iter()
            .chain([(SIGTERM, &interrupt), (SIGINT, &interrupt)])
            .map(|(signal, target)| flag::register(signal, target.clone()))
            .collect::<io::Result<_>>()
            .map_err(|error| Failure::fault(format!("cannot catch Ctrl-C: {error}")))?;
        Ok(Self { raised, interrupt, terminated, registered })
    }

    pub fn flag(&self) -> Arc<AtomicBool> {
        self.raised.clone()
    }

    /// The status that a signal asks the process to end with, if one has come.
    pub fn pending(&self) -> Option<Status> {
        let status = if self.terminated.load(Ordering::SeqCst) {
            Status::TERMINATED
        } else {
            Status::INTERRUPTED
        };
        self.raised.load(Ordering::SeqCst).then_some(status)
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        self.registered.drain(..).for_each(|id| _ = low_level::unregister(id));
    }
}
