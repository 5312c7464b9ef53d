//! The spreadsheet in `examples/sheet/`.

use std::fs;

use crate::harness::{ENGINES, Ran, Scratch, repository, run};

fn session(scratch: &Scratch, options: &[&str], file: &[&str], input: &str) -> Ran {
    let main = repository("examples/sheet/main.csn");
    run(scratch.crsn().args(options).arg(main).args(file), input)
}

#[test]
fn its_own_tests_pass_on_every_engine() {
    for engine in ENGINES {
        let tests = repository("examples/sheet/tests");
        let ran = run(Scratch::new().crsn().arg("test").args(*engine).arg(tests), "");
        assert_eq!(ran.success(), "6 passed, 0 failed\n", "{engine:?}");
    }
}

#[test]
fn a_sheet_is_saved_loaded_and_exported() {
    let scratch = Scratch::new();
    session(&scratch, &[], &[], "B2 =A2/8\nA1 a \"b\", c\nA2 3\nsave kept\n").success();
    let read = |name| fs::read_to_string(scratch.path(name)).unwrap();
    assert_eq!(read("kept"), "A1 a \"b\", c\nA2 3\nB2 =A2/8\n");
    session(&scratch, &[], &["kept"], "export out.csv\n").success();
    assert_eq!(read("out.csv"), "\"a \"\"b\"\", c\",\n3,0.375\n");
}

#[test]
fn a_bad_file_leaves_the_sheet_as_it_was() {
    let scratch = Scratch::new();
    scratch.write("bad", "A1 1\r\n\r\nA2 =(\r\n");
    let out = session(&scratch, &[], &[], "A1 kept\nload bad\nA1\n").success();
    assert!(out.contains("bad:3: a number or a cell") && out.contains("A1 kept\n"), "{out}");
    session(&scratch, &[], &["bad"], "").fails(1, &["bad:3"]);
}

#[test]
fn quitting_asks_only_if_a_change_would_be_lost() {
    let out = session(&Scratch::new(), &[], &[], "A1 1\nquit\nn\nsave kept\nquit\nA1\n").success();
    assert!(out.matches("Quit without saving?").count() == 1 && !out.contains("A1 1"), "{out}");
}

#[test]
fn a_chain_down_a_whole_column_runs_in_little_memory() {
    let input = format!("A1 1\nA2 =A1+1\ncopy A2 A3:A999\n{}", "A1 2\nA999\n".repeat(5));
    let out = session(&Scratch::new(), &["--max-memory=2M"], &[], &input).success();
    assert_eq!(out.matches("A999 =A998+1 gives 1000\n").count(), 5, "{out}");
}
