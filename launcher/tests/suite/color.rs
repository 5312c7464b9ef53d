//! `--color`.

use crate::harness::{Scratch, run};
use crate::pty::Pty;

const COLORFUL: &str = r#"(tm-color #010203) (log warn "hot") (tm-color) (fault "burnt")"#;
const ESCAPE: char = '\x1b';

#[test]
fn always_colours_a_pipe_even_under_no_color() {
    let scratch = Scratch::with_main(COLORFUL);
    let plain = run(scratch.crsn().arg("main.csn"), "");
    assert!(plain.out.is_empty() && !plain.err.contains(ESCAPE), "{plain:?}");

    let ran = run(scratch.crsn().env("NO_COLOR", "1").args(["--color=always", "main.csn"]), "");
    assert_eq!(ran.out, "\x1b[38;2;1;2;3m\x1b[0m");
    let (logged, fault) = ran.err.split_once('\n').unwrap();
    assert_eq!(logged, "\x1b[33mwarn: hot\x1b[39m");
    assert!(fault.contains(ESCAPE) && fault.contains("burnt"), "{fault:?}");
}

#[test]
fn never_keeps_a_terminal_plain() {
    let scratch = Scratch::with_main(COLORFUL);
    for (choice, has_colours) in [("auto", true), ("never", false)] {
        let (_, shown) = Pty::spawn(scratch.crsn().args(["--color", choice, "main.csn"])).finish();
        assert_eq!(shown.contains(ESCAPE), has_colours, "{shown:?}");
    }
}

#[test]
fn it_rules_the_tools_and_the_parser_too() {
    let scratch = Scratch::with_main("(oops)");
    for arguments in [
        &["check", "--color=always", "main.csn"][..],
        &["--color", "always", "check", "main.csn"],
        &["--color=always", "--oops"],
    ] {
        let ran = run(scratch.crsn().args(arguments), "");
        ran.fails(2, &["oops", "\x1b["]);
    }
    run(scratch.crsn().args(["--color=pink", "main.csn"]), "").fails(2, &["always"]);
}
