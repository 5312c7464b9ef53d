//! Ctrl-C, closed pipes and full disks.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::harness::{ENGINES, Ran, Scratch, shell_status};

/// Starts a program, and returns once it has written a line to standard error.
fn start(scratch: &Scratch, options: &[&str]) -> Child {
    let mut command = scratch.crsn();
    command
        .args(options)
        .arg("main.csn")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

#[test]
fn ctrl_c_ends_whatever_is_going_on_and_keeps_the_output() {
    let doings = [
        "(loop)",
        "(loop (add r0 1))",
        // Native code does not look out in a short counted loop. The first has one, and the others
        // only seem to.
        "(loop (ld r0 0) (:a) (add r0 1) (cmp r0 9) (j.lt :a))",
        "(:a) (and r0 1) (add r0 1) (cmp r0 9) (j.lt :a)",
        "(:a) (add r0 r1 1) (cmp r0 9) (j.lt :a)",
        "(:a) (add r0 1) (cmp r0 -1) (j.lt :a)",
        "(:a) (add r2 2) (and _ r2 1) (j.z :b) (add r0 1) (:b) (cmp r0 9) (j.lt :a)",
        "(s 0)",
        "(ld r0 -1) (nop) (s r0)",
        "(ldn r0 1 -1)",
        "(proc f n (tst n (z? (ret))) (sub n 1) (call f n) (call f n) (ret)) (call f 99)",
        "(loop (yield))",
        "(sslp 1000)",
        "(ld r0 @cin)",
    ];
    for options in ENGINES.iter().copied().chain([&[][..], &["-C", "1"]]) {
        for doing in doings {
            // The program may be stopped as soon as its line is out, so the output comes first.
            let scratch =
                Scratch::with_main(format!("(fmt @cout \"kept\") (ld @cerr '\\n') {doing}"));
            let mut child = start(&scratch, options);
            let _open_input = child.stdin.take();
            std::thread::sleep(std::time::Duration::from_millis(30));
            kill_process(Pid::from_child(&child), Signal::INT).unwrap();
            let ran = Ran::from(child.wait_with_output().unwrap());
            assert_eq!((ran.status, ran.out.as_str()), (Some(130), "kept"), "{options:?} {doing}");
        }
    }
}

#[test]
fn ctrl_c_flushes_what_is_still_buffered() {
    let scratch =
        Scratch::with_main("(ld @cerr '\\n') (fmt @cout \"kept\") (store \"written\" 1) (loop)");
    let child = start(&scratch, &["--storage=mark"]);
    while !std::fs::read_to_string(scratch.path("mark")).is_ok_and(|text| text.contains("written"))
    {
        std::thread::yield_now();
    }
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert_eq!((ran.status, ran.out.as_str()), (Some(130), "kept"));
}

#[test]
fn ctrl_c_ends_a_program_whose_reader_has_stalled() {
    let scratch = Scratch::with_main("(ld @cerr '\\n') (loop (print \"more\"))");
    let mut child = start(&scratch, &[]);
    std::thread::sleep(std::time::Duration::from_millis(100));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(shell_status(child.wait().unwrap()), Some(130));
}

#[test]
fn a_closed_pipe_is_eof_once_and_then_a_quiet_end() {
    for engine in ENGINES {
        for (write, status) in
            [("(ld @cout 'x')", 141), ("(print 1)", 141), ("(ld @cout 'x' (eof? (halt 9)))", 9)]
        {
            let scratch = Scratch::with_main(format!("(ld @cerr '\\n') (loop {write})"));
            let mut child = start(&scratch, engine);
            drop(child.stdout.take());
            let ran = Ran::from(child.wait_with_output().unwrap());
            assert_eq!((ran.status, ran.err.as_str()), (Some(status), ""), "{engine:?} {write}");
        }
    }
}

#[test]
fn a_full_disk_is_a_fault() {
    let cases: [(&[&str], _); 8] = [
        (&["main.csn"], "(print 1)"),
        (&["main.csn"], "(loop (print 1))"),
        (&["asm", "main.csn"], "(nop)"),
        (&["--help"], ""),
        (&["--version"], ""),
        (&["help", "fmt"], ""),
        (&["doc"], ""),
        (&["completions", "bash"], ""),
    ];
    for (arguments, source) in cases {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let output =
            Scratch::with_main(source).crsn().args(arguments).stdout(full).output().unwrap();
        Ran::from(output).fails(1, &["cannot write the output", "No space"]);
    }
}
