//! The limits on includes and macros that are too large for conformance cases.

use crate::harness::{Scratch, run, run_source};

#[test]
fn macros_may_expand_to_four_million_forms() {
    // A use counts as a form too, and an empty macro takes no slot.
    let source = |last: usize| {
        let thousand =
            format!("(macro nothing ()) (macro thousand () {})", "(nothing)".repeat(999));
        format!(
            "{thousand} (macro all () {} {}) (all)",
            "(thousand)".repeat(3999),
            "(nothing)".repeat(last)
        )
    };
    run_source(&[], source(999)).success();
    run_source(&[], source(1000)).fails(2, &["4,000,000 forms"]);
}

#[test]
fn includes_may_nest_256_deep() {
    let scratch = Scratch::new();
    for number in 0..257 {
        scratch.write(&format!("{number}.csn"), format!("(include \"{}\")", number + 1));
    }
    scratch.write("257.csn", "(print \"bottom\")");
    assert_eq!(run(scratch.crsn().arg("1.csn"), "").success(), "bottom\n");
    run(scratch.crsn().arg("0.csn"), "").fails(2, &["256.csn:1:", "limit of 256"]);
}
