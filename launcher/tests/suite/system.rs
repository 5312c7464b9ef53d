//! Arguments, variables, files, processes, logging and the sandbox.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

use rustix::fs::{CWD, Mode, mkfifoat};
use rustix::process::{Pid, Signal, kill_process};

use crate::harness::{ENGINES, Ran, Scratch, run, run_source};

#[test]
fn arguments_and_variables_reach_the_program() {
    let scratch = Scratch::with_main(
        r#"(argc r0) (print r0) (loop (argv r2 r1 (inval? (break)))
            (print "[" (str @r2) "]") (add r1 1))
        (getenv r0 "FILLING") (print (str @r0))"#,
    );
    let mut command = scratch.crsn();
    command
        .args(["--headless", "main.csn", "--help", "", "crème brûlée", "--"])
        .env("FILLING", "pâte d'amande");
    assert_eq!(
        run(&mut command, "").success(),
        "4\n[--help]\n[]\n[crème brûlée]\n[--]\npâte d'amande\n"
    );
}

#[test]
fn each_mode_reads_or_writes_as_its_name_says() {
    let source = r#"
        (open r0 "café list.txt" FILE_WRITE) (fmt @r0 "é")
        (ld r1 @r0 (inval? (print "no reading"))) (del @r0)
        (open r0 "café list.txt" FILE_APPEND_RAW) (ld @r0 0xff)
        (ld @r0 256 (inval? (print "no byte"))) (del @r0)
        (open r0 "café list.txt" FILE_APPEND) (ld @r0 'ü') (del @r0)
        (open r0 "café list.txt" FILE_READ) (ld @r0 1 (inval? (print "no writing")))
        (print (char @r0)) (ld _ @r0 (inval? (print "no text")))
        (print (char @r0)) (ld _ @r0 (eof? (print "end")))
        (open r0 "café list.txt" FILE_READ_RAW) (print (hex @r0) (hex @r0) (hex @r0))
        (open r0 "bytes" FILE_WRITE_RAW) (lds @r0 (0 0xe9))"#;
    for engine in ENGINES {
        let scratch = Scratch::with_main(source);
        scratch.write("café list.txt", "longer than what replaces it");
        let out = run(scratch.crsn().args(*engine).arg("main.csn"), "").success();
        assert_eq!(out, "no reading\nno byte\nno writing\né\nno text\nü\nend\nc3a9ff\n");
        assert_eq!(fs::read(scratch.path("café list.txt")).unwrap(), b"\xc3\xa9\xff\xc3\xbc");
        assert_eq!(fs::read(scratch.path("bytes")).unwrap(), b"\0\xe9");
    }
}

#[test]
fn files_are_flushed_before_exec_and_at_a_fault() {
    let scratch = Scratch::with_main(
        r#"(open r0 "f" FILE_WRITE) (fmt @r0 "a") (exec _ "cat" "f") (fmt @r0 "b") (fault)"#,
    );
    let ran = run(scratch.crsn().arg("main.csn"), "");
    assert_eq!((ran.status, ran.out.as_str()), (Some(1), "a"));
    assert_eq!(fs::read(scratch.path("f")).unwrap(), b"ab");
}

#[test]
fn a_full_disk_is_a_fault_that_names_the_file() {
    for ending in ["", "(del @r0)"] {
        let source = format!(r#"(open r0 "/dev/full" FILE_WRITE) (ld @r0 'x') {ending}"#);
        run_source(&[], source).fails(1, &["`/dev/full`: No space left"]);
    }
}

#[test]
fn lines_read_the_same_however_the_file_was_saved() {
    let scratch = Scratch::with_main(
        r#"(ld r0 cin) (argv r1 0 (ok? (open r0 (str @r1) FILE_READ)))
        (mkbf r1) (loop (rdline @r1 @r0 (eof? (break))) (print (str @r1)))"#,
    );
    // Long enough for line ends and characters to straddle the reads.
    let clean = "café 🥐\n\n\ta\u{a0}b\n".repeat(5000) + "last\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    for line_end in ["\n", "\r\n", "\r"] {
        let text = clean.replace('\n', line_end);
        let marked = format!("\u{feff}{text}");
        let little = utf16(&marked, u16::to_le_bytes);
        let big = utf16(&marked, u16::to_be_bytes);
        for saved in [text.as_bytes(), text.trim_end().as_bytes(), marked.as_bytes(), &little, &big]
        {
            scratch.write("saved.txt", saved);
            let start = &saved[..16];
            assert!(
                run(scratch.crsn().arg("main.csn"), saved).success() == clean,
                "piped {start:x?}"
            );
            assert!(
                run(scratch.crsn().args(["main.csn", "saved.txt"]), "").success() == clean,
                "file {start:x?}"
            );
        }
    }
}

