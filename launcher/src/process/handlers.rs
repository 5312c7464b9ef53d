//! Signal handlers, as the system has them.
//!
//! They are installed by hand for two things that `signal-hook` does not offer: a signal that the
//! parent left ignored stays so, and a system call that a signal interrupts is not restarted. A
//! background job would otherwise go straight back to the call that the terminal stopped it in.

#![allow(unsafe_code)]

pub(crate) use platform::{catch_suspension, end_with_this_process, shielded, suspendable};
pub(super) use platform::{die_of_interrupt, install};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sender {
    Terminal,
    Process,
}

/// Is told of a signal that asks the process to end. It may do only what a signal handler may.
type Listener = fn(u8, Sender);

#[cfg(unix)]
mod platform {
    use std::ffi::{c_int, c_void};
    use std::process::Command;
    use std::sync::OnceLock;
    use std::{mem, ptr};

    use libc::{SIG_DFL, SIG_IGN, SIGCHLD, SIGCONT, SIGINT, SIGQUIT, SIGTSTP};
    use libc::{sighandler_t, siginfo_t, sigset_t};

    use super::{Listener, Sender};

    /// Those that end a process by default, and do not mean that it has crashed.
    const ENDING: &[c_int] = &[
        libc::SIGHUP,
        SIGINT,
        SIGQUIT,
        libc::SIGTERM,
        libc::SIGALRM,
        libc::SIGUSR1,
        libc::SIGUSR2,
        libc::SIGVTALRM,
        libc::SIGPROF,
        libc::SIGXCPU,
        libc::SIGXFSZ,
        #[cfg(target_os = "linux")]
        libc::SIGPWR,
        #[cfg(target_os = "linux")]
        libc::SIGIO,
    ];

    type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

    static LISTENER: OnceLock<Listener> = OnceLock::new();

    pub fn install(listener: Listener) {
        if LISTENER.set(listener).is_err() {
            return;
        }
        for &signal in ENDING.iter().filter(|&&signal| disposition(signal) == SIG_DFL) {
            handle(signal, on_ending, 0);
        }
        // While this is ignored, the system throws away the exit statuses of children.
        if disposition(SIGCHLD) == SIG_IGN {
            set_default(SIGCHLD);
        }
        set_suspension_handlers(true);
    }

    /// Whether this thread takes SIGTSTP, and puts the terminal back while the process is stopped.
    /// If not, that is left to a thread that is [`suspendable`].
    pub fn catch_suspension(is_caught: bool) {
        set_suspension_handlers(is_caught);
        let how = if is_caught { libc::SIG_UNBLOCK } else { libc::SIG_BLOCK };
        change_mask(how, &set_of([SIGTSTP]));
    }

    /// A line editor sends its own process SIGTSTP at Ctrl-Z, and sets the terminal again as soon
    /// as that call returns. So its own thread must be the one to take the signal.
    pub fn suspendable<T>(edit: impl FnOnce() -> T) -> T {
        with_mask(libc::SIG_UNBLOCK, &set_of([SIGTSTP]), edit)
    }

    fn set_suspension_handlers(is_caught: bool) {
        for (signal, handler) in [(SIGTSTP, on_suspend as Handler), (SIGCONT, on_continue)] {
            match disposition(signal) {
                SIG_DFL if is_caught => handle(signal, handler, libc::SA_RESTART),
                ours if ours == handler as sighandler_t && !is_caught => set_default(signal),
                _ => {}
            }
        }
    }

    extern "C" fn on_ending(signal: c_int, info: *mut siginfo_t, _: *mut c_void) {
        // SAFETY: with `SA_SIGINFO` the system passes a valid record, in which any bits are a
        // process id. It is 0 if no process sent the signal.
        let has_sender = unsafe { (*info).si_pid() != 0 };
        // For a key, macOS may give the id of the terminal's own program.
        let is_typed = !has_sender || cfg!(target_os = "macos") && may_be_typed(signal);
        let sender = if is_typed { Sender::Terminal } else { Sender::Process };
        // A second Ctrl-\ is the way out of a process that no longer answers. A tool such as
        // `timeout` sends its signal twice without meaning that.
        if signal == SIGQUIT && is_typed {
            set_default(SIGQUIT);
        }
        if let Some(listener) = LISTENER.get() {
            keeping_errno(|| listener(signal as u8, sender));
        }
    }

    fn may_be_typed(signal: c_int) -> bool {
        let foreground = || rustix::termios::tcgetpgrp(rustix::stdio::stdin());
        matches!(signal, SIGINT | SIGQUIT) && foreground() == Ok(rustix::process::getpgrp())
    }

    /// This cannot be left to the wait loop, which may be waiting for a pipe to a stopped pager.
    extern "C" fn on_suspend(_: c_int, _: *mut siginfo_t, _: *mut c_void) {
        keeping_errno(|| {
            crsn_stdio::suspend_terminal(|| {
                take_default_action(SIGTSTP);
                handle(SIGTSTP, on_suspend, libc::SA_RESTART);
            });
        });
    }

