//! Both sides of each limit, and programs with more names than a frame keeps track of.

use crate::harness::{ENGINES, Scratch, run, run_source};

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn prints_everywhere(source: &str, expected: impl ToString) {
    for engine in ENGINES.iter().chain([&&["--max-steps=100000000"][..]]) {
        assert_eq!(run_source(engine, source).success().trim(), expected.to_string(), "{engine:?}");
    }
}

#[test]
fn a_program_has_65536_variables() {
    let declared = |count| each(count, |it| format!("(var v{it} {it})"));
    prints_everywhere(
        &(declared(65_536) + "(for (i 0 9) (add v65535 v1)) (print v65535 \" \" v256)"),
        "65544 256",
    );
    run_source(&[], declared(65_537)).fails(2, &["at most 65,536 variables"]);
}

#[test]
fn a_scope_has_256_locals() {
    let declared = |count| format!("(local {})", each(count, |it| format!("l{it}")));
    let sums = each(255, |it| format!("(add l{} l{it})", it + 1));
    let body = format!("{} (loop (add l0 1) {sums} (cmp l0 2 (eq? (ret l255))))", declared(256));
    prints_everywhere(&format!("(proc f {body}) (call f) (call f) (print res0)"), 257);
    run_source(&[], declared(257)).fails(2, &["at most 256 locals"]);
    run_source(&[], declared(256) + "(for (i 0 1))").fails(2, &["at most 256 locals"]);
    run_source(&[], declared(256) + "(unsym l0) (local more)").success();
}

#[test]
fn the_locals_of_ended_uses_and_loops_do_not_count() {
    let uses = each(20_000, |_| "(m)".into());
    let source = format!("(macro m () (local a) (for (i 0 2) (add a 1)) (add r0 a)) {uses}");
    assert_eq!(run_source(&[], source + "(print r0)").success(), "40000\n");
}

#[test]
fn a_loop_may_use_hundreds_of_variables_that_a_routine_changes() {
    let declared = each(300, |it| format!("(var v{it})"));
    let counts = each(300, |it| format!("(add v{it} 1)"));
    let sum = each(300, |it| format!("(add r0 v{it})"));
    let double = "(proc double (mul v0 2) (mul v64 2) (mul v299 2) (ret))";
    let source =
        format!("{declared} {double} (for (i 0 5) {counts} (call double)) {sum} (print r0)");
    prints_everywhere(&source, 297 * 5 + 3 * 62);
}

#[test]
fn an_instruction_names_variables_1024_times() {
    let source =
        |count| format!("(var v 1) (mkbf r0 ({})) (print @r0)", each(count, |_| "v".into()));
    prints_everywhere(&source(1024), 1);
    run_source(&[], source(1025)).fails(2, &["at most 1,024 times"]);
}

#[test]
fn each_of_256_locals_keeps_its_object() {
    let names = each(256, |it| format!("l{it}"));
    let made = each(256, |it| format!("(mkbf l{it} ({it}))"));
    let sum = each(256, |it| format!("(add r0 (at @l{it} 0))"));
    let body = format!("(local {names}) {made} (call collect) {sum} (ret r0)");
    let source = format!("(proc collect (gc) (ret)) (proc f {body}) (call f) (print res0)");
    prints_everywhere(&source, 255 * 128);
}

#[test]
fn a_routine_declares_15000_locals_in_all() {
    let source = |count| "(local a) (add a 1) (add r0 a) (unsym a)\n".repeat(count) + "(print r0)";
    assert_eq!(run_source(&[], source(15_000) + "(proc f (local a) (ret))").success(), "15000\n");
    run_source(&[], source(15_001)).fails(2, &["main.csn:15001:8", "at most 15,000 locals"]);
}

#[test]
fn an_embedded_file_counts_toward_the_size_of_the_source() {
    let code = "(embed T \"t\");";
    let scratch = Scratch::with_main(code.to_owned() + &"x".repeat((64 << 20) - code.len() - 1));
    scratch.write("t", "1");
    run(scratch.crsn().arg("main.csn"), "").success();
    scratch.write("t", "12");
    run(scratch.crsn().arg("main.csn"), "").fails(2, &["main.csn:1:10", "64 MiB"]);
}
