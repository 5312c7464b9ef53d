//! `--profile`

use super::*;
use crate::harness::run_source;

/// The report with single spaces, and without the percentages.
fn profile(source: &str) -> String {
    let report = run_source(&["--headless", "--profile"], source).err;
    let squeeze = |line: &str| {
        line.split_whitespace().filter(|word| !word.ends_with('%')).collect::<Vec<_>>().join(" ")
    };
    report.lines().map(|line| squeeze(line) + "\n").collect()
}

fn flame_graph(source: &str) -> String {
    let scratch = Scratch::with_main(source);
    run(scratch.crsn().args(["--profile=graph.svg", "main.csn"]), "").success();
    std::fs::read_to_string(scratch.path("graph.svg")).unwrap()
}

const NESTED: &str = "(call outer)\n(halt)\n(proc outer\n(call inner) (call inner) (ret))\n\
    (proc inner\n(nop) (nop) (nop) (ret))";

#[test]
fn cycles_are_counted_by_routine_and_by_line_hottest_first() {
    assert_shows(
        &profile(NESTED),
        &[
            "profile: 16 cycles",
            "\n10 10 2 inner/0\n4 14 1 outer/0\n2 16 1 <root>\n",
            "\n8 main.csn:6 (nop) (nop) (nop) (ret))\n3 main.csn:4 ",
        ],
    );
}

#[test]
fn a_recursion_counts_once_toward_the_total() {
    let source =
        "(call a 3) (halt) (proc a n (call b n) (ret)) (proc b n (sub n 1) (call.nz a n) (ret))";
    assert_shows(&profile(source), &["\n12 18 3 b/1\n9 21 3 a/1\n2 23 1 <root>\n"]);
}

#[test]
fn coroutines_and_unwinding_keep_their_own_counts() {
    let source = "(spawn r0 worker) (try boom) (join @r0) (halt)
        (proc worker (call pause) (nop) (nop) (nop) (ret))
        (proc pause (yield) (ret)) (proc boom (fault))";
    assert_shows(
        &profile(source),
        &["\n6 9 1 worker/0\n4 6 1 <root>\n3 3 1 pause/0\n2 2 1 boom/0\n"],
    );
    let churn =
        "(loop (spawn r0 brief) (del @r0) (add r1 1) (cmp r1 30_000) (halt.eq)) (proc brief (ret))";
    assert_shows(&profile(churn), &["\n60000 60000 30000 brief/0\n"]);
}

#[test]
fn a_fault_still_gets_its_profile() {
    let ran = run_source(&["--profile", "--max-steps=1000"], "(print 1) (loop)");
    ran.fails(1, &["limit of 1000 steps", "profile: 1000 cycles"]);
    assert_eq!(ran.out, "1\n");
}

#[test]
fn a_long_table_sums_up_its_tail() {
    assert!(!profile(&"(nop)\n".repeat(30)).contains("more"));
    assert!(profile(&"(nop)\n".repeat(32)).ends_with("main.csn:30 (nop)\n2 in 2 more\n"));
}

#[test]
fn the_flame_graph_has_a_bar_for_each_chain_of_calls() {
    let svg = flame_graph(NESTED);
    for bar in ["<svg ", "&lt;root&gt; (16 cycles", "outer/0 (14 cycles", "inner/0 (10 cycles"] {
        assert!(svg.contains(bar), "{bar}");
    }
    assert!(flame_graph("").contains("<svg "));
}

#[test]
fn a_deep_recursion_makes_a_small_graph() {
    let direct = flame_graph("(call a 200_000) (proc a n (sub n 1) (call.nz a n) (ret))");
    assert_eq!(direct.matches("<title>a/1 ").count(), 1);
    let mutual = flame_graph(
        "(call a 200_000) (proc a n (call b n) (ret)) (proc b n (sub n 1) (call.nz a n) (ret))",
    );
    assert_eq!(mutual.matches("/1 (").count(), 63);
}

#[test]
fn a_bad_file_is_refused_before_the_run() {
    for (option, message) in [
        ("--profile=main.csn", "must end in .svg"),
        ("--profile=no/f.svg", "cannot write no/f.svg"),
    ] {
        let ran = run_source(&[option], "(print 1)");
        ran.fails(2, &[message]);
        assert_eq!(ran.out, "");
    }
}
