//! Keys in a real window: under each kind of layout, and as the focus comes and goes.

use super::running::Running;
use super::xvfb::Xvfb;
use crate::harness::Scratch;

/// After each character of input, prints each key that is down, and then a period.
const KEY_LISTER: &str = "(sc-init 200 200)
    (loop
      (ld _ @cin) (sc-poll) (ld r0 0)
      (loop (sc-key _ r0 (nz? (fmt @cout r0 \" \"))) (add r0 1) (cmp r0 128 (eq? (break))))
      (print \".\"))";

/// Starts the folder's program, and waits until it answers with nothing held.
fn start(x: &Xvfb, scratch: &Scratch, idle_answer: &str) -> (Running, u32) {
    let mut running = x.run(scratch, "");
    assert_eq!(running.answer(), idle_answer);
    (running, x.window("main.csn"))
}

/// A second window, for the focus to go to.
fn start_other(x: &Xvfb) -> (Running, u32) {
    let scratch = Scratch::with_main("(sc-init 9 9) (sc-title \"other\") (sslp 1000)");
    (x.run(&scratch, ""), x.window("other"))
}

/// Taps keys by their keycodes, and checks what the recording calls them.
#[track_caller]
fn check_layout(x: &Xvfb, layout: &str, keycodes: &str, names: &str) {
    let scratch = Scratch::with_main("(sc-init 200 200) (loop (ld _ @cin) (sc-poll) (print 1))");
    let mut running = x.run(&scratch, "--record-input keys.txt");
    running.answer();
    x.xdotool(&format!("windowfocus --sync {}", x.window("main.csn")));
    // The layout changes after the first key, as it may in the middle of a game.
    x.xdotool("key 65");
    running.answer();
    x.must("setxkbmap", &format!("-option  {layout}"));
    x.xdotool(&format!("key {keycodes}"));
    running.answer();
    let recording = std::fs::read_to_string(scratch.path("keys.txt")).unwrap();
    let keys = |verb| -> Vec<_> {
        recording.lines().filter_map(|line| Some(line.split_once(verb)?.1)).collect()
    };
    let [mut pressed, mut released] = [" down KEY_", " up KEY_"].map(keys);
    assert_eq!(pressed.join(" "), format!("Space {names}"), "{layout}");
    pressed.sort_unstable();
    released.sort_unstable();
    assert_eq!(released, pressed, "{layout}");
}

#[test]
fn a_layout_with_no_latin_letters_reads_as_a_us_one() {
    let x = Xvfb::start();
    for layout in ["us", "ru", "gr", "il", "ara", "th", "ru,us"] {
        let keycodes = "24 25 38 52 58 10 19 20 34 47 48 49 51 59 60 61 111 87 91";
        let names = "Q W A Z M 1 0 Minus BracketL Semicolon Apos Backtick Backslash Comma Period \
                     Slash Up KP1 KPDot";
        check_layout(&x, layout, keycodes, names);
    }
}

#[test]
fn a_latin_layout_keeps_its_letters_and_has_all_digits() {
    let x = Xvfb::start();
    check_layout(&x, "fr", "24 25 38 47 58", "A Z Q M Comma");
    check_layout(&x, "de", "29 52 61 20 47", "Z Y Minus Semicolon");
    check_layout(&x, "us -variant dvorak", "24 25 39", "Apos Comma O");
    for layout in ["fr", "be", "cz", "lt"] {
        check_layout(&x, layout, "10 11 12 13 14 15 16 17 18 19", "1 2 3 4 5 6 7 8 9 0");
    }
}

#[test]
fn the_active_one_of_several_layouts_counts() {
    let x = Xvfb::start();
    // The second layout is active while the right Alt, whose keycode is 108, is held.
    check_layout(&x, "us,fr -option grp:switch", "24 108+24 24", "Q AltR A Q");
    check_layout(&x, "fr,ru -option grp:switch", "24 108+24 24", "A AltR A A");
}

#[test]
fn altgr_and_the_other_keys_that_layouts_change_have_their_names() {
    let x = Xvfb::start();
    for layout in ["us", "de", "fr -variant oss", "us -option compose:ralt"] {
        check_layout(
            &x,
            layout,
            "108 91 63 106 82 191",
            "AltR KPDot KPAsterisk KPSlash KPMinus F13",
        );
    }
    check_layout(&x, "us -option ctrl:nocaps", "66", "CtrlL");
}

#[test]
fn a_tap_lasts_for_one_update_and_has_its_number() {
    let x = Xvfb::start();
    let (mut running, window) = start(&x, &Scratch::with_main(KEY_LISTER), ".");
    x.xdotool(&format!("mousemove --window {window} 9 9"));
    x.xdotool("key 0 a F1 Down apostrophe Return space KP_Add Shift_L Control_L Alt_L Super_L");
    assert_eq!(running.answer(), "0 10 36 51 55 69 77 96 98 100 102 104 .");
    assert_eq!(running.answer(), ".");
}

#[test]
fn keys_work_when_the_named_input_method_is_not_running() {
    let x = Xvfb::start();
    let scratch = Scratch::with_main(format!(
        "(sc-init 9 9) (getenv r0 \"XMODIFIERS\") (print (str @r0)) {KEY_LISTER}"
    ));
    let mut running =
        Running::start(x.crsn(&scratch).env("XMODIFIERS", "@im=ibus").arg("main.csn"));
    assert_eq!(running.line(), "@im=ibus");
    assert_eq!(running.answer(), ".");
    x.xdotool(&format!("windowfocus --sync {} key a", x.window("main.csn")));
    assert_eq!(running.answer(), "10 .");
}

#[test]
fn keys_are_released_when_the_focus_leaves() {
    let x = Xvfb::start();
    let (mut running, window) = start(&x, &Scratch::with_main(KEY_LISTER), ".");
    let (_other, other) = start_other(&x);
    x.xdotool(&format!("windowfocus --sync {window} keydown b"));
    assert_eq!(running.answer(), "11 .");
    x.xdotool(&format!("windowfocus --sync {other}"));
    assert_eq!(running.answer(), ".");
    // The pointer alone does not bring the keyboard back.
    x.xdotool(&format!("mousemove 0 0 mousemove --window {window} 9 9"));
    assert_eq!(running.answer(), ".");
}

#[test]
fn keys_are_as_they_really_are_when_the_focus_returns() {
    let x = Xvfb::start();
    let (mut running, window) = start(&x, &Scratch::with_main(KEY_LISTER), ".");
    let (_other, other) = start_other(&x);
    x.xdotool(&format!("windowfocus --sync {window} keydown a keydown Shift_L"));
    assert_eq!(running.answer(), "10 98 .");
    // While it is stopped, the program hears of all this at once, as after a long frame.
    running.while_stopped(|| {
        x.xdotool(&format!("windowfocus --sync {other} keyup 38 keydown Control_L"));
        x.xdotool(&format!("windowfocus --sync {window}"));
    });
    assert_eq!(running.answer(), "98 100 .");
}

#[test]
fn with_no_window_manager_keys_follow_the_pointer() {
    let x = Xvfb::start();
    let (mut running, window) = start(&x, &Scratch::with_main(KEY_LISTER), ".");
    x.xdotool(&format!("mousemove --window {window} 9 9 keydown a keydown Control_L"));
    assert_eq!(running.answer(), "10 100 .");
    x.xdotool(&format!("mousemove 0 0 keyup 38 mousemove --window {window} 9 9"));
    assert_eq!(running.answer(), "100 .");
}

#[test]
fn a_key_from_before_the_window_opened_is_no_press() {
    let x = Xvfb::start();
    x.xdotool("mousemove 0 0 keydown Control_L");
    let (mut running, window) = start(&x, &Scratch::with_main(KEY_LISTER), ".");
    x.xdotool(&format!("windowfocus --sync {window}"));
    assert_eq!(running.answer(), ".");
    x.xdotool("keyup Control_L keydown Control_L");
    assert_eq!(running.answer(), "100 .");
}
