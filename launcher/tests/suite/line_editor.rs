//! Answering the questions of `std/prompt`, in a real pseudo-terminal.

use crate::harness::{ENGINES, Scratch};
use crate::pty::Pty;

const UP: &str = "\x1b[A";
const DOWN: &str = "\x1b[B";
const LEFT: &str = "\x1b[D";
const HOME: &str = "\x1b[H";
const DELETE: &str = "\x1b[3~";
const F1: &str = "\x1bOP";

/// F1 and Ctrl-A are bound, and so is a letter, which has to stay one that can be typed.
const PARROT: &str = r#"(include "std/prompt")
    (proc help (add g0 1) (print "help " g0) (ret))
    (call on-key TM_F1 &help) (call on-key (=or TM_CTRL 'a') &help) (call on-key 'x' &help)
    (mkbf r0 "Say:")
    (loop (call ask r0) (print "<" (str @res0) ">"))"#;

fn start(options: &[&str], source: &str) -> (Scratch, Pty) {
    let scratch = Scratch::with_main(source);
    let pty = Pty::spawn(scratch.crsn().args(options).arg("main.csn"));
    (scratch, pty)
}

fn answer(pty: &mut Pty, keys: &str) -> String {
    pty.expect("Say: ");
    pty.send(format!("{keys}\r"));
    pty.expect("<");
    pty.expect(">")
}

#[test]
fn an_answer_can_be_edited() {
    for engine in ENGINES {
        let (_scratch, mut pty) = start(engine, PARROT);
        for (keys, expected) in [
            (format!("bn{LEFT}u"), "bun"),
            (format!("xrye{HOME}{DELETE}\x05s"), "ryes"),
            ("one two\x17three".into(), "one three"),
            ("all of it\x15no".into(), "no"),
            ("one two\x1bb\x0bfour".into(), "one four"),
            (format!("e\u{301}🥐日{LEFT}\x7f\x7f"), "日"),
            ("a".repeat(250) + HOME + "b", &format!("b{}", "a".repeat(250))),
        ] {
            assert_eq!(answer(&mut pty, &keys), expected, "{keys:?}");
        }
    }
}

#[test]
fn the_arrows_go_through_earlier_answers() {
    let (_scratch, mut pty) = start(&[], PARROT);
    answer(&mut pty, "one");
    answer(&mut pty, "two");
    assert_eq!(answer(&mut pty, UP), "two");
    assert_eq!(answer(&mut pty, &format!("{UP}{UP}{UP}!")), "one!");
    assert_eq!(answer(&mut pty, &format!("draft{UP}{UP}{DOWN}{DOWN}{DOWN}")), "draft");
}

#[test]
fn a_password_is_not_in_the_history() {
    let source = r#"(include "std/prompt") (mkbf r0 "Say:")
        (call ask r0) (print "<>") (call password r0) (print "<" (str @res0) ">")
        (call ask r0) (print "<" (str @res0) ">")"#;
    let (_scratch, mut pty) = start(&[], source);
    answer(&mut pty, "open");
    assert_eq!(answer(&mut pty, &format!("{UP}secret")), "secret");
    assert_eq!(answer(&mut pty, UP), "open");
}

#[test]
fn a_bound_key_runs_its_routine_and_the_answer_goes_on() {
    for engine in ENGINES {
        let (_scratch, mut pty) = start(engine, PARROT);
        pty.expect("Say: ");
        pty.send(format!("bx{LEFT}{F1}\x01"));
        pty.expect("help 1\r\n");
        pty.expect("help 2\r\n");
        assert_eq!(answer(&mut pty, "o"), "box");
    }
}

#[test]
fn a_bound_key_may_ask_a_question_of_its_own() {
    let source = r#"(include "std/prompt")
        (proc aside (mkbf r0 "Aside:") (call ask r0) (print "{" (str @res0) "}") (ret))
        (call on-key TM_F1 &aside) (mkbf r0 "Say:") (call ask r0) (print "<" (str @res0) ">")"#;
    let (_scratch, mut pty) = start(&[], source);
    pty.expect("Say: ");
    pty.send(format!("out{F1}inner\r"));
    pty.expect("{inner}");
    assert_eq!(answer(&mut pty, "er"), "outer");
}

#[test]
fn ctrl_c_and_ctrl_d_end_it_and_the_terminal_is_put_back() {
    for (keys, status) in [("abc\x03", 130), ("a\x7f\x04", 1)] {
        let (_scratch, mut pty) = start(&[], PARROT);
        pty.expect("Say: ");
        pty.send(keys);
        assert_eq!(pty.finish().0, Some(status));
        assert!(pty.is_restored());
    }
}
