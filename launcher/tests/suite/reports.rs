//! What errors and faults look like.

use crate::harness::{ENGINES, run_source};

#[test]
fn an_error_shows_its_line_and_a_near_miss() {
    let ran = run_source(&[], "(sym counter r0)\n(print \"é\") (add countr 1)");
    let expected = "\
error: unknown name `countr`
 --> main.csn:2:18
  |
2 | (print \"é\") (add countr 1)
  |                  ^^^^^^
  |
  = help: did you mean `counter`?

";
    assert_eq!((ran.status, ran.err.as_str(), ran.out.as_str()), (Some(2), expected, ""));
}

#[test]
fn every_kind_of_name_gets_a_suggestion() {
    let source = "(pirnt 1) (:again) (j :agian) (proc bake (ret)) (call bkae) (j.eqq :again) \
        (ld r0 pi) (print (flaot 1)) (call bake 1)";
    run_source(&[], source).fails(
        2,
        &["`print`?", "`again`?", "`bake`?", "`eq`?", "`PI`?", "`float`?", "there is `bake/0`"],
    );
}

#[test]
fn twenty_errors_are_shown() {
    let errors = |count| run_source(&[], "(knead)\n".repeat(count)).err;
    for (count, has_more) in [(20, false), (21, true), (100_000, true)] {
        assert_eq!(errors(count).matches("error:").count(), 20);
        assert_eq!(errors(count).contains("There are more"), has_more);
    }
}

#[test]
fn a_huge_line_or_word_is_cut_short() {
    let ran = run_source(
        &[],
        format!(
            "{}({}){}",
            "(nop) ".repeat(100_000),
            "é".repeat(100_000),
            "(nop) ".repeat(100_000)
        ),
    );
    ran.fails(2, &["main.csn:1:600002"]);
    assert!(ran.err.len() < 1500, "{}", ran.err);
}

#[test]
fn a_fault_shows_the_call_stack_and_shortens_a_long_one() {
    let source = "(proc down n\n(tst n (z? (bfrd r0 @n 0)))\n(sub n 1)\n(call down n)\n(ret))\n\
        (call down 5000)";
    let down = "  down/1 at main.csn:4:1\n";
    let expected = format!(
        "fault: 0 is not the handle of an object\n --> main.csn:2:12\n  |\n\
         2 | (tst n (z? (bfrd r0 @n 0)))\n  |            ^^^^^^^^^^^^^^\n\
         call stack, innermost first:\n  down/1 at main.csn:2:12\n\
         {}  … 4987 more frames …\n{}  <root> at main.csn:6:1\n",
        down.repeat(9),
        down.repeat(4),
    );
    for engine in ENGINES {
        let ran = run_source(engine, source);
        assert_eq!((ran.status, &ran.err), (Some(1), &expected), "{engine:?}");
    }
}

#[test]
fn source_is_read_as_people_save_it() {
    let clean = "; é\n(ld r0 2)\n(print \"crème \" r0)\n(fault)\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{clean}").replace('\n', "\r\n").encode_utf16().flat_map(bytes).collect()
    };
    let variants: [Vec<u8>; 7] = [
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r").into(),
        clean.replace("r0 2", "R0\u{a0}2").replace("ld ", "LD\t").into(),
        clean.trim_end().into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        [b"; \xe9", &clean.as_bytes()[4..]].concat(),
    ];
    for source in variants {
        let ran = run_source(&[], source);
        ran.fails(1, &["main.csn:4:1"]);
        assert_eq!(ran.out, "crème 2\n");
    }
    run_source(&[], b"(print \"cr\xe8me\")").fails(2, &["main.csn:1:11", "not UTF-8"]);
    run_source(&[], clean.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .fails(2, &["UTF-16"]);
    run_source(&[], "(print “hi”) (ld r0 ‘a’)").fails(2, &["curly"]);
}

/// The lines that `crsn check` reports errors at.
fn blamed_lines(source: &str) -> Vec<usize> {
    let ran = run_source(&["check"], source);
    let places = ran.err.lines().filter_map(|line| line.trim().strip_prefix("--> main.csn:"));
    places.map(|place| place.split(':').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn a_missing_quote_is_blamed_on_its_own_line() {
    for (source, lines) in [
        ("(print \"a)\n(print \"b\")", &[1][..]),
        ("(print \"a) ; note\n(nop)\n(print \" b\")\n(oops)", &[1, 4]),
        ("(print \"two\nlines\")\n(print \"a)\n(print \"b\" ';')", &[3]),
        ("(print a\")\n(print \"b\")", &[1]),
        ("(loop\n    (print \"ok\")\n    (print \"a)\n    (break))", &[3]),
        ("(print \"two\nlines\")", &[]),
    ] {
        assert_eq!(blamed_lines(source), lines, "{source}");
    }
}

#[test]
fn an_unbalanced_parenthesis_is_found_by_the_indentation_and_hides_no_other_error() {
    for (source, lines) in [
        ("(loop\n    (print 1\n    (break))", &[2][..]),
        ("(loop\n    (print 1\n    (break))\n(oops)", &[2, 4]),
        ("(loop\n    (print 1))\n    (break))\n(oops)", &[2, 4]),
        ("(loop\n    print 1)\n    (break))", &[2]),
        ("(oops)\n(print 1))\n(oops)", &[1, 2, 3]),
        ("(proc f\n\t(ret)\n(proc g\n\t(oops)\n\t(ret))", &[1, 4]),
        ("(proc f\n(:top)\n    (cmp r0 1\n        (eq? (ret)\n        (ne? (j :top))))", &[4]),
        ("(cmp r0 1)\n    (eq? (halt)))\n(nop)", &[1]),
        ("(\n(proc f\n(tst r0\n(z? (ret)))\n(ret))\n(print 1\n(oops)\n)", &[6, 7]),
        ("(\n(print 1))\n(print 2)\n)", &[2]),
        ("(loop\n(print 1)\n        (break))\n    (nop)", &[]),
    ] {
        assert_eq!(blamed_lines(source), lines, "{source}");
    }
}

#[test]
fn a_chain_of_definitions_from_below_may_be_31_long() {
    let chain = |length: usize| {
        let links: String = (1..length).map(|n| format!("(def N{n} N{})", n + 1)).collect();
        run_source(&[], format!("(print N1) {links} (def N{length} 7)"))
    };
    assert_eq!(chain(31).success(), "7\n");
    chain(32).fails(2, &["unknown name `N1`"]);
}
