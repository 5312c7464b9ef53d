//! What people type out of habit gets one error, which says what to write.

use crate::harness::run_source;

const HABITS: &[(&str, &str)] = &[
    ("(mov r0 1)", "(ld r0 1)"),
    ("(MOV r0 1)", "(ld r0 1)"),
    ("mov r0, 1", "(ld r0 1)"),
    ("(:top) (jmp :top)", "(j :label)"),
    ("(:top) (je :top)", "(j.eq :label)"),
    ("(:top) (jne :top)", "(j.ne :label)"),
    ("(:top) (bge :top)", "(j.ge :label)"),
    ("(inc r0)", "(add r0 1)"),
    ("(push r0)", "bfpush"),
    ("(if (eq r0 1) (print 1))", "(cmp a b (eq? …)"),
    ("(while (lt r0 1) (print 1))", "(loop"),
    ("(proc f (return 1))", "(ret r0)"),
    ("(println \"hi\")", "(print "),
    ("// a note of some words\n(nop)", "a comment starts with `;`"),
    ("//note", "a comment starts with `;`"),
    ("(ld r0 1) // set it (to one)", "a comment starts with `;`"),
    ("// it's (a note\n(nop)", "a comment starts with `;`"),
    ("(ld r0 1 // set it\n)", "a comment starts with `;`"),
    ("(nop) // step 1)", "a comment starts with `;`"),
    ("(tst r0 (z? (nop)) // it is zero\n)", "a comment starts with `;`"),
    ("# a note", "a comment starts with `;`"),
    ("(ld r0, 1)", "remove the comma"),
    ("(ld r0,1)", "remove the comma"),
    ("(add r0 , r1 , r2)", "remove the comma"),
    ("(print 1, 2, 3)", "remove the comma"),
    ("(print \"a\", r0)", "remove the comma"),
    ("(print 'a', r0)", "remove the comma"),
    ("(mkbf r0 (1, 2, 3))", "remove the comma"),
    ("(mkbf r0) (bfpush @r0, 1)", "remove the comma"),
    ("(proc f a (ret)) (call f, 1)", "remove the comma"),
    ("(ld $t0 1)", "`r0` to `r15`"),
    ("(ld eax 1)", "`r0` to `r15`"),
    ("(ld r1 [r0])", "(at @r0 0)"),
    ("(ld [r0] 1)", "(at @r0 0)"),
    ("(ld r1 [r0 + 4])", "(at @r0 0)"),
    ("top:\n(nop)", "(:top)"),
];

#[test]
fn each_gets_one_error_with_its_suggestion() {
    let mut report = String::new();
    for (source, suggestion) in HABITS {
        let ran = run_source(&["check"], source);
        let errors = ran.err.lines().filter(|line| line.starts_with("error")).count();
        let is_suggested = ran.err.split("help:").skip(1).any(|help| help.contains(suggestion));
        if ran.status != Some(2) || errors != 1 || !is_suggested {
            report += &format!("{source}\n{}\n", ran.err);
        }
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn a_run_suggests_it_too() {
    run_source(&[], "(mov r0 1)").fails(2, &["main.csn:1:2", "(ld r0 1)"]);
}

#[test]
fn a_program_may_give_those_words_a_meaning() {
    let source = "(macro inc (x) (add x 1)) (macro // (x) (div x 2))
        (sym $t0 r0) (def a,b 7) (sym [r0] r1)
        (ld $t0 a,b) (inc $t0) (// $t0) (ld [r0] $t0) (print [r0])";
    assert_eq!(run_source(&[], source).success(), "4\n");
}
