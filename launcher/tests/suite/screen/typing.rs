//! Typed text, the wheel and the pad: from a replay, and in a real window.

use std::fs;

use super::headless;
use crate::harness::Scratch;

/// Prints a line for an update: PAD_A and PAD_UP as held and hit, the wheel, and the typed text.
const REPORT: &str = "(proc report
    (sc-pad r0 PAD_A) (sc-pad-hit r1 PAD_A) (sc-pad r2 PAD_UP) (sc-pad-hit r3 PAD_UP) (sc-wheel r4)
    (fmt @cout r0 r1 \" \" r2 r3 \" \" r4)
    (loop (sc-char r0 (empty? (print) (ret))) (fmt @cout \" \" r0)))
    (sc-init 200 200)";

#[test]
fn a_replay_holds_them_and_records_them_again() {
    let scratch = Scratch::with_main(format!("{REPORT} (loop (sc-blit) (call report))"));
    scratch.write("keys", include_str!("replays/version-1-pad.replay"));
    let expected = "11 00 0 233 10\n10 00 -3\n10 00 0\n00 11 1\n00 00 0\n00 11 0\n";
    assert_eq!(headless(&scratch, "--replay keys --record-input again").success(), expected);
    assert_eq!(headless(&scratch, "--replay again").success(), expected);
    let again = fs::read_to_string(scratch.path("again")).unwrap();
    assert!(again.contains("\n1 down PAD_A\n1 char 233\n") && again.contains("\n2 wheel -1\n"));
}

#[test]
fn a_bad_line_is_refused() {
    let scratch = Scratch::with_main("(nop)");
    for line in ["char", "char 55296", "char -1", "wheel up", "bind PAD_A PAD_B", "bind Z X"] {
        scratch.write("keys", format!("crsn-replay 1\n1 {line}"));
        headless(&scratch, "--replay keys").fails(2, &["keys:2: expected"]);
    }
}

#[test]
fn only_the_newest_65536_characters_are_kept() {
    let scratch = Scratch::with_main("(sc-init 1 1) (sc-poll) (sc-char r0) (print r0)");
    for (later, first) in [(65535, "65\n"), (65536, "66\n")] {
        scratch.write("keys", format!("crsn-replay 1\n1 char 65\n{}", "1 char 66\n".repeat(later)));
        assert_eq!(headless(&scratch, "--replay keys").success(), first);
    }
}

#[cfg(feature = "window")]
mod in_a_window {
    use super::super::xvfb::Xvfb;
    use super::*;

    /// Does each thing with `xdotool` and checks the update after it. Then replays the whole.
    #[track_caller]
    fn check(layout: &str, steps: &[(&str, &str)]) {
        let x = Xvfb::start();
        let scratch = Scratch::with_main(format!(
            "{REPORT} (loop (ld _ @cin (eof? (halt))) (sc-poll) (sc-poll) (call report))"
        ));
        let mut running = x.run(&scratch, "--record-input keys");
        let mut said = running.answer() + "\n";
        let window = x.window("main.csn");
        x.xdotool(&format!("windowfocus --sync {window} mousemove --window {window} 9 9 key 50"));
        x.must("setxkbmap", layout);
        for (action, expected) in steps {
            x.xdotool(action);
            assert_eq!(running.answer(), *expected, "{layout}: {action}");
            said += &format!("{expected}\n");
        }
        let mut replay = scratch.crsn();
        replay.args(["--headless", "--replay", "keys", "main.csn"]);
        assert_eq!(crate::harness::run(&mut replay, ".".repeat(steps.len() + 1)).success(), said);
    }

    #[test]
    fn text_follows_the_layout() {
        // By keycodes: A, Shift and A, Backspace, Enter, Escape, Tab and Delete.
        check("us", &[("key 38 50+38 22 36 Escape 23 119", "00 00 0 97 65 8 10")]);
        check("ru", &[("key 38 50+38", "00 00 0 1092 1060")]);
        // A dead acute and then E, and AltGr with E.
        check("de", &[("key 21", "00 00 0"), ("key 26 108+26", "00 00 0 233 8364")]);
        // A dead caron and then C, which Latin-1 lacks.
        check("cz", &[("key 50+21 54", "00 00 0 269")]);
    }

    #[test]
    fn the_pad_goes_by_the_places_of_keys() {
        for (layout, [w, z]) in [("us", [119, 122]), ("fr", [122, 119]), ("de", [119, 121])] {
            let up = format!("00 01 0 {w}");
            let jump = format!("01 00 0 {z}");
            check(layout, &[("key 25", &up), ("key 52", &jump), ("keydown 111", "00 11 0")]);
        }
        // The key in the place of W has no name here.
        check("fr -variant bepo", &[("key 25", "00 01 0 233")]);
    }

    #[test]
    fn the_wheel_counts_notches() {
        check("us", &[("click 4 click 4", "00 00 2"), ("click 5 click 6", "00 00 -1")]);
    }

    #[test]
    fn a_held_key_repeats_its_text_but_is_one_press() {
        let x = Xvfb::start();
        let scratch = Scratch::with_main(
            "(sc-init 99 99) (print \"open\")
             (loop
               (sc-blit) (sc-pad-hit r0 PAD_B) (add r1 r0)
               (sc-char _ (nempty? (add r2 1) (cmp r2 4 (eq? (print r1))))))",
        );
        let running = x.run(&scratch, "");
        assert_eq!(running.line(), "open");
        x.xdotool(&format!("windowfocus --sync {} keydown x", x.window("main.csn")));
        assert_eq!(running.line(), "1");
    }
}
