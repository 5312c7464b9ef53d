//! Runs a command in a real pseudo-terminal, and plays the person in front of it.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcgetpgrp, tcsetwinsize};

use crate::harness::shell_status;

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

pub struct Pty {
    master: File,
    /// Kept open so that the terminal's settings outlive the command.
    slave: File,
    child: Child,
    first_settings: String,
    output: Vec<u8>,
    /// How much of `output` has been matched.
    matched: usize,
}

impl Pty {
    pub const COLUMNS: u16 = 100;
    pub const ROWS: u16 = 30;

    /// Starts a command's program, with its arguments, environment and folder, on a new terminal.
    pub fn spawn(command: &Command) -> Self {
        let master =
            openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let name = ptsname(&master, []).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let slave = File::from(rustix::fs::open(name, flags, Mode::empty()).unwrap());
        tcsetwinsize(
            &slave,
            Winsize { ws_col: Self::COLUMNS, ws_row: Self::ROWS, ws_xpixel: 0, ws_ypixel: 0 },
        )
        .unwrap();
        let first_settings = settings(&slave);

        // Only a controlling terminal turns Ctrl-C into a signal. `setsid` makes it one and then
        // becomes the program.
        let mut session = Command::new("setsid");
        session.arg("--ctty").arg(command.get_program()).args(command.get_args());
        session.env("TERM", "xterm-256color").env_remove("NO_COLOR");
        for (name, value) in command.get_envs() {
            match value {
                Some(value) => session.env(name, value),
                None => session.env_remove(name),
            };
        }
        session.current_dir(command.get_current_dir().unwrap_or(".".as_ref()));
        let stream = || slave.try_clone().unwrap();
        let child = session
            .stdin(stream())
            .stdout(stream())
            .stderr(stream())
            .spawn()
            .expect("`setsid` runs");
        Self { master: master.into(), slave, child, first_settings, output: Vec::new(), matched: 0 }
    }

    /// Types keys: `\r` is Enter and `\x03` is Ctrl-C.
    pub fn send(&mut self, keys: impl AsRef<[u8]>) {
        self.master.write_all(keys.as_ref()).unwrap();
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// The first process of the job that has the terminal.
    pub fn foreground_job(&self) -> Pid {
        tcgetpgrp(&self.master).unwrap()
    }

    /// Waits for text to appear after the last match, and gives what came before it. Lines end in
    /// `\r\n`.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
        let start = self.matched;
        let at = self.until(&format!("{text:?}"), |pty| {
            pty.output[start..].windows(text.len()).position(|window| window == text.as_bytes())
        });
        self.matched = start + at + text.len();
        String::from_utf8_lossy(&self.output[start..start + at]).into_owned()
    }

    /// Waits for the command to end, and gives its status and what it wrote after the last match.
    #[track_caller]
    pub fn finish(&mut self) -> (Option<i32>, String) {
        let status = self.until("the command's end", |pty| pty.child.try_wait().unwrap());
        while self.read_some() {}
        (shell_status(status), String::from_utf8_lossy(&self.output[self.matched..]).into_owned())
    }

    /// Waits until the terminal passes on single keys, without echo.
    #[track_caller]
    pub fn expect_raw_mode(&mut self) {
        let cooked = LocalModes::ICANON | LocalModes::ECHO;
        self.until("raw mode", |pty| {
            (!tcgetattr(&pty.slave).unwrap().local_modes.intersects(cooked)).then_some(())
        });
    }

    /// Whether the terminal's settings are those it had at the start.
    pub fn is_restored(&self) -> bool {
        settings(&self.slave) == self.first_settings
    }

    #[track_caller]
    fn until<T>(&mut self, what: &str, mut check: impl FnMut(&mut Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            if let Some(found) = check(self) {
                return found;
            }
            let output = String::from_utf8_lossy(&self.output);
            assert!(
                start.elapsed() < PATIENCE,
                "waited in vain for {what}; the terminal got {output:?}"
            );
            self.read_some();
        }
    }

    fn read_some(&mut self) -> bool {
        let moment = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };
        let is_ready =
            poll(&mut [PollFd::new(&self.master, PollFlags::IN)], Some(&moment)) == Ok(1);
        if is_ready {
            let mut chunk = [0; 4096];
            let count = self.master.read(&mut chunk).unwrap();
            self.output.extend(&chunk[..count]);
        }
        is_ready
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        // It has usually ended already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn settings(terminal: &File) -> String {
    format!("{:?}", tcgetattr(terminal).unwrap())
}
