//! The window among other programs: on unusual X servers, moved about, and taken away.

use std::fs;

use super::pictures::{Picture, animation};
use super::running::eventually;
use super::xvfb::Xvfb;
use crate::harness::{ENGINES, Scratch, run};

const RED: &str = "(sc-init 99 99) (sc-erase #ff0000)";

fn is_red(shown: &Picture) -> bool {
    shown.at(50, 50) == 0xff0000
}

#[test]
fn a_desktop_of_16_or_30_bits_shows_true_colours() {
    for screen in ["-screen 0 640x480x16", "-screen 0 640x480x30"] {
        let x = Xvfb::start_with(screen);
        let scratch = Scratch::with_main(format!("{RED} (loop (sc-blit))"));
        let mut running = x.run(&scratch, "");
        let window = x.window("main.csn");
        x.expect(window, is_red);
        x.close(window);
        assert_eq!(running.status(), Some(0), "{screen}");
    }
}

#[test]
fn a_window_that_cannot_open_is_a_fault() {
    let scratch = Scratch::with_main(RED);
    for (screen, reason) in [
        ("-screen 0 640x480x16 -extension Composite", "display of 16 bits"),
        ("-screen 0 640x480x8 -extension Composite", "display of 8 bits"),
    ] {
        let x = Xvfb::start_with(screen);
        run(x.crsn(&scratch).arg("main.csn"), "").fails(1, &[reason, "--headless"]);
    }
}

/// Takes the window away from programs that are busy in each way, and checks that nothing is lost.
fn check_orderly_end(take_away: impl Fn(&mut Xvfb, u32)) {
    for rest in [
        "(loop (add r1 1) (sc-wr 0 0 r1) (sc-blit 0))",
        "(loop (add r1 1) (sc-title r1) (sc-blit))",
        "(loop (add r1 1))",
        "(sslp 1000)",
        "(ld _ @cin)",
    ] {
        let mut x = Xvfb::start();
        let scratch = Scratch::with_main(format!(
            "(open r0 \"log\" FILE_WRITE) (fmt @r0 \"hi\")
             {RED} (sc-blit) (print \"open\") (ld _ @cin) {rest} (fault)"
        ));
        let mut running = x.run(&scratch, "--screenshot s.png --record r.gif");
        assert_eq!(running.line(), "open");
        let window = x.window("main.csn");
        running.nudge();
        take_away(&mut x, window);
        assert_eq!(running.status(), Some(0), "{rest}");
        assert_eq!(fs::read_to_string(scratch.path("log")).unwrap(), "hi");
        assert!(is_red(&Picture::png(scratch.path("s.png"))));
        assert!(is_red(&animation(scratch.path("r.gif"))[0].0));
    }
}

#[test]
fn a_destroyed_window_ends_the_program_in_good_order() {
    check_orderly_end(|x, window| x.xdotool(&format!("windowclose {window}")));
}

#[test]
fn a_cut_connection_ends_the_program_in_good_order() {
    check_orderly_end(|x, window| x.xdotool(&format!("windowkill {window}")));
}

#[test]
fn the_end_of_the_server_ends_the_program_in_good_order() {
    check_orderly_end(|x, _| x.stop());
}

#[test]
fn a_program_that_never_asks_for_a_frame_is_shown_and_can_be_closed() {
    let x = Xvfb::start();
    for rest in ["(loop (sc-key _ KEY_Q (nz? (halt))))", "(loop (add r0 1))", "(loop (sc-poll))"] {
        let scratch = Scratch::with_main(format!("{RED} {rest} (fault)"));
        let engines = ENGINES.iter().map(|engine| engine.join(" "));
        for options in engines.chain(["--stats".into(), "--record-input keys.txt".into()]) {
            let mut running = x.run(&scratch, &options);
            let window = x.window("main.csn");
            x.expect(window, is_red);
            x.close(window);
            assert_eq!(running.status(), Some(0), "{rest} {options}");
        }
    }
}

/// Waits for the window with this title to be at a place.
#[track_caller]
fn expect_place(x: &Xvfb, title: &str, place: [i32; 2]) {
    let window = x.window(title);
    eventually("the window's place", || (x.place(window) == place).then_some(()));
}

/// Moves a window as a person would, and gives its new place.
fn drag(x: &Xvfb, window: u32) -> [i32; 2] {
    x.xdotool(&format!("windowmove {window} 40 70"));
    eventually("the move", || Some(x.place(window)).filter(|&[left, top]| left < 99 && top < 150))
}

#[test]
fn watch_keeps_the_window_where_it_was_put() {
    for has_frames in [false, true] {
        let x = Xvfb::start();
        let _manager = has_frames.then(|| x.window_manager());
        let source = |title, side| {
            format!("(sc-init {side} {side}) (sc-title \"{title}\") (loop (sc-blit))")
        };
        let scratch = Scratch::with_main(source("first", 99));
        let _running = x.run(&scratch, "--watch");
        let place = drag(&x, x.window("first"));
        for (title, side) in [("second", 99), ("and-third", 99), ("the-larger-one", 200)] {
            scratch.write("main.csn", source(title, side));
            expect_place(&x, title, place);
        }
    }
}

#[test]
fn a_second_init_keeps_the_place_that_the_person_chose() {
    let x = Xvfb::start();
    let scratch = Scratch::with_main(
        "(sc-init 10 10) (sc-init 200 100) (sc-title \"small\") (ld _ @cin)
         (sc-init 300 200) (sc-title \"large\") (ld _ @cin)
         (sc-init 790 200) (sc-title \"wide\") (ld _ @cin)",
    );
    let mut running = x.run(&scratch, "");
    expect_place(&x, "small", [300, 250]);
    drag(&x, x.window("small"));
    running.nudge();
    expect_place(&x, "large", [40, 70]);
    running.nudge();
    expect_place(&x, "wide", [10, 70]);
}