    extern "C" fn on_continue(_: c_int, _: *mut siginfo_t, _: *mut c_void) {
        keeping_errno(crsn_stdio::resume_terminal);
    }

    /// The code that a handler interrupts may be about to read `errno`.
    fn keeping_errno(work: impl FnOnce()) {
        let saved = errno::errno();
        work();
        errno::set_errno(saved);
    }

    /// Returns only in the first process of a container, which no signal of its own ends.
    pub fn die_of_interrupt() {
        take_default_action(SIGINT);
    }

    fn take_default_action(signal: c_int) {
        set_default(signal);
        // SAFETY: the call has no requirements, and runs no handler for this signal.
        let raise = || _ = unsafe { libc::raise(signal) };
        with_mask(libc::SIG_UNBLOCK, &set_of([signal]), raise);
    }

    /// Threads started by `spawn` take none of our signals, which so interrupt the main one's
    /// calls.
    pub fn shielded<T>(spawn: impl FnOnce() -> T) -> T {
        with_mask(libc::SIG_BLOCK, &set_of(ENDING.iter().copied().chain([SIGTSTP])), spawn)
    }

    /// Has Linux send a command SIGTERM if this process is killed outright.
    pub fn end_with_this_process(command: &mut Command) -> &mut Command {
        #[cfg(target_os = "linux")]
        {
            use rustix::process::{Signal, set_parent_process_death_signal};
            let ask = || Ok(set_parent_process_death_signal(Some(Signal::TERM))?);
            // SAFETY: it makes one system call, with no lock or allocation, as it must after
            // `fork`.
            unsafe { std::os::unix::process::CommandExt::pre_exec(command, ask) };
        }
        command
    }

    fn disposition(signal: c_int) -> sighandler_t {
        // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &raw mut action);
            action.sa_sigaction
        }
    }

    fn set_default(signal: c_int) {
        // SAFETY: the default action runs no code of ours.
        unsafe { libc::signal(signal, SIG_DFL) };
    }

    fn handle(signal: c_int, handler: Handler, flags: c_int) {
        // SAFETY: zeros are a valid `sigaction`, and the handler has the type that `SA_SIGINFO`
        // asks for. Those of this module neither allocate nor wait for a lock.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            action.sa_sigaction = handler as sighandler_t;
            action.sa_flags = flags | libc::SA_SIGINFO;
            action.sa_mask = set_of(ENDING.iter().copied().chain([SIGTSTP, SIGCONT]));
            libc::sigaction(signal, &raw const action, ptr::null_mut());
        }
    }

    fn set_of(signals: impl IntoIterator<Item = c_int>) -> sigset_t {
        // SAFETY: a set is plain data, and the calls write only to it.
        unsafe {
            let mut set = mem::zeroed();
            libc::sigemptyset(&raw mut set);
            signals.into_iter().for_each(|signal| _ = libc::sigaddset(&raw mut set, signal));
            set
        }
    }

    fn with_mask<T>(how: c_int, signals: &sigset_t, work: impl FnOnce() -> T) -> T {
        let before = change_mask(how, signals);
        let result = work();
        change_mask(libc::SIG_SETMASK, &before);
        result
    }

    /// Gives the mask that this thread had before.
    fn change_mask(how: c_int, signals: &sigset_t) -> sigset_t {
        let mut before = set_of([]);
        // SAFETY: both sets are valid for the call.
        unsafe { libc::pthread_sigmask(how, signals, &raw mut before) };
        before
    }
}

/// There is no job control here, and a handler runs on a thread of its own.
#[cfg(windows)]
mod platform {
    use std::process::Command;
    use std::sync::OnceLock;

    use windows_sys::Win32::System::Console::{
        CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler,
    };
    use windows_sys::core::BOOL;

    use super::{Listener, Sender};

    const SIGINT: u8 = 2;
    const SIGTERM: u8 = 15;

    static LISTENER: OnceLock<Listener> = OnceLock::new();

    pub fn install(listener: Listener) {
        if LISTENER.set(listener).is_ok() {
            // SAFETY: the handler is a function, and so outlives the process's last event. If this
            // fails, Ctrl-C still ends the process.
            unsafe { SetConsoleCtrlHandler(Some(on_event), true.into()) };
        }
    }

    extern "system" fn on_event(event: u32) -> BOOL {
        let Some(listener) = LISTENER.get() else { return false.into() };
        if matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) {
            listener(SIGINT, Sender::Terminal);
            return true.into();
        }
        // The console is closing. The system ends the process once this returns, or after some
        // seconds, which the main thread needs to finish its files.
        listener(SIGTERM, Sender::Process);
        loop {
            std::thread::park();
        }
    }

    pub fn catch_suspension(_: bool) {}

    pub fn suspendable<T>(edit: impl FnOnce() -> T) -> T {
        edit()
    }

    pub fn die_of_interrupt() {}

    pub fn shielded<T>(spawn: impl FnOnce() -> T) -> T {
        spawn()
    }

    pub fn end_with_this_process(command: &mut Command) -> &mut Command {
        command
    }
}
