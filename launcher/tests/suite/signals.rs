//! The signals that end a run, and what a run leaves behind.

use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::{Pid, Signal, kill_process};

use crate::harness::{ENGINES, Ran, Scratch, run, shell_status};
use crate::processes::{self, eventually, pid_in};

fn end_of(child: &mut Child) -> Option<i32> {
    shell_status(eventually("the end", || child.try_wait().unwrap()))
}

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// Unlike most ways to say so, this flushes nothing.
const SAY_READY: &str = r#"(store "ready" 1)"#;

fn start_until_ready(scratch: &Scratch, command: &mut std::process::Command) -> Child {
    let child = command.args(["--storage=mark", "main.csn"]).stdout(Stdio::piped()).spawn();
    let is_ready = |text: &String| text.contains("ready");
    eventually("the mark", || fs::read_to_string(scratch.path("mark")).ok().filter(is_ready));
    child.unwrap()
}

#[test]
fn each_signal_that_ends_a_program_flushes_its_output_and_its_files() {
    let source =
        format!(r#"(open r0 "f" FILE_WRITE) (fmt @r0 "a") (print "b") {SAY_READY} (loop)"#);
    let signals = [
        Signal::HUP,
        Signal::INT,
        Signal::QUIT,
        Signal::TERM,
        Signal::ALARM,
        Signal::USR1,
        Signal::USR2,
        Signal::VTALARM,
        Signal::PROF,
        Signal::XCPU,
        Signal::XFSZ,
    ];
    for (signal, engine) in signals.into_iter().zip(ENGINES.iter().cycle()) {
        let scratch = Scratch::with_main(&source);
        let child = start_until_ready(&scratch, scratch.crsn().args(*engine));
        send(&child, signal);
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal().is_some(), signal == Signal::INT, "{signal:?}");
        let ran = Ran::from(output);
        assert_eq!((ran.status, &*ran.out), (Some(128 + signal.as_raw()), "b\n"), "{signal:?}");
        assert_eq!(fs::read_to_string(scratch.path("f")).unwrap(), "a");
    }
}

#[test]
fn a_status_of_130_is_no_signal() {
    let status = Scratch::with_main("(halt 130)").crsn().arg("main.csn").status().unwrap();
    assert_eq!(status.code(), Some(130));
}

