//! A `crsn` that a test talks to while it runs.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::harness::shell_status;
pub use crate::processes::eventually;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Running {
    pub child: Child,
    /// Of standard output and standard error.
    lines: Receiver<String>,
}

fn forward(stream: impl Read + Send + 'static, to: Sender<String>) {
    thread::spawn(move || {
        BufReader::new(stream).lines().map_while(Result::ok).try_for_each(|line| to.send(line))
    });
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, lines) = mpsc::channel();
        forward(child.stdout.take().unwrap(), sender.clone());
        forward(child.stderr.take().unwrap(), sender);
        Self { child, lines }
    }

    #[track_caller]
    pub fn line(&self) -> String {
        self.lines.recv_timeout(PATIENCE).expect("another line")
    }

    /// Skips to a line that has this text.
    #[track_caller]
    pub fn expect(&self, text: &str) {
        let mut skipped = Vec::new();
        loop {
            match self.lines.recv_timeout(PATIENCE) {
                Ok(line) if line.contains(text) => return,
                Ok(line) => skipped.push(line),
                Err(_) => panic!("{text:?} never came, only {skipped:#?}"),
            }
        }
    }

    /// Gives it one character of input.
    pub fn nudge(&mut self) {
        self.child.stdin.as_mut().unwrap().write_all(b"\n").unwrap();
    }

    /// The line that it prints for one character of input.
    #[cfg(feature = "window")]
    #[track_caller]
    pub fn answer(&mut self) -> String {
        self.nudge();
        self.line()
    }

    #[cfg(feature = "window")]
    pub fn while_stopped(&self, act: impl FnOnce()) {
        kill_process(Pid::from_child(&self.child), Signal::STOP).unwrap();
        act();
        kill_process(Pid::from_child(&self.child), Signal::CONT).unwrap();
    }

    #[track_caller]
    pub fn status(&mut self) -> Option<i32> {
        shell_status(eventually("the program's end", || self.child.try_wait().unwrap()))
    }

    /// Presses Ctrl-C.
    #[track_caller]
    pub fn interrupt(&mut self) {
        kill_process(Pid::from_child(&self.child), Signal::INT).unwrap();
        assert_eq!(self.status(), Some(130));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