#[test]
fn files_count_toward_the_limits() {
    let hoard = r#"(loop (open _ "main.csn" FILE_READ) (add r0 1) (print r0))"#;
    let ran = run_source(&["--max-memory=1M"], hoard);
    ran.fails(1, &["--max-memory"]);
    assert_eq!(ran.out.lines().last(), Some("30"));
    let tidy = r#"(loop (open r1 "main.csn" FILE_READ (inval? (fault))) (del @r1)
        (add r0 1) (cmp r0 5000) (break.eq))"#;
    run_source(&["--max-memory=1M"], tidy).success();

    let endless_line = r#"(open r0 "/dev/zero" FILE_READ) (mkbf r1) (rdline @r1 @r0)"#;
    run_source(&["--max-memory=8M"], endless_line).fails(1, &["--max-memory"]);
    run_source(&["--max-steps=10000"], endless_line).fails(1, &["--max-steps"]);

    let scratch = Scratch::with_main(r#"(open r0 "main.csn" FILE_WRITE)"#);
    run(scratch.crsn().args(["--max-memory=1K", "main.csn"]), "").fails(1, &["--max-memory"]);
    assert_ne!(
        fs::read(scratch.path("main.csn")).unwrap(),
        b"",
        "a refused `open` must not empty the file"
    );
}

/// Starts a program beside a named pipe, and waits until it has written a line to standard error.
fn start_beside_pipe(options: &[&str], source: &str) -> (Scratch, Child) {
    let scratch = Scratch::with_main(source);
    mkfifoat(CWD, scratch.path("pipe"), Mode::RWXU).unwrap();
    let mut command = scratch.crsn();
    command
        .args(options)
        .arg("main.csn")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    (scratch, child)
}