#[test]
fn what_the_parent_left_ignored_changes_nothing() {
    let source = format!(r#"{SAY_READY} (ld _ @cin) (exec r0 "sh" "-c" "exit 3") (print r0)"#);
    let scratch = Scratch::with_main(source);
    let mut shell = scratch.shell("bash", &["-c", r#"trap '' INT HUP TERM CHLD; exec crsn "$@""#]);
    let mut child = start_until_ready(&scratch, shell.arg("bash").stdin(Stdio::piped()));
    [Signal::INT, Signal::HUP, Signal::TERM].into_iter().for_each(|signal| send(&child, signal));
    drop(child.stdin.take());
    assert_eq!(Ran::from(child.wait_with_output().unwrap()).success(), "3\n");
}

fn wait_until_full(pipe: &io::PipeWriter) {
    let has_room = || poll(&mut [PollFd::new(pipe, PollFlags::OUT)], Some(&Timespec::default()));
    eventually("a full pipe", || (has_room() == Ok(0)).then_some(()));
}

#[test]
fn a_signal_ends_a_run_whose_standard_error_is_full() {
    let cases: [(&[&str], _); 4] = [
        (&[], r#"(loop (log warn "x"))"#),
        (&["--trace"], "(loop)"),
        (&["--profile"], r#"(loop (print "x"))"#),
        (&["--watch"], r#"(loop (log warn "x"))"#),
    ];
    for (options, source) in cases {
        for signal in [Signal::INT, Signal::TERM] {
            let scratch = Scratch::with_main(source);
            let (_reader, writer) = io::pipe().unwrap();
            let mut command = scratch.crsn();
            command.stdout(writer.try_clone().unwrap()).stderr(writer.try_clone().unwrap());
            let mut child = command.args(options).arg("main.csn").spawn().unwrap();
            wait_until_full(&writer);
            send(&child, signal);
            assert_eq!(end_of(&mut child), Some(128 + signal.as_raw()), "{options:?}");
        }
    }
}

#[test]
fn a_non_blocking_output_is_waited_for_and_loses_nothing() {
    let source =
        format!("(:a) (log warn 1) (add r0 1) (cmp r0 20000) (j.lt :a) {}", "(nop)".repeat(20_000));
    let scratch = Scratch::with_main(source);
    for options in [&["run"][..], &["--trace"], &["asm"]] {
        let expected = run(scratch.crsn().args(options).arg("main.csn"), "");
        let (mut reader, writer) = io::pipe().unwrap();
        fcntl_setfl(&writer, OFlags::NONBLOCK).unwrap();
        let mut command = scratch.crsn();
        command.stdout(writer.try_clone().unwrap()).stderr(writer.try_clone().unwrap());
        let mut child = command.args(options).arg("main.csn").spawn().unwrap();
        wait_until_full(&writer);
        processes::wait_for_state(Pid::from_child(&child), 'S');
        drop((command, writer));
        let mut text = String::new();
        reader.read_to_string(&mut text).unwrap();
        assert_eq!(end_of(&mut child), Some(0), "{options:?}");
        assert!(text == expected.out + &expected.err, "{options:?}");
    }
}

#[test]
fn a_non_blocking_input_is_waited_for() {
    let cases: [(&[&str], _, _); 3] = [
        (&["-"], "(print 1)", "1\n"),
        (&["fmt", "-"], "(print   1)", "(print 1)\n"),
        (&["debug", "main.csn"], "continue\n", "from the file"),
    ];
    for (arguments, input, expected) in cases {
        let scratch = Scratch::with_main(r#"(print "from the file")"#);
        let (reader, mut writer) = io::pipe().unwrap();
        fcntl_setfl(&reader, OFlags::NONBLOCK).unwrap();
        let mut command = scratch.crsn();
        let child = command.args(arguments).stdin(reader).stdout(Stdio::piped()).spawn().unwrap();
        processes::wait_for_state(Pid::from_child(&child), 'S');
        writer.write_all(input.as_bytes()).unwrap();
        drop(writer);
        let output = Ran::from(child.wait_with_output().unwrap()).success();
        assert!(output.contains(expected), "{arguments:?}: {output}");
    }
}

#[test]
fn crsn_test_leaves_nothing_behind() {
    let source = r#"(exec _ "sh" "-c" "trap '' TERM; sleep 99 & echo $! >child; echo $PPID >case")
        (loop)"#;
    let endings =
        [(Some(Signal::TERM), 143), (Some(Signal::INT), 130), (Some(Signal::HUP), 129), (None, 1)];
    for (signal, status) in endings {
        let scratch = Scratch::with_main(source);
        fs::create_dir(scratch.path("tmp")).unwrap();
        let timeout = if signal.is_some() { "--timeout=99" } else { "--timeout=3" };
        let mut command = scratch.crsn();
        command.args(["test", timeout, "main.csn"]).env("TMPDIR", scratch.path("tmp"));
        let mut runner = command.stdout(Stdio::null()).spawn().unwrap();
        let started = ["case", "child"].map(|name| pid_in(&scratch.path(name)));
        signal.into_iter().for_each(|signal| send(&runner, signal));
        assert_eq!(end_of(&mut runner), Some(status));
        started.into_iter().for_each(processes::wait_for_end);
        assert_eq!(fs::read_dir(scratch.path("tmp")).unwrap().count(), 0);
    }
}

#[test]
fn a_case_does_not_outlive_a_runner_that_is_killed() {
    let scratch = Scratch::with_main(r#"(exec _ "sh" "-c" "echo $PPID >case") (loop)"#);
    let mut command = scratch.crsn();
    let mut runner =
        command.args(["test", "main.csn"]).env("TMPDIR", scratch.path("")).spawn().unwrap();
    let case = pid_in(&scratch.path("case"));
    runner.kill().and_then(|()| runner.wait()).unwrap();
    processes::wait_for_end(case);
}
