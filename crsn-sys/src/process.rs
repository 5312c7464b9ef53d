//! Running other programs.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::thread;

use crsn::Flags;
use crsn::extension::{Args, Context, Form, Opcode, Outcome, Reply, TEXT, WR};

use crate::config::Config;
use crate::{failure, waiting};

pub(crate) const OPCODES: &[Opcode] = &[Opcode::new(
    "exec",
    &[Form::new(&[WR.integer().named("status"), TEXT.named("program"), TEXT.many()])],
    |b| b.call(exec),
)
.fails_if("the program cannot be started")
.help(
    "Flushes all output, runs a program with these arguments and the same standard \
     streams, and waits for its exit status. No shell is involved. In the sandbox it is \
     a fault.",
)
.flags("z or pos; inval, with the status 127, if the program cannot be started")
.example(
    "(exec r0 \"echo\" \"no $HOME here\")\n(print \"status \" r0)\n\
     ;; out: no $HOME here\n;; out: status 0",
)];

/// The status that shells give a command that they cannot run.
const NOT_STARTED: u64 = 127;

/// The child that an `exec` is waiting for, kept while the host has control.
#[derive(Default)]
struct Running(Option<Child>);

/// A program that is stopped in the middle of an `exec` takes its child along.
impl Drop for Running {
    fn drop(&mut self) {
        let Some(mut child) = self.0.take() else { return };
        // If this fails, the child has just ended by itself.
        let _ = terminate(&mut child);
        // The host may go on, and must neither wait for a slow child nor collect defunct ones.
        let _ = thread::Builder::new().name("reaper".into()).spawn(move || child.wait());
    }
}

/// Takes the child that an `exec` is waiting for, from a machine that will not be run again. It is
/// for a host that wants a say in how the child ends. Otherwise it is sent SIGTERM when the machine
/// is dropped.
pub fn take_child(context: &mut Context) -> Option<Child> {
    context.state::<Running>().0.take()
}

fn exec(context: &mut Context, args: Args<'_>) -> Outcome {
    context.state::<Config>().require_system("exec")?;
    context.cannot_undo("it ran another program");
    let program = args.text(context, 1)?;
    let started = match context.state::<Running>().0.take() {
        Some(child) => Ok(child),
        None => {
            let mut command = Command::new(&*program);
            for position in 2..args.count() {
                let argument = args.text(context, position)?;
                command.arg(&*argument);
            }
            context.flush_all()?;
            command.spawn()
        }
    };
    match started.and_then(|child| wait(child, context.state())) {
        Ok(Some(status)) => Ok(Reply::int(status_number(status))),
        Ok(None) => Err(waiting::try_again(context)),
        Err(error) => {
            failure::record(context, "run", &program, &error);
            Ok(Reply::values([NOT_STARTED]).with_flags(Flags::INVAL))
        }
    }
}

/// Waits for a slice of time. A child that outlasts it goes into `running`.
fn wait(mut child: Child, running: &mut Running) -> io::Result<Option<ExitStatus>> {
    let status = waiting::poll(|| child.try_wait().transpose()).transpose()?;
    running.0 = status.is_none().then_some(child);
    Ok(status)
}

/// The exit status, or as in a shell 128 plus the signal that ended it.
fn status_number(status: ExitStatus) -> u64 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + u64::from(signal.cast_unsigned());
    }
    status.code().map_or(NOT_STARTED, |code| code.cast_unsigned().into())
}

#[cfg(unix)]
fn terminate(child: &mut Child) -> io::Result<()> {
    use rustix::process::{Pid, Signal, kill_process};
    Ok(kill_process(Pid::from_child(child), Signal::TERM)?)
}

#[cfg(not(unix))]
fn terminate(child: &mut Child) -> io::Result<()> {
    child.kill()
}
