//! What the layout looks like.

use super::formatted;

#[track_caller]
fn check(input: &str, expected: &str) {
    assert_eq!(formatted(input), expected);
    assert_eq!(formatted(expected), expected);
}

/// The layout is `text`, wherever its lines were broken before.
#[track_caller]
fn check_from_one_line(text: &str) {
    check(&text.split_whitespace().collect::<Vec<_>>().join(" "), text);
    check(&text.split_whitespace().collect::<Vec<_>>().join("\n"), text);
}

#[test]
fn each_form_has_a_line_and_literals_keep_their_spelling() {
    check(
        "( LD\tr0   0XfF_0 )(ld r1 ' ')(print\"a  ;\\x41\"'('  1.)",
        "(LD r0 0XfF_0)\n(ld r1 ' ')\n(print \"a  ;\\x41\" '(' 1.)\n",
    );
    check("", "");
    check("\n\n(nop)\n\n\n\n(nop)\n\n", "(nop)\n\n(nop)\n");
    check("(print   \"a \n  b\"   1)", "(print \"a \n  b\" 1)\n");
}

#[test]
fn outer_parentheses_stay() {
    check("((nop)(halt))", "(\n    (nop)\n    (halt)\n)\n");
    check("( )", "()\n");
    check("; a\n( ; b\n(nop) ; c\n) ; d", "; a\n(         ; b\n    (nop) ; c\n)         ; d\n");
}

#[test]
fn one_short_branch_shares_its_instructions_line() {
    check_from_one_line("(cmp r0 1 (eq? (print) (halt)))\n");
    check_from_one_line("(cmp r0 1\n    (eq?\n        (nop)\n        (nop)\n        (nop)))\n");
    check_from_one_line(
        "\
(cmp r0 3
    (eq? (ld r1 1))
    (else? (cmp r0 2
        (eq? (ld r1 2))
        (else? (tst r0 (z? (halt)))))))
",
    );
}

#[test]
fn bodies_are_indented_and_definitions_set_apart() {
    check_from_one_line(
        "\
(nop)

(macro twice (a b)
    (add a b))

(proc f/2 x
    (loop
        (twice x 1)
        (break.z))
    (ret))

(nop)
",
    );
    check(
        "(nop)\n;; out: 1\n; about f\n(proc f (ret))",
        "(nop)\n;; out: 1\n\n; about f\n(proc f\n    (ret))\n",
    );
}

#[test]
fn a_label_indents_what_jumps_back_to_it() {
    check_from_one_line(
        "\
(:row)
    (:cell)
        (j.z :skip)
        (:skip)
        (tst r0 (nz? (j :cell)))
    (j.nz :row)
(:ping)
    (nop)
(:pong)
    (j.z :ping)
    (j :pong)

(proc f
    (:row)
        (j :row))
",
    );
}

#[test]
fn tables_keep_their_rows_and_long_lines_wrap() {
    check("(mkbf r0 (0 1\n1   0))", "(mkbf r0\n    (0 1\n     1 0))\n");
    let word = format!("\"{}\"", "x".repeat(40));
    check(
        &format!("(print {word} {word} {word})"),
        &format!("(print {word} {word}\n    {word})\n"),
    );
    check(
        &format!("(print {word}\n{word} {word})"),
        &format!("(print {word}\n    {word} {word})\n"),
    );
}

#[test]
fn remarks_line_up_and_stay_with_their_code() {
    check(
        "(nop);a  \n(print \"🥐\")   ; b\n\n(nop)  ; c",
        "(nop)        ;a\n(print \"🥐\") ; b\n\n(nop) ; c\n",
    );
    check("(proc f ; a\n(ret) ; b\n) ; c", "(proc f    ; a\n    (ret)) ; b\n\n; c\n");
    check("(proc f\n(ret)\n; last\n)", "(proc f\n    (ret)\n    ; last\n)\n");
    check("(ld r0 ; a\n1)", "(ld r0 ; a\n    1)\n");
}

#[test]
fn a_tests_expectations_stay_as_they_are() {
    check(
        "#!/bin/crsn \n(loop\n;; out: a \n; b\n(nop))",
        "#!/bin/crsn \n(loop\n;; out: a \n    ; b\n    (nop))\n",
    );
    check("    ;; out: not expected\n    ;; heading", " ;; out: not expected\n;; heading\n");
}

#[test]
fn the_manual_shows_the_layout_as_it_is() {
    let page = std::fs::read_to_string(crate::harness::repository("docs/tools.md")).unwrap();
    let shown = page.split("```crsn\n").nth(1).unwrap().split("```").next().unwrap();
    check(shown, shown);
}

#[test]
fn a_for_has_a_body_and_is_no_definition() {
    check_from_one_line("(nop)\n(for (i 0 9)\n    (add (at @r0 i) 1))\n(nop)\n");
}

#[test]
fn a_macros_body_keeps_its_lines() {
    check(
        "(ui.each (x items)\n(print x)\n(cmp x 1 (eq? (break)) (lt? (nop))))",
        "(ui.each (x items)\n    (print x)\n    \
         (cmp x 1\n        (eq? (break))\n        (lt? (nop))))\n",
    );
    check("(twice (print 1) (print 2))", "(twice (print 1) (print 2))\n");
    check("(say\n(hex r0))", "(say (hex r0))\n");
}

#[test]
fn a_parameter_that_stands_for_forms_keeps_its_line() {
    let text = "(macro m (test body...)\n    test\n    (loop\n        body...\n        (nop)))\n";
    check(text, text);
    check("(proc f\na\n(ret))", "(proc f a\n    (ret))\n");
}
