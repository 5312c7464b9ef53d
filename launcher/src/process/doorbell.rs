//! Waiting in a way that another thread, or a signal handler, can cut short.
//!
//! A ring is remembered until the next wait, so none is lost between a look at some flag and the
//! wait that follows it.

pub(crate) use platform::{ring, wait};

/// Why a wait has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Woken {
    ByInput,
    Otherwise,
}

/// The bell is a socket, so that one `poll` waits for it and for standard input.
#[cfg(unix)]
mod platform {
    use std::io::{self, Read, Write};
    use std::os::fd::AsFd;
    use std::os::unix::net::UnixStream;
    use std::sync::OnceLock;
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    use super::Woken;

    /// How often to look round in a process that has no descriptors left for a bell.
    const DEAF_INTERVAL: Duration = Duration::from_millis(50);
    /// Some systems refuse a longer `poll`.
    const LONGEST_WAIT: Duration = Duration::from_secs(24 * 60 * 60);

    struct Bell {
        button: UnixStream,
        chime: UnixStream,
    }

    /// Made at the first wait, which most short scripts never get to.
    static BELL: OnceLock<Option<Bell>> = OnceLock::new();

    fn make_bell() -> io::Result<Bell> {
        let (button, chime) = UnixStream::pair()?;
        button.set_nonblocking(true)?;
        chime.set_nonblocking(true)?;
        Ok(Bell { button, chime })
    }

    /// A signal handler may call this.
    pub fn ring() {
        if let Some(Some(bell)) = BELL.get() {
            // If the socket is full, the bell is ringing already.
            let _ = (&bell.button).write(&[0]);
        }
    }

    /// It may end early for no reason, so the caller looks again at what it waits for.
    pub fn wait(timeout: Option<Duration>, is_for_input: bool) -> Woken {
        let Some(bell) = BELL.get() else {
            // A ring until now has gone unheard.
            BELL.get_or_init(|| make_bell().ok());
            return Woken::Otherwise;
        };
        let longest = if bell.is_some() { LONGEST_WAIT } else { DEAF_INTERVAL };
        let timeout = Timespec::try_from(timeout.unwrap_or(longest).min(longest)).ok();
        let stdin = io::stdin();
        let input = is_for_input.then(|| stdin.as_fd());
        let sources = input.into_iter().chain(bell.as_ref().map(|bell| bell.chime.as_fd()));
        let mut sources: Vec<_> =
            sources.map(|source| PollFd::from_borrowed_fd(source, PollFlags::IN)).collect();
        let _ = poll(&mut sources, timeout.as_ref());

        let mut are_ready = sources.iter().map(|source| !source.revents().is_empty());
        let has_input = is_for_input && are_ready.next() == Some(true);
        if let Some(bell) = bell
            && are_ready.next() == Some(true)
        {
            let _ = (&bell.chime).read(&mut [0; 256]);
        }
        if has_input { Woken::ByInput } else { Woken::Otherwise }
    }
}

/// Here Ctrl-C is handled on a thread of its own, which may take a lock.
#[cfg(not(unix))]
mod platform {
    use std::sync::{Condvar, Mutex, PoisonError};
    use std::time::Duration;

    use crsn_stdio::ProcessInput;

    use super::Woken;

    /// A wait for input does not hear the bell, so it is kept short.
    const DEAF_INTERVAL: Duration = Duration::from_millis(20);

    static IS_RINGING: Mutex<bool> = Mutex::new(false);
    static BELL: Condvar = Condvar::new();

    pub fn ring() {
        *IS_RINGING.lock().unwrap_or_else(PoisonError::into_inner) = true;
        BELL.notify_all();
    }

    pub fn wait(timeout: Option<Duration>, is_for_input: bool) -> Woken {
        let timeout = timeout.unwrap_or(Duration::MAX);
        if is_for_input {
            let has_input = ProcessInput::wait(timeout.min(DEAF_INTERVAL));
            return if has_input { Woken::ByInput } else { Woken::Otherwise };
        }
        let is_ringing = IS_RINGING.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = BELL.wait_timeout_while(is_ringing, timeout, |is_ringing| !*is_ringing);
        *waited.unwrap_or_else(PoisonError::into_inner).0 = false;
        Woken::Otherwise
    }
}
