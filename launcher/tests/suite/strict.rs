//! `--strict`: failures that nothing looks at, and objects that nothing frees.

use crate::collector::on_every_engine;
use crate::harness::{Ran, Scratch, repository, run, run_source};

/// The first line has an empty buffer in `r1`, a map in `r2` and a routine `idle`.
fn strictly(source: &str) -> Ran {
    on_every_engine(&["--strict"], &with_prelude(source))
}

fn with_prelude(source: &str) -> String {
    format!("(mkbf r1) (mkmap r2) (proc idle/1 (ret))\n{source}")
}

#[test]
fn a_failure_that_nothing_looks_at_is_a_fault_at_its_line() {
    for (failing, why) in [
        ("(div r0 1 r9)", "the divisor is 0"),
        ("(imod r0 1 0)", "the divisor is 0"),
        ("(ld r0 @r1)", "nothing to read"),
        ("(print @r1)", "nothing to read"),
        ("(bfpop r0 @r1)", "nothing to read"),
        ("(ldn r0 @r1 3)", "nothing to read"),
        ("(bfrd r0 @r1 0)", "out of range"),
        ("(bfwr @r1 0 1)", "out of range"),
        ("(bfins @r1 1 1)", "out of range"),
        ("(mapkey r0 @r2 0)", "out of range"),
        ("(ld r0 @cout)", "cannot be read"),
        ("(ld @cout_r 256)", "does not take"),
        ("(lds @cin (1 2))", "`inval`"),
        ("(fsqrt r0 -1.0)", "not a number"),
        ("(parse r0 \"x\")", "the text is no number"),
        ("(open r0 \"absent\" FILE_READ)", "cannot be opened"),
        ("(del @cout)", "cannot be deleted"),
        ("(try risky) (proc risky (fault no))", "the routine has faulted"),
        ("(maprd r0 @r2 @r1)", "nothing to read"),
        // These drop the flags of their reads.
        ("(call idle @r1) (nop (empty? (nop)))", "nothing to read"),
        ("(halt @r1)", "nothing to read"),
        // These read other flags.
        ("(div r0 1 r9 (z? (nop)))", "the divisor is 0"),
        ("(bfpop r0 @r1 (inval? (nop)))", "nothing to read"),
        ("(fcmp 1.0 NAN (lt? (nop)) (else? (nop)))", "not a number"),
    ] {
        let source = format!("(def NAN (=fdiv 0.0 0.0)) (print 1)\n{failing}\n(print 2)");
        let ran = strictly(&source);
        ran.fails(1, &["main.csn:3:1", why, "--strict"]);
        assert_eq!(ran.out, "1\n", "{failing}");
        run_source(&[], with_prelude(&source)).success();
    }
}

