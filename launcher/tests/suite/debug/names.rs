//! Variables, locals and namespaces in the debugger and the trace.

use super::*;
use crate::harness::run_source;

const GAME: &str = "\
(var score 5)
(var items (1 2))
(local best)
(ld best 9)
(for (i 0 3)
    (add score i)
    (ld (at @items 1) score))
(print score)
";

#[test]
fn variables_and_locals_show_by_their_names() {
    check(
        GAME,
        "break 7 if i == 2, continue, regs, print score, print @items, print i",
        &["best = 9", "i = 2", "score = 8", "items = ", "score = 8\n", "[1 6]", "i = 2\n"],
    );
}

#[test]
fn they_can_be_watched_set_and_stepped_back() {
    check(
        GAME,
        "watch score, continue, back, print score, delete, set score 100, set best 2, continue",
        &["score changed from 5 to 6", "score = 5", "best = 2", "103\n"],
    );
}

#[test]
fn a_name_means_what_it_does_in_the_file_that_is_running() {
    let scratch =
        Scratch::with_main("(var n 1)\n(include \"part\" as p)\n(call p.f)\n(proc f (ret))");
    scratch.write("part.csn", "(var n 2)\n(proc f\n    (ret n))");
    let commands = "print n\nprint p.n\nbreak p.f\ncontinue\nprint n\nregs\nbacktrace";
    let ran = run(scratch.crsn().args(["debug", "main.csn"]), commands);
    assert_eq!(ran.err, "");
    assert_shows(&ran.out, &["n = 1", "p.n = 2", "part.csn:2", "n = 2", "#0 p.f/0"]);
}

#[test]
fn the_trace_and_the_listing_use_their_names() {
    let ran = run_source(&["--trace"], GAME);
    assert_shows(&ran.err, &["(ld best 9)", "best=9", "i=1", "score=6", "@items=[1 6]"]);
    let listing = run_source(&["asm"], format!("{GAME} (ld r0 \"a\\n\")")).success();
    assert_shows(&listing, &["(add score i)", "(ld (at @items 1) score)", "(ld r0 \"a\\n\")"]);
}
