//! No output overwrites a file that the run reads, or another output.

use std::fs;
use std::io::Read;
use std::os::unix::fs::symlink;
use std::process::Stdio;

use crate::harness::{Ran, Scratch, run};

/// Each is followed by a file's name.
const OPTIONS: [&str; 4] = ["--screenshot=", "--record=", "--record-input=", "--profile="];

/// Frames come first, so the outputs have been started when a late input turns up.
const FRAMES: &str = "(sc-init 4 4) (sc-blit) (sc-blit) (print 1)";

const RECORDING: &str = "crsn-replay 1\n";

fn headless(scratch: &Scratch, options: &str) -> Ran {
    run(scratch.crsn().arg("--headless").args(options.split_whitespace()).arg("main.csn"), "")
}

fn picture() -> Vec<u8> {
    let scratch = Scratch::with_main("(sc-init 3 2) (sc-erase #123456)");
    headless(&scratch, "--screenshot=a.png").success();
    fs::read(scratch.path("a.png")).unwrap()
}

/// Aims every output at `in.svg` by every kind of name. `status` is 2 for a refusal before the run.
fn assert_protected(code: &str, options: &str, contents: &[u8], status: i32, role: &str) {
    let scratch = Scratch::with_main(format!("{FRAMES} {code}"));
    let input = scratch.write("in.svg", contents);
    symlink("in.svg", scratch.path("soft.svg")).unwrap();
    symlink(".", scratch.path("here")).unwrap();
    fs::hard_link(&input, scratch.path("hard.svg")).unwrap();
    for option in OPTIONS {
        for name in ["in.svg", "./here/in.svg", "soft.svg", "hard.svg"] {
            let ran = headless(&scratch, &format!("{options} {option}{name}"));
            ran.fails(status, &["cannot write", name, role]);
            assert_eq!(ran.out.is_empty(), status == 2, "{option}{name}");
            assert_eq!(fs::read(&input).unwrap(), contents, "{option}{name}");
        }
    }
}

#[test]
fn what_is_known_to_be_read_is_protected_before_the_run() {
    assert_protected("(include \"in.svg\")", "", b"(nop)", 2, "includes");
    assert_protected("(sc-load r0 r1 r2 \"in.svg\")", "", &picture(), 2, "the program loads");
    assert_protected("", "--storage=in.svg", b"crsn storage 1\nend\n", 2, "storage");
    assert_protected("", "--replay=in.svg", RECORDING.as_bytes(), 2, "being replayed");
}

#[test]
fn what_turns_up_during_the_run_is_protected_too() {
    let computed = "(mkbf r3 \"in.svg\") (sc-load r0 r1 r2 (str @r3))";
    assert_protected(computed, "", &picture(), 1, "the program loads");
    assert_protected("(open r0 \"in.svg\" FILE_READ)", "", b"notes", 1, "opens");
    assert_protected("(open r0 \"in.svg\" FILE_READ_RAW)", "", RECORDING.as_bytes(), 1, "opens");
    assert_protected("(open r0 \"in.svg\" FILE_APPEND)", "", b"a log", 1, "opens");
}

#[test]
fn standard_input_is_protected() {
    let scratch = Scratch::with_main(FRAMES);
    let input = scratch.write("in", "data");
    let mut command = scratch.crsn();
    command.args(["--headless", "--screenshot=in", "main.csn"]);
    let output = command.stdin(fs::File::open(&input).unwrap()).output().unwrap();
    Ran::from(output).fails(2, &["standard input"]);

    let debugger = ["debug", "--headless", "--screenshot=in", "--stdin=in", "main.csn"];
    run(scratch.crsn().args(debugger), "continue\n").fails(2, &["standard input"]);
    assert_eq!(fs::read_to_string(input).unwrap(), "data");
}

#[test]
fn the_storage_in_the_data_folder_is_protected() {
    let scratch = Scratch::with_main(format!("{FRAMES} (store \"k\" 1)"));
    headless(&scratch, "").success();
    let mut files = fs::read_dir(scratch.path(".local/share/crsn")).unwrap();
    symlink(files.next().unwrap().unwrap().path(), scratch.path("link")).unwrap();
    headless(&scratch, "--record=link").fails(2, &["storage"]);
}

#[test]
fn the_storage_overwrites_no_include() {
    let scratch = Scratch::with_main("(include \"empty\") (store \"k\" 1)");
    let include = scratch.write("empty.csn", "");
    headless(&scratch, "--storage=empty.csn").fails(2, &["includes"]);
    assert_eq!(fs::read(include).unwrap(), b"");
}

#[test]
fn two_outputs_cannot_be_one_file_even_if_it_is_not_there_yet() {
    let scratch = Scratch::with_main(FRAMES);
    symlink("new.svg", scratch.path("link.svg")).unwrap();
    for (index, first) in OPTIONS.iter().enumerate() {
        for second in OPTIONS[index + 1..].iter().chain(&["--storage="]) {
            for name in ["./new.svg", "link.svg"] {
                headless(&scratch, &format!("{first}new.svg {second}{name}")).fails(2, &["it is "]);
                assert!(!scratch.path("new.svg").exists());
            }
        }
    }
    headless(&scratch, "--screenshot=/dev/null --record=/dev/null").success();
}

#[test]
fn an_old_output_is_replaced() {
    let scratch = Scratch::with_main(FRAMES);
    for option in OPTIONS {
        headless(&scratch, &format!("{option}new.svg")).success();
        let expected = fs::read(scratch.path("new.svg")).unwrap();
        for old in [RECORDING.repeat(10_000), RECORDING.into()] {
            let path = scratch.write("old.svg", old);
            headless(&scratch, &format!("{option}old.svg")).success();
            assert!(fs::read(path).unwrap() == expected, "{option}");
        }
        fs::remove_file(scratch.path("new.svg")).unwrap();
    }
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2, "nothing else is left");
}

#[test]
fn a_killed_run_leaves_its_recording_in_place_of_the_last_one() {
    let scratch = Scratch::with_main(format!("{FRAMES} (ld r0 @cin)"));
    let recording = scratch.write("keys", RECORDING);
    let mut command = scratch.crsn();
    command.args(["--headless", "--seed=7", "--record-input=keys", "main.csn"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(fs::read_to_string(recording).unwrap(), "crsn-replay 1\nseed 7\n");
}
