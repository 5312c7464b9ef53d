//! Keys, the cursor and colours, in a real pseudo-terminal.

use std::process::Command;

use crsn::extension::{Extension, Form, Opcode};
use crsn::{Assembler, Machine, Registry, Settings, Source};
use rustix::process::Signal;

use crate::harness::{ENGINES, Scratch};
use crate::pty::Pty;

const CHANGE_EVERYTHING: &str = r#"(tm-raw 1) (tm-cursor 0) (tm-color #ff8000) (print "changed")"#;
const RESET_COLOR_AND_SHOW_CURSOR: &str = "\x1b[0m\x1b[?25h";

fn start(options: &[&str], source: &str) -> (Scratch, Pty) {
    let scratch = Scratch::with_main(source);
    let pty = Pty::spawn(scratch.crsn().args(options).arg("main.csn"));
    (scratch, pty)
}

/// Waits for the end, and gives the rest of the output.
#[track_caller]
fn ends_with(pty: &mut Pty, status: i32) -> String {
    let (ended, rest) = pty.finish();
    assert_eq!(ended, Some(status), "{rest:?}");
    assert!(pty.is_restored(), "the terminal's mode is not put back");
    rest
}

#[test]
fn keys_arrive_without_enter_or_echo() {
    let keys = [
        ("é", "'é'"),
        ("\r", "TM_ENTER"),
        ("\t", "TM_TAB"),
        ("\x7f", "TM_BACKSPACE"),
        ("\x1b", "TM_ESC"),
        ("\x1bé", "(=or TM_ALT 'é')"),
        ("\x1b\x7f", "(=or TM_ALT TM_BACKSPACE)"),
        ("\x1b\r", "(=or TM_ALT TM_ENTER)"),
        ("\x1b[", "(=or TM_ALT '[')"),
        ("\x1b[A", "TM_UP"),
        ("\x1b[B", "TM_DOWN"),
        ("\x1bOC", "TM_RIGHT"),
        ("\x1b[1;5D", "(=or TM_CTRL TM_LEFT)"),
        ("\x1b[200~\x1b[6~", "TM_PAGE_DOWN"),
        ("\x1bOP", "TM_F1"),
        ("\x1b[24~", "TM_F12"),
        ("\x1a", "(=or TM_CTRL 'z')"),
        ("\x13", "(=or TM_CTRL 's')"),
    ];
    let checks = keys
        .map(|(_, key)| format!(r#"(tm-key r0) (sub r0 {key}) (print "off by " r0)"#))
        .join("\n");
    for engine in ENGINES {
        let (_scratch, mut pty) = start(engine, &format!("(tm-raw 1) (print \"ready\") {checks}"));
        pty.expect("ready\r\n");
        for (typed, key) in keys {
            pty.send(typed);
            assert_eq!(pty.expect("\r\n"), "off by 0", "{key}");
        }
        assert_eq!(ends_with(&mut pty, 0), "");
    }
}

#[test]
fn a_key_needs_no_raw_mode_and_lines_work_after_it() {
    let source = r#"(fmt @cout "key?") (tm-key r0) (fmt @cout "line?")
        (mkbf r1) (rdline @r1) (print (char r0) (str @r1))"#;
    let (_scratch, mut pty) = start(&[], source);
    pty.expect("key?");
    pty.send("a");
    assert_eq!(pty.expect("line?"), "");
    pty.send("bx\x7fc\r");
    assert_eq!(ends_with(&mut pty, 0), "bx\x08 \x08c\r\nabc\r\n");
}

#[test]
fn keys_and_cin_lose_nothing_to_each_other() {
    let source = r#"(ld r0 @cin) (tm-key r1) (tm-key r2) (tm-raw 1) (print "raw")
        (tm-key r3) (ld r4 @cin) (tm-key r5) (sub r5 TM_UP)
        (print (char r0) (char r1) r2 (char r3) (char r4) r5)"#;
    let (_scratch, mut pty) = start(&[], source);
    pty.send("ab\r");
    pty.expect("raw\r\n");
    pty.send("cd\x1b[A");
    assert_eq!(ends_with(&mut pty, 0), "ab10cd0\r\n");
}

#[test]
fn waiting_for_a_key_can_be_limited() {
    let source = r#"(ld r0 9)
        (tm-key r0 50 (empty? (time r1) (cmp r1 50_000 (ge? (print "gave up with " r0)))))
        (tm-key r0 -1 (empty? (tm-raw 1) (fmt @cout "polling")))
        (loop (tm-ready) (break.nempty)) (tm-ready (nempty? (tm-key r0 0) (print (char r0))))
        (tm-key r0 1_000_000 (nempty? (print (char r0))))"#;
    for options in [&[][..], &["--headless"]] {
        let (_scratch, mut pty) = start(options, source);
        assert_eq!(pty.expect("polling"), "gave up with 0\r\n");
        pty.send("x");
        assert_eq!(pty.expect("\r\n"), "x");
        pty.send("y");
        assert_eq!(ends_with(&mut pty, 0), "y\r\n");
    }
}

#[test]
fn drawing_emits_the_usual_sequences() {
    let source = r#"(tm-clear) (tm-move 4 2) (tm-move -1 0x7fff_ffff)
        (tm-color #010203 #ff0a0b0c) (tm-size r0 r1)
        (print r0 "x" r1) (tm-color) (tm-cursor 1)"#;
    let (scratch, mut pty) = start(&[], source);
    let moves = "\x1b[2J\x1b[1;1H\x1b[3;5H\x1b[9999;1H";
    let size = format!("{}x{}\r\n", Pty::COLUMNS, Pty::ROWS);
    let colors = "\x1b[38;2;1;2;3m\x1b[48;2;10;11;12m";
    assert_eq!(ends_with(&mut pty, 0), format!("{moves}{colors}{size}\x1b[0m\x1b[?25h\x1b[0m"));

    let mut pty = Pty::spawn(scratch.crsn().env("NO_COLOR", "1").arg("main.csn"));
    assert_eq!(ends_with(&mut pty, 0), format!("{moves}{size}\x1b[?25h"));
}

#[test]
fn the_terminal_is_put_back_however_the_program_ends() {
    type Stopper = fn(&mut Pty);
    let ctrl_c: Stopper = |pty| pty.send("\x03");
    let terminate: Stopper = |pty| pty.signal(Signal::TERM);
    let hang_up: Stopper = |pty| pty.signal(Signal::HUP);
    let quit: Stopper = |pty| pty.signal(Signal::QUIT);
    let key: Stopper = |pty| pty.send("k");
    let endings = [
        ("(tm-key _)", key, 0),
        ("(tm-key _) (halt 3)", key, 3),
        ("(tm-key _) (fault burnt)", key, 1),
        ("(tm-key _)", ctrl_c, 130),
        ("(loop)", ctrl_c, 130),
        ("(sslp 1000)", ctrl_c, 130),
        ("(tm-key _)", terminate, 143),
        ("(tm-raw 2) (loop)", terminate, 143),
        ("(loop (tm-key _))", hang_up, 129),
        ("(loop)", quit, 131),
    ];
    for engine in ENGINES {
        for (ending, stop, status) in endings {
            let (_scratch, mut pty) = start(engine, &format!("{CHANGE_EVERYTHING} {ending}"));
            pty.expect("changed\r\n");
            pty.expect_raw_mode();
            stop(&mut pty);
            let rest = ends_with(&mut pty, status);
            assert!(rest.starts_with(RESET_COLOR_AND_SHOW_CURSOR), "{engine:?} {ending}: {rest:?}");
        }
    }
}

/// No instruction of the binary panics, so this runs itself again as a host with one that does.
#[test]
fn the_terminal_is_put_back_after_a_panic() {
    const IS_HOST: &str = "CRSN_TEST_PANICKING_HOST";
    const OPCODES: &[Opcode] =
        &[Opcode::new("bug", &[Form::new(&[])], |b| b.call(|_, _| panic!("a bug")))];
    if std::env::var_os(IS_HOST).is_some() {
        let registry =
            Registry::new([crsn_stdio::extension(), Extension::new("buggy").opcodes(OPCODES)])
                .unwrap();
        let program = Assembler::new(&registry)
            .assemble(Source::new("", format!("{CHANGE_EVERYTHING} (bug)")))
            .unwrap();
        let mut machine = Machine::new(program, Settings::default());
        crsn_stdio::connect_to_process(machine.context());
        unreachable!("{:?}", machine.run());
    }
    let mut host = Command::new(std::env::current_exe().unwrap());
    host.args(["--no-capture", "the_terminal_is_put_back_after_a_panic"]).env(IS_HOST, "1");
    let mut pty = Pty::spawn(&host);
    pty.expect("a bug");
    assert!(ends_with(&mut pty, 101).contains(RESET_COLOR_AND_SHOW_CURSOR));
}

#[test]
fn in_mode_2_ctrl_c_is_a_key() {
    let source = r#"(tm-raw 2) (print "two") (tm-key r0) (sub r0 (=or TM_CTRL 'c'))
        (tm-raw r1 1) (print r0 r1) (loop)"#;
    let (_scratch, mut pty) = start(&[], source);
    pty.expect("two\r\n");
    pty.send("\x03");
    pty.expect("02\r\n");
    pty.send("\x03");
    ends_with(&mut pty, 130);
}

#[test]
fn a_password_shows_as_stars_and_leaves_the_mode_as_it_was() {
    let source = r#"(include "std/prompt") (mkbf r0 "Word:") (call password r0)
        (tm-raw r1 0) (print (str @res0) r1)"#;
    let (_scratch, mut pty) = start(&[], source);
    pty.expect("Word: ");
    pty.send("\x7f\r");
    assert_eq!(pty.expect("Word: "), "\r\n");
    pty.send("ax");
    assert_eq!(pty.expect("**"), "");
    pty.send("\x7f");
    assert_eq!(pty.expect("\x08 \x08"), "");
    pty.send("\x1b[Aé\r");
    assert_eq!(ends_with(&mut pty, 0), "*\r\naé0\r\n");

    let (_scratch, mut pty) = start(&[], source);
    pty.expect("Word: ");
    pty.send("a\x04");
    assert!(ends_with(&mut pty, 1).contains("the input ended"));
}
