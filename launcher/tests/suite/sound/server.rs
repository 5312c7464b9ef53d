//! A PulseAudio server of a test's own, and all that arrives at its null sink.

use std::io::Read;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::wave::Wave;

const PATIENCE: Duration = Duration::from_secs(60);
const INSTALLED: &str = "PulseAudio is installed, as scripts/test sees to";

pub struct Server {
    folder: TempDir,
    processes: Vec<Child>,
    arrived: Arc<(Mutex<Vec<u8>>, Condvar)>,
}

impl Server {
    pub fn start() -> Self {
        let folder = TempDir::new().unwrap();
        let mut server = Self { folder, processes: Vec::new(), arrived: Arc::default() };
        let socket = server.path("socket");
        let mut daemon = server.command("pulseaudio");
        daemon.args(["-n", "--exit-idle-time=-1", "--realtime=no", "--high-priority=no"]);
        daemon.arg("--load=module-null-sink sink_name=null rate=44100 channels=2 format=s16le");
        let listens = "--load=module-native-protocol-unix auth-anonymous=1 socket=";
        daemon.arg(format!("{listens}{}", socket.display()));
        server.processes.push(daemon.spawn().expect(INSTALLED));
        let start = Instant::now();
        while UnixStream::connect(&socket).is_err() {
            assert!(start.elapsed() < PATIENCE, "the server does not start");
            thread::sleep(Duration::from_millis(10));
        }
        server.start_listening();
        server
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.env_clear().env("PATH", std::env::var_os("PATH").unwrap());
        command.env("HOME", self.path("")).env("XDG_RUNTIME_DIR", self.path(""));
        command.env("DBUS_SESSION_BUS_ADDRESS", "disabled:").env("PULSE_SERVER", self.address());
        command.stdin(Stdio::null()).stderr(Stdio::null());
        command
    }

    fn start_listening(&mut self) {
        let mut parec = self.command("parec");
        parec.args(["--device=null.monitor", "--format=s16le", "--rate=44100", "--latency-msec=5"]);
        let mut parec = parec.stdout(Stdio::piped()).spawn().expect(INSTALLED);
        let mut output = parec.stdout.take().unwrap();
        self.processes.push(parec);
        let arrived = self.arrived.clone();
        thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut bytes) {
                arrived.0.lock().unwrap().extend(&bytes[..count]);
                arrived.1.notify_all();
            }
        });
        // An idle sink makes two seconds at a time, and must get to the end of those.
        self.listen_until(|heard| heard.milliseconds() >= 100);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The value for `PULSE_SERVER`.
    pub fn address(&self) -> String {
        format!("unix:{}", self.path("socket").display())
    }

    pub fn heard(&self) -> Wave {
        Wave::from_bytes(&self.arrived.0.lock().unwrap())
    }

    /// Drops what has been heard so far.
    pub fn forget(&self) {
        let mut bytes = self.arrived.0.lock().unwrap();
        let whole_frames = bytes.len() / 4 * 4;
        bytes.drain(..whole_frames);
    }

    #[track_caller]
    pub fn listen_until(&self, is_enough: impl Fn(&Wave) -> bool) -> Wave {
        let start = Instant::now();
        loop {
            let heard = self.heard();
            if is_enough(&heard) {
                return heard;
            }
            assert!(start.elapsed() < PATIENCE, "the sound does not arrive");
            let bytes = self.arrived.0.lock().unwrap();
            let is_same = |bytes: &mut Vec<u8>| bytes.len() / 4 == heard.left.len();
            drop(self.arrived.1.wait_timeout_while(bytes, PATIENCE, is_same));
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        for process in &mut self.processes {
            let _ = process.kill();
            let _ = process.wait();
        }
    }
}
