//! Breakpoints, watches and `(brk)`.

use super::*;

#[test]
fn a_breakpoint_is_a_line_a_label_or_a_routine() {
    for (place, stop) in [
        ("7", "7:5"),
        ("main.csn:7", "7:5"),
        ("main:7", "7:5"),
        ("10", "11:1"),
        ("done", "11:1"),
        (":done", "11:1"),
        ("fib", "13:1 in fib/1"),
        ("fib/1", "13:1 in fib/1"),
        ("13", "13:1 in fib/1"),
        ("4", "5:5"),
    ] {
        check(
            FIB,
            &format!("break {place}, continue"),
            &["Stopped at breakpoint 1\n", &format!("main.csn:{stop}")],
        );
    }
}

#[test]
fn a_line_stops_once_each_time_it_runs_and_a_branch_only_when_taken() {
    assert_eq!(
        debug(FIB, &format!("break 15{}", ", continue".repeat(30)))
            .out
            .matches("Stopped at")
            .count(),
        18
    );
    check(FIB, "break 9, continue, print round", &["round (r0) = 4"]);
}

#[test]
fn lines_of_includes_and_macros() {
    let scratch = Scratch::with_main("(include \"lib/my tools\")\n(bump r0)\n(bump r1)\n");
    scratch.write("lib/my tools.csn", "(macro bump (x)\n(nop)\n(add x 1))");
    let debug =
        |commands: &str| run(scratch.crsn().args(["debug", "main.csn"]), commands).success();
    assert_shows(
        &debug("break my tools.csn:3\nc\nc\n"),
        &["tools.csn:3 (2 places)", "(add r0 1)", "from `bump` at main.csn:3:1: (add r1 1)"],
    );
    assert_shows(
        &debug("break 3\nc\nc\n"),
        &["Breakpoint 1 at main.csn:3\n", "at main.csn:3:1: (nop)", "ended"],
    );
}

#[test]
fn conditions_compare_signed_numbers_and_floats() {
    let source = "(def TWO 2) (ld r0 -3) (ld r1 -3.0)\n(loop (add r0 1) (fadd r1 1.0)\n\
        (cmp r0 5 (eq? (halt))))";
    for (condition, first) in [
        ("r0 == TWO", "2"),
        ("r0==0", "0"),
        ("r0 != -2", "-1"),
        ("r0 > 0", "1"),
        ("r0>=-1", "-1"),
        ("r0 < 0", "-2"),
        ("3 <= r0", "3"),
        ("r1 > -1.5", "-1"),
        ("r1 == 0.0", "0"),
        ("r1 > 2", "3"),
        ("r1 == 2", "2"),
    ] {
        check(
            source,
            &format!("break 3 if {condition}, continue, print r0"),
            &["breakpoint 1", &format!("r0 = {first}")],
        );
    }
}

#[test]
fn a_breakpoint_cuts_next_and_counted_steps_short_until_it_is_deleted() {
    check(
        FIB,
        "break fib, next 5, delete 1, info, continue",
        &["breakpoint 1", "No breakpoints", "7\n", "ended"],
    );
}

#[test]
fn a_watch_on_a_global_sees_every_frame() {
    let source = "(ld g0 0)\n(call f)\n(proc f\n(ld g0 -4)\n(ret))";
    check(
        source,
        "watch g0, continue",
        &["Watch 1: g0 changed from 0 to -4 at main.csn:4:1", "main.csn:5:1"],
    );
}

#[test]
fn a_watch_stays_with_its_frame() {
    let output = debug(FIB, "watch r0, c, c, c, c, c").success();
    assert_shows(&output, &["from 0 to 1", "from 1 to 2", "from 2 to 3", "from 3 to 4", "ended"]);
    assert!(!output.contains("in fib"), "{output}");
}

#[test]
fn a_watch_ends_with_its_frame_unless_its_alias_comes_back() {
    let source = "(call f 1) (call f 2) (proc f n (sym x r0) (ld x n) (ret))";
    check(
        source,
        "step, watch r0, c, c",
        &["from 0 to 1", "Watch 1 on r0 has ended", "ended with status"],
    );
    check(
        source,
        "watch x, c, c, c",
        &["from where it is defined", "from 0 to 1", "from 0 to 2", "ended with status"],
    );
}

#[test]
fn a_watch_keeps_up_with_set_and_back() {
    let source = "(nop) (nop) (ld r0 1) (nop) (ld r0 2)";
    check(
        source,
        "watch r0, set r0 9, c, back, c, c",
        &["from 9 to 1", "from 9 to 1", "from 1 to 2", "ended"],
    );
}

#[test]
fn brk_stops_only_the_debugger() {
    let source = "(cmp 1 2)\n(brk.eq)\n(brk)\n(nop (lt? (print \"on\")))\n(brk)";
    check(
        source,
        "c, c, c",
        &["(brk) at main.csn:3:1\nmain.csn:4:1", "on\n", "(brk) at main.csn:5:1", "ended"],
    );
    for options in [&[][..], &["--trace"], &["--profile"], &["--max-steps=100"]] {
        assert_eq!(crate::harness::run_source(options, source).success(), "on\n");
    }
}
