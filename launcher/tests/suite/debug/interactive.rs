//! The debugger in a terminal, and under signals.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use super::*;
use crate::pty::Pty;

const PROMPT: &str = "(crsn) ";

fn start(scratch: &Scratch) -> Pty {
    let mut pty = Pty::spawn(scratch.crsn().args(["debug", "main.csn"]));
    pty.expect(PROMPT);
    pty
}

/// Types keys at the prompt, and waits for a reply and the next prompt.
#[track_caller]
fn enter(pty: &mut Pty, keys: &str, reply: &str) {
    pty.send(keys);
    pty.expect(reply);
    pty.expect(PROMPT);
}

#[track_caller]
fn assert_ends(mut pty: Pty, status: i32) {
    assert_eq!(pty.finish().0, Some(status));
    assert!(pty.is_restored());
}

#[test]
fn the_prompt_has_history_and_enter_repeats_a_step() {
    let scratch = Scratch::with_main("(add r0 1)\n(add r0 1)\n(add r0 1)\n(nop)");
    let mut pty = start(&scratch);
    enter(&mut pty, "print r0\r", "r0 = 0");
    enter(&mut pty, "step\r", "main.csn:2:1");
    enter(&mut pty, "\r", "main.csn:3:1");
    enter(&mut pty, "\x1b[A\x1b[A\r", "r0 = 2");
    enter(&mut pty, "stpe\r", "did you mean `step`?");
    enter(&mut pty, "half a comm\x03", "\n");
    enter(&mut pty, "frame\r", "main.csn:3:1");
    pty.send("\x04");
    assert_ends(pty, 0);
}

#[test]
fn ctrl_c_stops_a_loop_a_sleep_a_read_and_one_long_instruction() {
    for stuck in ["(loop)", "(sslp 1000)", "(ld r1 @cin)", "(ldn r1 1 -1)"] {
        let scratch =
            Scratch::with_main(format!("(ld r0 7) (print \"go\" \"ing\")\n{stuck} (nop)"));
        let mut pty = start(&scratch);
        pty.send("continue\r");
        pty.expect("going");
        enter(&mut pty, "\x03", "Interrupted");
        enter(&mut pty, "print r0\r", "r0 = 7");
        pty.send("quit\r");
        assert_ends(pty, 0);
    }
}

#[test]
fn the_running_program_has_the_terminal_in_its_own_mode() {
    let scratch = Scratch::with_main(
        "(mkbf r0) (print \"name\" \"?\") (rdline @r0) (tm-raw 1) (brk) (print \"key\" \"?\") \
         (tm-key r1) (print (str @r0) (char r1))",
    );
    let mut pty = start(&scratch);
    pty.send("continue\r");
    pty.expect("name?");
    enter(&mut pty, "Ada\r", "Stopped by (brk) at main.csn:1:54\r\n");
    pty.send("continue\r");
    pty.expect("key?");
    enter(&mut pty, "!", "Ada!");
    pty.send("quit\r");
    assert_ends(pty, 0);
}

#[test]
fn sigterm_at_the_prompt_puts_the_terminal_back() {
    let scratch = Scratch::with_main(FIB);
    let mut pty = start(&scratch);
    pty.expect_raw_mode();
    pty.signal(Signal::TERM);
    assert_ends(pty, 143);
}

#[test]
fn sigint_stops_the_program_when_commands_are_piped_in() {
    let scratch = Scratch::with_main("(print \"go\" \"ing\")\n(loop)");
    let mut command = scratch.crsn();
    let mut child = command
        .args(["debug", "main.csn"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(b"continue\nstep\nbt\n").unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    assert!(output.by_ref().lines().any(|line| line.unwrap() == "going"));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_shows(
        &std::io::read_to_string(output).unwrap(),
        &["Interrupted", "2:1", "2:1", "#0 <root>"],
    );
    assert!(child.wait().unwrap().success());
}
