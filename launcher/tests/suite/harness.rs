//! Running the binary.

use std::fs;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Output, Stdio};
use std::sync::{Arc, Once};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGTTIN, SIGTTOU};
use tempfile::TempDir;

/// The options for each way of running a program. The last changes engines as often as it can.
pub const ENGINES: &[&[&str]] = &[
    &["--engine=interp"],
    #[cfg(feature = "jit")]
    &["--engine=jit"],
    &["--engine=auto", "--compile-after=1"],
];

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The binary, with no display, no sound device and no settings from the environment.
pub fn crsn() -> Command {
    isolated(env!("CARGO_BIN_EXE_crsn"))
}

fn isolated(program: &str) -> Command {
    // Tests that run in the background or under `nohup` would pass ignored signals on. A signal
    // that has a handler here has its default action in a child.
    static HANDLERS: Once = Once::new();
    HANDLERS.call_once(|| {
        for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGTTIN, SIGTTOU] {
            signal_hook::flag::register_conditional_default(signal, Arc::new(true.into())).unwrap();
        }
    });
    let mut command = Command::new(program);
    for variable in ["RUST_LOG", "CRSN_PATH", "NO_COLOR", "DISPLAY", "WAYLAND_DISPLAY"] {
        command.env_remove(variable);
    }
    // No test is to reach the loudspeakers.
    command.env("PULSE_SERVER", "none");
    command
}

/// The exit status, or 130 after SIGINT as in a shell. `None` if another signal was the end.
pub fn shell_status(status: ExitStatus) -> Option<i32> {
    status.code().or((status.signal() == Some(SIGINT)).then_some(130))
}

/// A run that has ended.
#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    /// See [`shell_status`].
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: shell_status(output.status),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }
}

impl Ran {
    /// Its output, given that it succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.out, self.err);
        self.out
    }

    /// Asserts its status, and that standard error has each of these texts.
    #[track_caller]
    pub fn fails(&self, status: i32, texts: &[&str]) {
        assert_eq!(self.status, Some(status), "{}{}", self.out, self.err);
        for text in texts {
            assert!(self.err.contains(text), "standard error lacks {text:?}:\n{}", self.err);
        }
    }
}

/// Runs a command to its end with this input.
pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let input = input.as_ref();
    std::thread::scope(|scope| {
        // A program need not read all its input.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap().into()
    })
}

/// A folder that is removed with the test.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A new folder with `source` as `main.csn`.
    pub fn with_main(source: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        scratch.write("main.csn", source);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    /// The binary, to be run in this folder, which is also its home.
    pub fn crsn(&self) -> Command {
        self.at_home(crsn())
    }

    /// A shell in this folder, to which `crsn` is the binary.
    pub fn shell(&self, shell: &str, arguments: &[&str]) -> Command {
        let folder = Path::new(env!("CARGO_BIN_EXE_crsn")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let mut command = self.at_home(isolated(shell));
        command.args(arguments).env("PATH", path);
        command
    }

    fn at_home(&self, mut command: Command) -> Command {
        command.current_dir(self.0.path()).env("HOME", self.0.path()).env_remove("XDG_DATA_HOME");
        command
    }
}

/// Runs source text as `main.csn`, with these options and no input.
pub fn run_source(options: &[&str], source: impl AsRef<[u8]>) -> Ran {
    run(Scratch::with_main(source).crsn().args(options).arg("main.csn"), "")
}
