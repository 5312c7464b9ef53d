//! `crsn` as a job of a shell, in a real pseudo-terminal.
//!
//! Most of these use `dash`, which unlike `bash` does not tidy up the terminal after a job.

use std::fs;

use rustix::process::{Pid, Signal, kill_process};

use crate::harness::Scratch;
use crate::processes::{self, eventually, pid_in};
use crate::pty::Pty;

const HIDE_CURSOR: &str = "\x1b[?25l";
const SHOW_CURSOR: &str = "\x1b[?25h";
const ORANGE: &str = "\x1b[38;2;255;128;0m";

fn with_job_control(scratch: &Scratch, script: &str) -> Pty {
    Pty::spawn(&scratch.shell("dash", &["-mc", script]))
}

fn send(process: Pid, signal: Signal) {
    kill_process(process, signal).unwrap();
}

#[test]
fn ctrl_c_stops_a_shells_loop() {
    for doing in ["(loop)", "(tm-key r0)", "(tm-raw 1) (tm-key r0)"] {
        let scratch = Scratch::with_main(format!(r#"(fmt @cout "ready\n") {doing}"#));
        let script = "for i in 1 2; do crsn main.csn; echo next; done";
        let mut pty = Pty::spawn(&scratch.shell("bash", &["-c", script]));
        pty.expect("ready");
        pty.send("\x03");
        let (_, rest) = pty.finish();
        assert!(!rest.contains("next") && pty.is_restored(), "{doing}: {rest:?}");
    }
}

#[test]
fn a_background_job_that_the_terminal_has_stopped_can_be_ended() {
    let cases = [
        ("", "run", "(tm-key r0)"),
        ("", "run", "(tm-raw 1) (loop)"),
        ("", "--watch", "(tm-key r0)"),
        ("", "run", "(mkbf r0) (rdline @r0)"),
        ("", "debug", "(nop)"),
        ("stty tostop;", "run", "(tm-cursor 0) (print 1) (loop)"),
    ];
    for (before, how, source) in cases {
        for signal in [Signal::TERM, Signal::INT] {
            // The debugger takes Ctrl-C for itself.
            let signal = if how == "debug" { Signal::HUP } else { signal };
            let scratch = Scratch::with_main(source);
            let script = format!(
                "{before} crsn {how} main.csn & echo $! >pid
                until [ -e go ]; do sleep 0.02; done; wait $!; echo status $?; stty -tostop"
            );
            let mut pty = with_job_control(&scratch, &script);
            let job = pid_in(&scratch.path("pid"));
            pty.send("typed\r");
            processes::wait_for_state(job, 'T');
            // As `kill %1` does.
            send(job, signal);
            send(job, Signal::CONT);
            processes::wait_for_end(job);
            scratch.write("go", "");
            pty.expect(&format!("status {}", 128 + signal.as_raw()));
            pty.finish();
            assert!(pty.is_restored(), "{how} {source}");
        }
    }
}

#[test]
fn the_terminal_is_put_back_while_a_job_is_stopped_and_set_again_afterwards() {
    let sources = [
        "(tm-key r0)",
        "(tm-raw 1) (tm-key r0)",
        "(tm-raw 1) (ld r0 @cin)",
        "(loop (tm-key r0 0 (nempty? (break))))",
    ];
    for source in sources {
        // The second leaves the job running, so that no signal need tell it of `fg`.
        for resume in ["fg", "bg; sleep 0.2; fg"] {
            let scratch = Scratch::with_main(format!(
                r#"(tm-cursor 0) (tm-color #ff8000) (print "ready") {source} (print "got " r0)"#
            ));
            let script = format!("crsn main.csn; echo stopped; read _; {resume}");
            let mut pty = with_job_control(&scratch, &script);
            pty.expect("ready");
            pty.expect_raw_mode();
            send(pty.foreground_job(), Signal::TSTP);
            assert!(pty.expect("stopped").contains(SHOW_CURSOR), "{source}");
            assert!(pty.is_restored(), "{source}");
            pty.send("\r");
            pty.expect(ORANGE);
            pty.expect(HIDE_CURSOR);
            pty.send("a");
            pty.expect("got 97");
            pty.finish();
            assert!(pty.is_restored(), "{source}");
        }
    }
}

#[test]
fn ctrl_z_shows_the_cursor_until_fg() {
    let scratch = Scratch::with_main(r#"(tm-cursor 0) (print "ready") (sslp 99)"#);
    let mut pty = with_job_control(&scratch, "crsn main.csn; read _; fg; read _; fg");
    pty.expect("ready");
    for _ in 0..2 {
        let job = pty.foreground_job();
        pty.send("\x1a");
        pty.expect(SHOW_CURSOR);
        processes::wait_for_state(job, 'T');
        pty.send("\r");
        pty.expect(HIDE_CURSOR);
    }
    pty.send("\x03");
    pty.expect(SHOW_CURSOR);
}

#[test]
fn the_debuggers_prompt_comes_back_after_ctrl_z() {
    let scratch = Scratch::with_main("(nop)");
    let mut pty = with_job_control(&scratch, "crsn debug main.csn; echo stopped; read _; fg");
    pty.expect("(crsn) ");
    pty.send("\x1a");
    pty.expect("stopped");
    assert!(pty.is_restored());
    pty.send("\r");
    pty.expect("(crsn) ");
    pty.expect_raw_mode();
    pty.send("quit\r");
    assert_eq!(pty.finish().0, Some(0));
}

/// A program whose child runs this at SIGINT.
fn with_trap(trap: &str) -> Scratch {
    let child = format!("trap '{trap}' INT; echo $$ >pid; while :; do sleep 0.05; done");
    Scratch::with_main(format!(r#"(exec _ "sh" "-c" "{child}") (print "went on")"#))
}

#[test]
fn ctrl_c_waits_for_a_child_that_handles_it() {
    let stoppers: [fn(&mut Pty); 2] = [|pty| pty.send("\x03"), |pty| pty.signal(Signal::INT)];
    for stop in stoppers {
        let scratch = with_trap("sleep 0.3; echo saved >f; exit");
        let mut pty = Pty::spawn(scratch.crsn().arg("main.csn"));
        pid_in(&scratch.path("pid"));
        stop(&mut pty);
        let (status, rest) = pty.finish();
        assert_eq!((status, rest.contains("went on")), (Some(130), false));
        assert_eq!(fs::read_to_string(scratch.path("f")).unwrap(), "saved\n");
    }
}

#[test]
fn a_second_ctrl_c_ends_a_child_that_stays() {
    let scratch = with_trap("trap : TERM; echo staying");
    let mut pty = Pty::spawn(scratch.crsn().arg("main.csn"));
    let child = pid_in(&scratch.path("pid"));
    pty.send("\x03");
    pty.expect("staying");
    pty.send("\x03");
    assert_eq!(pty.finish().0, Some(130));
    eventually("the child's end", || processes::state(child).is_none().then_some(()));
}
