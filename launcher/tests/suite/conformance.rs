//! The conformance cases, and `crsn test`, which runs them.

use crate::harness::{ENGINES, Scratch, repository, run, run_source};

#[test]
fn every_case_passes_on_every_engine() {
    for engine in ENGINES.iter().chain([&&["--engine=reference"][..]]) {
        let report =
            run(Scratch::new().crsn().arg("test").args(*engine).arg(repository("conformance")), "")
                .success();
        let passed: usize = report.split(' ').next().unwrap().parse().unwrap();
        assert!(passed > 150, "{engine:?}: {report}");
    }
}

#[test]
fn each_unmet_expectation_fails_its_case() {
    let scratch = Scratch::new();
    scratch.write("good.csn", "(lds @cout @cin)\n;; in: a\n;; in-hex: 62 0a\n;; out: a\n;; out: b");
    scratch.write("deep/output.csn", "(print \"rye\")\n;; out: wheat");
    scratch.write("status.csn", "(halt 3)");
    scratch.write("errors.csn", ";; err: burnt");
    scratch.write("malformed.csn", "\n;; status: many");
    scratch.write("endless.csn", "(loop)");
    let ran = run(scratch.crsn().args(["test", "--timeout=1", "."]), "");
    assert_eq!(ran.status, Some(1));
    for text in [
        "-wheat\n+rye",
        "status 3, not status 0",
        "lacks: burnt",
        "line 2: expected a status",
        "longer than 1 s",
        "1 passed, 5 failed",
    ] {
        assert!(ran.out.contains(text), "{text:?} is not in:\n{}", ran.out);
    }
}

#[test]
fn a_difference_that_cannot_be_seen_is_named() {
    for (expected, is_named) in [("rye ", true), ("wheat", false)] {
        let ran = run_source(&["test"], format!("(print \"rye\")\n;; out: {expected}"));
        assert_eq!((ran.status, ran.out.contains("white space")), (Some(1), is_named));
    }
}

#[test]
fn nothing_to_test_is_an_error() {
    run(Scratch::new().crsn().args(["test", "."]), "").fails(2, &["no .csn files"]);
    run_source(&["test", "absent.csn"], "").fails(2, &["absent.csn"]);
}
