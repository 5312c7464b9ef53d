//! An X server of a test's own, worked with `xdotool` and read with `xwd`.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use super::pictures::Picture;
use super::running::{Running, eventually};
use crate::harness::Scratch;

pub struct Xvfb {
    server: Child,
    number: u32,
}

impl Xvfb {
    pub fn start() -> Self {
        Self::start_with("-screen 0 800x600x24")
    }

    pub fn start_with(options: &str) -> Self {
        let mut server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-nolisten", "tcp", "-noreset"])
            .args(options.split(' '))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("Xvfb is installed, as scripts/test sees to");
        let number = BufReader::new(server.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap()
            .parse()
            .unwrap();
        Self { server, number }
    }

    /// The value for `DISPLAY`.
    pub fn display(&self) -> String {
        format!(":{}", self.number)
    }

    /// The `crsn` command, on this server.
    pub fn crsn(&self, scratch: &Scratch) -> Command {
        let mut command = scratch.crsn();
        command.env("DISPLAY", self.display());
        command
    }

    /// Runs the folder's `main.csn`.
    pub fn run(&self, scratch: &Scratch, options: &str) -> Running {
        Running::start(self.crsn(scratch).args(options.split_whitespace()).arg("main.csn"))
    }

    fn tool(&self, name: &str, arguments: &str) -> Option<Vec<u8>> {
        let output = Command::new(name)
            .env("DISPLAY", format!(":{}", self.number))
            .args(arguments.split(' '))
            .output();
        Some(output.expect("the X tools are installed, as scripts/test sees to"))
            .filter(|output| output.status.success())
            .map(|ran| ran.stdout)
    }

    #[track_caller]
    pub fn xdotool(&self, arguments: &str) {
        self.must("xdotool", arguments);
    }

    /// Runs a tool that has to succeed, and gives its output.
    #[track_caller]
    pub fn must(&self, name: &str, arguments: &str) -> String {
        String::from_utf8(self.tool(name, arguments).expect(arguments)).unwrap()
    }

    /// Starts a window manager, which gives windows frames.
    pub fn window_manager(&self) -> Running {
        let mut openbox = Command::new("openbox");
        openbox.env("DISPLAY", self.display()).args(["--sm-disable", "--startup", "echo ready"]);
        let manager = Running::start(&mut openbox);
        manager.expect("ready");
        manager
    }

    /// The top left of a window's picture, on the desktop.
    pub fn place(&self, window: u32) -> [i32; 2] {
        let report = self.must("xwininfo", &format!("-id {window}"));
        ["Absolute upper-left X:", "Absolute upper-left Y:"].map(|label| {
            let rest = report.split_once(label).unwrap().1;
            rest.split_whitespace().next().unwrap().parse().unwrap()
        })
    }

    pub fn stop(&mut self) {
        if let Ok(None) = self.server.try_wait() {
            // Unlike a kill, this lets it remove its socket.
            let _ = kill_process(Pid::from_child(&self.server), Signal::TERM);
            let _ = self.server.wait();
        }
    }

    /// Waits for the window whose title matches.
    pub fn window(&self, title: &str) -> u32 {
        eventually(title, || {
            let found = self.tool("xdotool", &format!("search --onlyvisible --name ^{title}$"))?;
            String::from_utf8(found).ok()?.trim().parse().ok()
        })
    }

    /// Waits until the window shows what `is_right` accepts.
    #[track_caller]
    pub fn expect(&self, window: u32, is_right: impl Fn(&Picture) -> bool) {
        eventually("the right pixels", || {
            let dump = self.tool("xwd", &format!("-silent -id {window}"))?;
            let field = |index: usize| {
                u32::from_be_bytes(dump[index * 4..][..4].try_into().unwrap()) as usize
            };
            let width = field(4);
            let height = field(5);
            let pixels = dump[dump.len() - width * height * 4..].as_chunks().0.iter();
            let pixels = pixels.map(|&bytes| u32::from_ne_bytes(bytes) & 0xff_ffff).collect();
            is_right(&Picture { width, pixels }).then_some(())
        });
    }

    /// Sends what a window manager does for the close button. `xdotool` can only destroy a window.
    pub fn close(&self, window: u32) {
        let mut socket = UnixStream::connect(format!("/tmp/.X11-unix/X{}", self.number)).unwrap();
        socket.write_all(b"l\0\x0b\0\0\0\0\0\0\0\0\0").unwrap();
        let mut header = [0; 8];
        socket.read_exact(&mut header).unwrap();
        socket
            .read_exact(&mut vec![0; usize::from(u16::from_le_bytes([header[6], header[7]])) * 4])
            .unwrap();

        let atom = |mut socket: &UnixStream, name: &str| {
            const INTERN_ATOM: u8 = 16;
            let header = [INTERN_ATOM, 0, 2 + name.len() as u8 / 4, 0, name.len() as u8, 0, 0, 0];
            socket.write_all(&[&header, name.as_bytes()].concat()).unwrap();
            let mut reply = [0; 32];
            socket.read_exact(&mut reply).unwrap();
            u32::from_le_bytes(reply[8..12].try_into().unwrap())
        };
        let protocols = atom(&socket, "WM_PROTOCOLS");
        let delete = atom(&socket, "WM_DELETE_WINDOW");
        let send_event = 25 | 11 << 16;
        let client_message = 33 | 32 << 8;
        let request =
            [send_event, window, 0, client_message, window, protocols, delete, 0, 0, 0, 0];
        (&socket).write_all(request.map(u32::to_le_bytes).as_flattened()).unwrap();
        // An answer shows that the server has got this far.
        atom(&socket, "WM_PROTOCOLS");
    }
}

impl Drop for Xvfb {
    fn drop(&mut self) {
        self.stop();
    }
}
