//! Storage that goes by a `program-id`.

use std::fs;

use crate::harness::{Scratch, run, run_source};

const COUNT_RUNS: &str = r#"(recall r0 "runs") (add r0 1) (store "runs" r0) (print r0)"#;

fn count(scratch: &Scratch, name: &str, id: Option<&str>) -> String {
    let id = id.map(|id| format!("(program-id {id:?})")).unwrap_or_default();
    scratch.write(name, format!("{COUNT_RUNS} {id}"));
    run(scratch.crsn().arg(name), "").success().trim().into()
}

#[test]
fn the_first_run_takes_over_and_the_storage_follows_the_id() {
    let scratch = Scratch::new();
    assert_eq!(count(&scratch, "old.csn", None), "1");
    assert_eq!(count(&scratch, "old.csn", Some("rye")), "2");
    assert_eq!(count(&scratch, "moved/new.csn", Some("rye")), "3");
    assert_eq!(count(&scratch, "old.csn", Some("rye")), "4");
    assert_eq!(count(&scratch, "other.csn", Some("Rye")), "1");
    assert_eq!(count(&scratch, "other.csn", Some("../../rye")), "1");
    assert_eq!(count(&scratch, "old.csn", None), "2");

    run(scratch.crsn().args(["build", "moved/new.csn", "-o", "app"]), "").success();
    assert_eq!(run(&mut scratch.shell("sh", &["-c", "./app"]), "").success(), "5\n");
}

#[test]
fn a_first_run_that_stores_nothing_takes_over_too() {
    let scratch = Scratch::new();
    count(&scratch, "old.csn", None);
    scratch.write("old.csn", "(program-id \"rye\")");
    run(scratch.crsn().arg("old.csn"), "").success();
    assert_eq!(count(&scratch, "new.csn", Some("rye")), "2");
}

#[test]
fn a_named_file_wins_over_the_id() {
    let scratch = Scratch::new();
    count(&scratch, "main.csn", Some("rye"));
    assert_eq!(run(scratch.crsn().args(["--storage=kept", "main.csn"]), "").success(), "1\n");
    assert!(fs::read_to_string(scratch.path("kept")).unwrap().contains("runs"));
}

#[test]
fn a_program_has_one_id() {
    run_source(&[], "(program-id \"a\") (program-id \"a\")").success();
    run_source(&[], "(program-id \"a\")\n(program-id \"b\")")
        .fails(2, &["main.csn:2:13", "another"]);
    run_source(&[], "(program-id \"\")").fails(2, &["empty"]);
    run_source(&[], "(program-id a)").fails(2, &["double quotes"]);
}
