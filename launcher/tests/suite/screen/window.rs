//! A real window.

use super::headless;
use super::pictures::{Picture, animation};
use super::xvfb::Xvfb;
use crate::harness::{ENGINES, Scratch};

#[test]
fn keys_and_the_mouse_draw_on_every_engine() {
    let x = Xvfb::start();
    let scratch = Scratch::with_main(
        "(sc-init 120 80) (sc-opt SCREEN_UPSCALE 4)
         (loop
           (sc-key _ KEY_Escape (nz? (sc-erase #ff0000)) (else? (sc-erase #0000ff)))
           (sc-mbtn r2 MBTN_RIGHT)
           (mul r2 #ff0000) (or r2 #00ff00)
           (sc-mouse r0 r1 (nov? (sc-wr r0 r1 r2)))
           (sc-blit))",
    );
    for engine in ENGINES {
        let mut running = x.run(&scratch, &format!("--scale 3 {}", engine.join(" ")));
        let window = x.window("main.csn");
        x.xdotool(&format!("mousemove --window {window} 130 65"));
        x.expect(window, |shown| {
            shown.size() == (360, 240) && shown.at(120, 60) == 0xff00 && shown.count(0xff00) == 144
        });
        x.xdotool("keydown Escape mousedown 3");
        x.expect(window, |shown| shown.at(0, 0) == 0xff0000 && shown.at(131, 71) == 0xffff00);
        x.xdotool("keyup Escape mouseup 3 mousemove 0 0");
        x.expect(window, |shown| shown.count(0x0000ff) == 360 * 240);
        x.close(window);
        assert_eq!(running.status(), Some(0));
    }
}

#[test]
fn a_click_between_two_updates_lasts_for_one() {
    let source = "(sc-init 9 9) (sc-init 200 200)
        (loop
          (ld _ @cin) (sc-poll)
          (sc-mbtn r0 MBTN_LEFT) (sc-mbtn r1 MBTN_RIGHT) (sc-mbtn r2 MBTN_MIDDLE)
          (print r0 r1 r2))";
    let x = Xvfb::start();
    let scratch = Scratch::with_main(source);
    let mut running = x.run(&scratch, "");
    running.nudge();
    assert_eq!(running.line(), "000");
    x.xdotool(&format!("mousemove --window {} 9 9", x.window("main.csn")));
    // Button 4 is the wheel.
    for (button, expected) in [(1, "100"), (3, "010"), (2, "001"), (4, "000"), (1, "100")] {
        x.xdotool(&format!("click {button}"));
        for line in [expected, "000"] {
            running.nudge();
            assert_eq!(running.line(), line, "button {button}");
        }
    }
}

#[test]
fn a_waiting_program_shows_its_drawing_and_can_be_closed() {
    let x = Xvfb::start();
    for (wait, options) in [
        ("(sslp 1000)", ""),
        ("(ld _ @cin)", ""),
        ("(loop (mslp 1))", ""),
        ("(loop)", "-C 1kHz"),
        ("(loop)", "-C 1kHz --record-input keys.txt"),
        ("(loop (sc-wr 0 0 #123456))", ""),
        ("(sslp 1000)", "--record-input keys.txt"),
        ("(ld _ @cin)", "--record-input keys.txt"),
    ] {
        let scratch = Scratch::with_main(format!(
            "(sc-init 50 50) (sc-blit) (sc-erase #123456) {wait} (fault)"
        ));
        let mut running = x.run(&scratch, options);
        let window = x.window("main.csn");
        x.expect(window, |shown| shown.count(0x123456) == 2500);
        x.close(window);
        assert_eq!(running.status(), Some(0), "{wait} {options}");
    }
}

#[test]
fn an_uncovered_window_shows_its_latest_frame_again() {
    let source = "(sc-init 50 50) (sc-opt SCREEN_AUTO_BLIT 0)
        (sc-erase 1) (sc-blit) (sc-erase 2) (sslp 1000)";
    let x = Xvfb::start();
    let scratch = Scratch::with_main(source);
    let _running = x.run(&scratch, "");
    let window = x.window("main.csn");
    x.expect(window, |shown| shown.count(1) == 2500);
    x.xdotool(&format!("windowunmap --sync {window} windowmap --sync {window}"));
    x.expect(window, |shown| shown.count(1) == 2500);
}

#[test]
fn a_resized_window_keeps_its_title() {
    let source = "(sc-init 50 50) (sc-title \"level\" (char 0) 2) (ld _ @cin)
        (sc-init 70 30) (sc-erase 9) (print \"resized\") (ld _ @cin)";
    let x = Xvfb::start();
    let scratch = Scratch::with_main(source);
    let mut running = x.run(&scratch, "");
    x.expect(x.window("level.2"), |shown| shown.size() == (50, 50));
    running.nudge();
    assert_eq!(running.line(), "resized");
    x.expect(x.window("level.2"), |shown| shown.size() == (70, 30) && shown.count(9) == 2100);
}

#[test]
fn a_scale_that_is_too_large_is_lowered() {
    let x = Xvfb::start();
    let scratch = Scratch::with_main("(sc-init 4096 1) (print \"open\") (sc-blit)");
    assert_eq!(x.run(&scratch, "--scale 2").line(), "open");
    x.run(&scratch, "--scale 3").expect("lowered to 2");
}

#[test]
fn a_session_is_replayed_frame_for_frame() {
    let x = Xvfb::start();
    for pacing in ["(sc-blit)", "(mslp 7)", "(sc-poll) (sc-blit 0)"] {
        let scratch = Scratch::with_main(format!(
            "(sc-init 60 60)
             (loop
               (rng r0 59) (time r1) (and r1 127) (sc-wr r0 0 r1)
               (sc-mouse r2 r3 (nov? (sc-wr r2 r3 #00ff00)))
               (sc-hit _ KEY_Space (nz? (sc-disc r2 r3 5 #ff0000)))
               {pacing})"
        ));
        let mut running = x.run(&scratch, "--record-input keys.txt --record live.gif");
        let window = x.window("main.csn");
        x.xdotool(&format!("mousemove --window {window} 20 30"));
        x.expect(window, |shown| shown.at(20, 30) == 0x00ff00);
        x.xdotool("key space");
        x.expect(window, |shown| shown.at(22, 30) == 0xff0000);
        x.close(window);
        assert_eq!(running.status(), Some(0));

        headless(&scratch, "--replay keys.txt --record headless.gif").success();
        assert_eq!(x.run(&scratch, "--replay keys.txt --record window.gif").status(), Some(0));
        let frames = |name| {
            animation(scratch.path(name)).into_iter().map(|frame| frame.0).collect::<Vec<Picture>>()
        };
        assert!(frames("live.gif") == frames("headless.gif"), "{pacing}");
        assert!(frames("live.gif") == frames("window.gif"), "{pacing}");
    }
}

#[test]
fn a_resized_window_keeps_the_shape_and_the_mouse_follows() {
    let x = Xvfb::start();
    let _manager = x.window_manager();
    let scratch = Scratch::with_main(
        "(sc-init 100 50)
         (loop (sc-erase #0000ff) (sc-mouse r0 r1 (nov? (sc-wr r0 r1 #ff0000))) (sc-blit))",
    );
    let mut running = x.run(&scratch, "--screenshot last.png");
    let window = x.window("main.csn");
    let point_at = |place| x.xdotool(&format!("mousemove --window {window} {place}"));

    // Three times fits, with margins of 25 and 75.
    x.xdotool(&format!("windowsize --sync {window} 350 300"));
    point_at("56 136");
    x.expect(window, |shown| {
        shown.size() == (350, 300)
            && shown.count(0x0000ff) == 300 * 150 - 9
            && [shown.at(55, 135), shown.at(57, 137)] == [0xff0000; 2]
            && [shown.at(24, 75), shown.at(25, 74), shown.at(25, 75)] == [0, 0, 0x0000ff]
    });
    point_at("10 136");
    x.expect(window, |shown| shown.count(0x0000ff) == 300 * 150);

    x.xdotool(&format!("windowsize --sync {window} 50 60 mousemove 0 0"));
    x.expect(window, |shown| shown.size() == (50, 60) && shown.count(0x0000ff) == 50 * 25);
    x.close(window);
    assert_eq!(running.status(), Some(0));
    assert_eq!(Picture::png(scratch.path("last.png")).size(), (100, 50));
}

#[test]
fn a_waiting_program_is_refitted_and_watch_keeps_the_size() {
    let x = Xvfb::start();
    let source = |title| format!("(sc-init 40 40) (sc-title \"{title}\") (sc-erase 7) (sslp 1000)");
    let scratch = Scratch::with_main(source("first"));
    let _running = x.run(&scratch, "--watch");
    let is_fitted = |shown: &Picture| shown.size() == (130, 90) && shown.count(7) == 80 * 80;
    let window = x.window("first");
    x.xdotool(&format!("windowsize --sync {window} 130 90"));
    x.expect(window, is_fitted);
    scratch.write("main.csn", source("the-second"));
    x.expect(x.window("the-second"), is_fitted);
}
