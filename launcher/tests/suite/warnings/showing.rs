//! When a run shows warnings.

use crate::harness::{Scratch, run, run_source};
use crate::pty::Pty;

const SLIP: &str = "(ld r0 1.5)\n(add r0 1)\n(print \"baked\")\n(halt 3)";

/// All that a run of `SLIP` writes to a terminal.
fn on_a_terminal(command: &std::process::Command) -> String {
    let (status, shown) = Pty::spawn(command).finish();
    assert!(status == Some(3) && shown.contains("baked"), "{status:?}: {shown}");
    shown
}

#[test]
fn a_run_on_a_terminal_shows_them_first() {
    let shown = on_a_terminal(Scratch::with_main(SLIP).crsn().arg("main.csn"));
    assert!(shown.split("baked").next().unwrap().contains("main.csn:2:6"), "{shown}");
}

#[test]
fn quiet_hides_them() {
    let shown = on_a_terminal(Scratch::with_main(SLIP).crsn().args(["--quiet", "main.csn"]));
    assert_eq!(shown, "baked\r\n");
}

#[test]
fn quiet_hides_no_error() {
    run_source(&["--quiet"], "(knead)").fails(2, &["main.csn:1:2"]);
}

#[test]
fn it_is_standard_error_that_must_be_the_terminal() {
    let scratch = Scratch::with_main(SLIP);
    let shown = on_a_terminal(&scratch.shell("sh", &["-c", "crsn main.csn 2>errors"]));
    assert_eq!(shown, "baked\r\n");
    assert_eq!(std::fs::read(scratch.path("errors")).unwrap(), b"");
    let (_, shown) = Pty::spawn(&scratch.shell("sh", &["-c", "crsn main.csn >out"])).finish();
    assert!(shown.contains("is a float"), "{shown}");
}

#[test]
fn a_built_program_never_shows_them() {
    let scratch = Scratch::with_main(SLIP);
    run(scratch.crsn().args(["build", "main.csn", "-o", "built"]), "").success();
    assert_eq!(on_a_terminal(&scratch.shell("sh", &["-c", "./built"])), "baked\r\n");
}
