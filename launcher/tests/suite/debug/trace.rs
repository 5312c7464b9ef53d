//! `--trace`

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::*;
use crate::harness::run_source;

/// The trace's lines, without the padding.
fn trace(source: &str) -> Vec<String> {
    let ran = run_source(&["--headless", "--trace"], source);
    let lines = ran.err.lines().map_while(|line| line.strip_prefix("main.csn:"));
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn each_instruction_shows_its_line_and_its_changes() {
    assert_eq!(
        trace("(ld r0 -5)\n(call f 2.5)\n(ld.z r0 1)\n(halt)\n(proc f x\n(ld g1 0)\n(ret 7))"),
        [
            "1 (ld r0 -5) r0=-5 flags=[neg]",
            "2 (call f/1 0x4004000000000000) arg0=2.5",
            "5 (routine f/1)",
            "6 (ld g1 0) flags=[z]",
            "7 (ret 7) res0=7",
            "3 (ld.z r0 1)",
            "4 (halt)",
        ]
    );
}

#[test]
fn changes_to_objects_show_too() {
    let lines = trace(
        "(mkbf r0 (1 2)) (ld r1 @r0) (bfrsz @r0 20) (bfwr @r0 15 7) (mkmap r2) (mapwr @r2 1 2) \
         (del @r0)",
    );
    let ends = [
        "@r0=[1 2]",
        "@r0=[2]",
        "@r0[1..20]=[0 0 0 0 0 0 0 0 …]",
        "@r0[15]=7",
        "{})",
        "{1: 2})",
        "@r0=(deleted)",
    ];
    assert!(
        lines.len() == ends.len() && lines.iter().zip(ends).all(|(line, end)| line.ends_with(end)),
        "{lines:#?}"
    );
}

#[test]
fn a_read_that_waited_shows_its_value_when_the_turn_comes_back() {
    let text = trace("(proc slow (mslp 1) (yield 6) (ret))\n(spawn r0 slow)\n(ld r1 @r0)\n(nop)")
        .join("\n");
    assert_shows(
        &text,
        &[
            "[1] (mslp 1)",
            "3 (ld r1 @r0)\n",
            "[1] (yield 6)\n",
            "3 (ld r1 @r0) resumed: r1=6",
            "4 (nop)",
        ],
    );
}

#[test]
fn unwinding_shows_only_the_message_and_the_flags() {
    let lines = trace("(ld r0 1) (try f) (nop) (proc f (call g)) (proc g (fault \"x\"))");
    let unwinding = lines.iter().find(|line| line.contains("(fault")).unwrap();
    assert!(
        unwinding.contains("flags=[inval] @res0=[120]") && !unwinding.contains(" r0="),
        "{unwinding}"
    );
}

#[test]
fn the_run_itself_is_as_without_it() {
    let ran = run_source(&["--trace"], FIB);
    assert!(
        run_source(&["--profile"], FIB)
            .err
            .contains(&format!("profile: {} cycles", ran.err.lines().count()))
    );
    assert_eq!(ran.success(), "7\n");
    run_source(&["--trace"], "(nop)\n(del @r0)").fails(1, &["(del @r0)\nfault: "]);
    let limited = run_source(&["--trace", "--max-steps=3"], "(loop (add r0 1))");
    limited.fails(1, &["r0=2\nfault: the limit of 3 steps"]);
}

#[test]
fn an_endless_trace_ends_with_its_reader() {
    let scratch = Scratch::with_main("(loop)");
    let mut child =
        scratch.crsn().args(["--trace", "main.csn"]).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stderr.take().unwrap()).lines().take(3).count(), 3);
    assert_eq!(child.wait().unwrap().code(), Some(141));
}