#[test]
fn a_test_of_any_of_its_flags_is_a_look() {
    let ran = strictly(
        "(div r0 1 0 (inval? (nop))) (div r0 1 0 (ok? (nop)))
         (ld r0 @r1 (empty? (nop))) (ld r0 @r1 (z? (nop))) (ld r0 @r1 (nov? (nop)))
         (bfrd r0 @r1 0 (z? (nop))) (bfwr @r1 0 0 (ov? (nop)))
         (div r0 1 0 (pos? (nop)) (inval? (nop)))
         (div r0 1 0) (call idle 1) (mslp 1) (j :later) (:later) (print.inval \"late\")
         (div r0 1 0) (stf r3) (ldf r3)
         (ld r4 1) (div r0 1 0) (s r4) (nop.inval)",
    );
    assert_eq!((ran.status, &*ran.out, &*ran.err), (Some(0), "late\n", ""));
}

#[test]
fn what_counts_is_the_way_that_the_program_takes() {
    let with = |index: usize| {
        strictly(&format!(
            "(ld r3 {index})\n(div r0 1 0)\n(jtab r3 :look :clear :end :return)
             (:look) (nop.inval) (:clear) (print 1) (halt) (:return) (halt.nc) (:end)"
        ))
    };
    with(0).success();
    (1..4).for_each(|index| with(index).fails(1, &["main.csn:3:1"]));
    let returning = strictly("(call f)\n(proc f\n(div r0 1 0) (j.z :x) (:x)\n(ret))");
    returning.fails(1, &["main.csn:4:1", "<root> at main.csn:2:1"]);
}

#[test]
fn what_is_merely_absent_is_no_failure() {
    let ran = strictly(
        "(maprd r0 @r2 1) (maprm r0 @r2 \"key\") (recall r0 \"key\") (bffind r0 @r1 7)
         (ld r0 @cin) (ld r0 @cin_r) (lds @r1 @cin) (rdline @r1) (tm-key r0 0)
         (spawn r3 idle 0) (ld r0 @r3)
         (bfsz r0 @r1) (mapsz r0 @r2) (sub r0 0 1) (fdiv r0 1.0 0.0)
         (sc-init 2 2) (sc-wr 5 5 1) (sc-rd r0 5 5) (sc-char r0) (print 1)",
    );
    assert_eq!((ran.status, &*ran.out, &*ran.err), (Some(0), "1\n", ""));
}

#[test]
fn try_catches_the_fault() {
    let ran = strictly("(proc f (div r0 1 0) (ret)) (try f (inval? (print (str @res0))))");
    assert!(ran.success().contains("the divisor is 0"));
}

#[test]
fn a_hot_loop_faults_in_the_round_that_fails() {
    let ran = strictly("(for (n 9000 -9 -1) (ld g0 n)\n(div r0 1 n (z? (nop))))");
    ran.fails(1, &["main.csn:3:1"]);
}

#[test]
fn lost_objects_are_listed_by_the_line_that_made_them() {
    let ran = strictly(
        "(for (n 0 5000) (mkbf r3 2))
         (mkmap r4) (mkbf r5) (mapwr @r4 1 r5) (ld r4 0) (ld r5 0)
         (mkbf g0) (mkbf @g0) (mkbf r6) (del @r6) (ld r6 \"constant\") (ld r6 0)
         (spawn _ idle 0)
         (include \"std/text\") (call trim \" a \") (call trim \" b \")
         (halt 7)",
    );
    ran.fails(7, &["5003 objects"]);
    let lines: Vec<_> = ran.err.lines().skip(1).map(str::trim).collect();
    assert_eq!(
        lines,
        [
            "main.csn:2: 4999 buffers",
            "main.csn:3: 1 buffer, 1 map",
            "main.csn:5: 1 coroutine",
            "main.csn:6: 1 buffer"
        ]
    );
}

#[test]
fn the_callers_of_halt_still_hold_their_objects() {
    assert_eq!(strictly("(mkbf r3) (call quit) (proc quit (mkbf r0) (halt))").err, "");
}

#[test]
fn nothing_is_lost_once_the_collector_runs() {
    assert_eq!(strictly("(gc) (mkbf _) (mkbf _)").err, "");
    assert!(strictly("(mkbf _) (halt) (gc)").err.contains("main.csn:2: 1 buffer"));
    assert_eq!(run_source(&[], "(mkbf _)").err, "");
}

#[test]
fn crsn_test_passes_it_on() {
    let scratch = Scratch::with_main("(div r0 1 0)");
    run(scratch.crsn().args(["test", "."]), "").success();
    let ran = run(scratch.crsn().args(["test", "--strict", "."]), "");
    assert!(ran.status == Some(1) && ran.out.contains("the divisor is 0"), "{ran:?}");
}

#[test]
fn the_standard_library_answers_for_its_own_failures() {
    let cases = ["ask", "choose", "math", "round-to"];
    let cases = cases.map(|name| repository(&format!("conformance/std/{name}.csn")));
    run(Scratch::new().crsn().args(["test", "--strict"]).args(cases), "").success();
}
