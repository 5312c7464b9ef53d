//! What becomes of the program that an `exec` is waiting for, after Ctrl-C.
//!
//! It may be saving its work, so it is waited for, as a shell would. After any other ending it is
//! only sent SIGTERM, when the machine is dropped.

use std::process::Child;
use std::time::{Duration, Instant};

use crate::process::{doorbell, signals};

const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// For a SIGINT that no person is there to repeat.
const GRACE_TO_INTERRUPT: Duration = Duration::from_secs(3);
const GRACE_TO_TERMINATE: Duration = Duration::from_millis(500);

#[derive(Clone, Copy)]
enum Request {
    Interrupt,
    Terminate,
}

/// Returns once the child has ended, by itself or after a second Ctrl-C.
pub(super) fn see_out(mut child: Child) {
    let start = Instant::now();
    let is_typed = signals::is_from_terminal();
    if !is_typed {
        send(&child, Request::Interrupt);
    }
    let has_patience =
        || !signals::is_repeated() && (is_typed || start.elapsed() < GRACE_TO_INTERRUPT);
    if ends_while(&mut child, has_patience) {
        return;
    }
    send(&child, Request::Terminate);
    let start = Instant::now();
    if !ends_while(&mut child, || start.elapsed() < GRACE_TO_TERMINATE) {
        // This fails only for a child that is not ours to end.
        let _ = child.kill().and_then(|()| child.wait());
    }
}

fn ends_while(child: &mut Child, has_patience: impl Fn() -> bool) -> bool {
    while matches!(child.try_wait(), Ok(None)) {
        if !has_patience() {
            return false;
        }
        doorbell::wait(Some(POLL_INTERVAL), false);
    }
    true
}

#[cfg(unix)]
fn send(child: &Child, request: Request) {
    use rustix::process::{Pid, Signal, kill_process};
    let signal = match request {
        Request::Interrupt => Signal::INT,
        Request::Terminate => Signal::TERM,
    };
    let _ = kill_process(Pid::from_child(child), signal);
}

#[cfg(not(unix))]
fn send(_: &Child, _: Request) {}