#[test]
fn named_pipes_carry_everything_whoever_opens_first() {
    let (scratch, child) =
        start_beside_pipe(&[], r#"(open r0 "pipe" FILE_READ) (log warn) (lds @cout @r0)"#);
    File::create(scratch.path("pipe")).unwrap().write_all(b"late").unwrap();
    assert_eq!(Ran::from(child.wait_with_output().unwrap()).success(), "late");

    let (scratch, mut child) =
        start_beside_pipe(&[], r#"(log warn) (open r0 "pipe" FILE_WRITE) (ldn @r0 'x' 1_000_000)"#);
    assert_eq!(
        File::open(scratch.path("pipe")).unwrap().read_to_end(&mut Vec::new()).unwrap(),
        1_000_000
    );
    assert!(child.wait().unwrap().success());
}

#[test]
fn ctrl_c_ends_any_wait_for_a_file_or_a_program() {
    for engine in ENGINES {
        for source in [
            r#"(open r0 "pipe" FILE_READ) (log warn) (ld _ @r0)"#,
            r#"(log warn) (open r0 "pipe" FILE_WRITE)"#,
            r#"(open _ "pipe" FILE_READ) (open r0 "pipe" FILE_WRITE) (ldn @r0 'x' 65536)
                (log warn) (ldn @r0 'x' -1)"#,
            r#"(open r0 "/dev/zero" FILE_READ_RAW) (log warn) (lds _ @r0)"#,
            r#"(open r0 "/dev/zero" FILE_READ) (mkbf r1) (log warn) (rdline @r1 @r0)"#,
            // The output ends only once the child has gone too.
            r#"(exec _ "sh" "-c" "echo >&2; exec sleep 1000")"#,
        ] {
            let (_scratch, child) = start_beside_pipe(engine, source);
            kill_process(Pid::from_child(&child), Signal::INT).unwrap();
            assert_eq!(
                Ran::from(child.wait_with_output().unwrap()).status,
                Some(130),
                "{engine:?} {source}"
            );
        }
    }
}

#[test]
fn a_child_shares_the_standard_streams() {
    let scratch = Scratch::with_main(r#"(exec r0 "sh" "-c" "cat; echo oops >&2") (halt r0)"#);
    let ran = run(scratch.crsn().arg("main.csn"), "through");
    assert_eq!(ran, Ran { status: Some(0), out: "through".into(), err: "oops\n".into() });
}

#[test]
fn the_sandbox_keeps_a_program_from_the_system() {
    for (name, form) in [
        ("open", r#"(open r0 "made" FILE_WRITE)"#),
        ("open", r#"(include "std/text") (mkbf r0 "made") (call write-file r0 r0)"#),
        ("exec", r#"(exec r0 "touch" "made")"#),
        ("getenv", r#"(getenv r0 "PATH")"#),
        ("store", r#"(store "key" 1)"#),
        ("recall", r#"(recall r0 "key")"#),
    ] {
        let scratch = Scratch::with_main(format!("(argv r0 0) (clock _) (print (str @r0)) {form}"));
        let ran =
            run(scratch.crsn().args(["--sandbox", "--storage=made", "main.csn", "allowed"]), "");
        ran.fails(1, &[&format!("`{name}` is not allowed in the sandbox")]);
        assert_eq!(ran.out, "allowed\n");
        assert!(!scratch.path("made").exists(), "{form}");
    }
}

#[test]
fn the_sandbox_keeps_includes_in_the_programs_folder() {
    let scratch = Scratch::new();
    let outside = scratch.write("outside.csn", "(print \"outside\")");
    scratch.write("guest/parts/inside.csn", "(print \"inside\")");
    std::os::unix::fs::symlink(&outside, scratch.path("guest/link.csn")).unwrap();
    let include = |options: &[&str], path: &str| {
        scratch.write("guest/main.csn", format!("(include {path:?})"));
        run(scratch.crsn().args(options).arg("guest/main.csn"), "")
    };
    assert_eq!(include(&["--sandbox"], "parts/../parts/inside").success(), "inside\n");
    for path in ["../outside", "link", outside.to_str().unwrap()] {
        assert_eq!(include(&[], path).success(), "outside\n");
        include(&["--sandbox"], path).fails(2, &["--sandbox"]);
    }
}

#[test]
fn verbosity_and_rust_log_choose_the_levels() {
    const LEVELS: [&str; 5] = ["debug", "info", "notice", "warn", "error"];
    let scratch =
        Scratch::with_main(LEVELS.map(|level| format!("(log {level} \"mine\")")).concat());
    for (options, filter, hidden) in [
        (&[][..], "", 2),
        (&["-v"], "", 1),
        (&["-vv"], "", 0),
        (&[], "debug", 0),
        (&[], "crsn=info", 1),
        (&[], "notice", 2),
        (&[], "another=trace", 2),
        (&[], "WARN", 3),
        (&[], "error", 4),
        (&[], "off", 5),
    ] {
        let ran = run(scratch.crsn().env("RUST_LOG", filter).args(options).arg("main.csn"), "");
        let shown: Vec<_> =
            ran.err.lines().filter_map(|line| line.strip_suffix(": mine")).collect();
        assert_eq!(shown, LEVELS[hidden..], "{options:?} RUST_LOG={filter}");
    }
}

#[test]
fn the_listing_shows_a_log_level_by_its_name() {
    assert_eq!(run_source(&["asm"], "(log warn r0)").success(), "0000 : (log warn r0)\n");
}
