//! When frames are shown, `--frames`, `--screenshot`, `--stats`, and the limits.

use std::fs;

use super::headless;
use super::pictures::{Picture, corners};
use crate::harness::{Scratch, repository, run};

/// How many frames a program shows.
fn frames(source: &str) -> u64 {
    let ran = headless(&Scratch::with_main(source), "--stats");
    ran.fails(0, &[]);
    ran.err.split(' ').next().unwrap().parse().unwrap()
}

fn repeated(setup: &str, count: u32, body: &str) -> String {
    format!("(sc-init 100 100) {setup} (loop {body} (add r0 1) (cmp r0 {count} (eq? (break))))")
}

#[test]
fn frames_ends_the_program() {
    let scratch = Scratch::with_main("(sc-init 4 4) (loop (add r0 1) (print r0) (sc-blit))");
    assert_eq!(headless(&scratch, "--frames 3").success(), "1\n2\n3\n");
    headless(&scratch, "--frames 0").fails(2, &["--frames"]);
}

#[test]
fn any_way_of_drawing_reaches_a_frame() {
    for body in
        ["(sc-wr 0 0 1)", "(sc-wr -1 0 1)", "(sc-erase)", "(sc-blit 0)", "(sc-wr 0 0 1) (uslp 10)"]
    {
        let scratch =
            Scratch::with_main(format!("(sc-init 4 4) (sc-opt SCREEN_FPS 1000) (loop {body})"));
        headless(&scratch, "--frames 3 --stats").fails(0, &["3 frames"]);
    }
}

#[test]
fn auto_blit_keeps_to_the_frame_rate() {
    // Each of these takes a little over a second.
    assert_eq!(frames(&repeated("", 20_100, "(sc-erase)")), 60);
    assert_eq!(frames(&repeated("", 10_050, "(sc-blit 0)")), 60);
    assert_eq!(frames(&repeated("(sc-opt SCREEN_FPS 25)", 1005, "(sc-wr 0 0 r0) (mslp 1)")), 25);
    assert_eq!(
        frames(&repeated("(sc-opt SCREEN_AUTO_BLIT 0)", 100, "(sc-erase) (sc-blit 0) (mslp 10)")),
        0
    );
}

#[test]
fn a_program_that_paces_itself_shows_only_whole_frames() {
    assert_eq!(
        frames(&repeated("(sc-blit)", 5, "(sc-erase) (mslp 240) (sc-erase) (sc-blit 0) (sc-blit)")),
        6
    );
    assert_eq!(frames("(sc-init 4 4) (sc-blit) (uslp 249800) (sc-blit 0)"), 1);
    assert_eq!(frames("(sc-init 4 4) (sc-blit) (uslp 249900) (sc-blit 0)"), 2);
}

#[test]
fn what_is_drawn_is_shown_once_before_a_sleep() {
    let scratch =
        Scratch::with_main(repeated("", 3, "(sc-erase #ffffff) (sc-erase r0) (mslp 100)"));
    headless(&scratch, "--record out.gif").success();
    assert_eq!(corners(scratch.path("out.gif")), [(0, 10), (1, 10), (2, 10)]);
    assert_eq!(frames("(sc-init 4 4) (sc-blit) (sc-wr 0 0 1) (sslp 1) (sslp 1)"), 2);
}

#[test]
fn a_slow_clock_shows_each_pixel() {
    // Only the first comes before a frame is due.
    let scratch = Scratch::with_main("(sc-init 4 4) (loop (sc-wr 0 0 1) (add r0 1) (print r0))");
    assert_eq!(headless(&scratch, "-C 10ms --frames 5").success(), "1\n2\n3\n4\n5\n");
}

#[test]
fn stats_count_late_frames() {
    let scratch = Scratch::with_main(
        "(sc-init 4 4) (sc-opt SCREEN_FPS 50) (sc-blit) (sc-blit) (mslp 60) (sc-blit)",
    );
    headless(&scratch, "--stats")
        .fails(0, &["3 frames, 20.0 fps, 1 late, slowest 60.0 ms", "in real time"]);
}

#[test]
fn a_screenshot_is_taken_whatever_ends_the_program() {
    for (ending, status) in [("", 0), ("(halt 3)", 3), ("(fault)", 1), ("(loop)", 1)] {
        let scratch = Scratch::with_main(format!(
            "(sc-init 6 4) (sc-opt SCREEN_UPSCALE 2) (sc-wr 2 1 #123456) {ending}"
        ));
        headless(&scratch, "--screenshot out.png --max-steps 100 --scale 3").fails(status, &[]);
        let picture = Picture::png(scratch.path("out.png"));
        assert_eq!(
            (picture.size(), picture.at(4, 2), picture.count(0x123456)),
            ((6, 4), 0x123456, 4)
        );
    }
}

#[test]
fn with_no_screen_no_file_is_touched() {
    let scratch = Scratch::with_main("(print 1)");
    scratch.write("out.png", "precious");
    headless(&scratch, "--screenshot out.png --record out.gif")
        .fails(0, &["`out.png` is not written", "`out.gif`"]);
    assert_eq!(fs::read(scratch.path("out.png")).unwrap(), b"precious");
    assert!(!scratch.path("out.gif").exists());
}

#[test]
fn a_bad_output_path_is_refused_at_the_start() {
    let scratch = Scratch::with_main("(sc-init 4 4) (print 1)");
    for option in ["--screenshot", "--record", "--record-input"] {
        for (path, problem) in
            [("absent/out", "no such folder"), (".", "is a folder"), ("main.csn", "is the program")]
        {
            let ran = headless(&scratch, &format!("{option} {path}"));
            ran.fails(2, &[path, problem]);
            assert_eq!(ran.out, "");
        }
    }
}

#[test]
fn a_full_disk_is_an_error_that_names_the_file() {
    let scratch = Scratch::with_main("(sc-init 64 64) (loop (rng r0) (sc-erase r0) (sc-blit))");
    for option in ["--screenshot", "--record", "--record-input"] {
        let ran = headless(&scratch, &format!("--frames 600 {option} /dev/full"));
        ran.fails(1, &["/dev/full", "No space left"]);
        assert_eq!(ran.err.lines().count(), 1, "{}", ran.err);
    }
}

#[test]
fn with_no_display_the_fault_names_headless() {
    run(Scratch::with_main("(nop)\n(sc-init 4 4)").crsn().arg("main.csn"), "")
        .fails(1, &["cannot open a window", "--headless", "main.csn:2:1"]);
}

#[test]
fn the_scale_is_from_1_to_256() {
    let scratch = Scratch::with_main("(sc-init 4 4)");
    for (scale, status) in [(0, 2), (1, 0), (256, 0), (257, 2)] {
        headless(&scratch, &format!("--scale {scale}")).fails(status, &[]);
    }
}

#[test]
fn the_screen_counts_toward_the_memory_limit() {
    let limited = |source: &str| headless(&Scratch::with_main(source), "--max-memory 1M");
    limited("(sc-init 512 512) (sc-init 1 1) (sc-init 256 1024)").success();
    limited("(sc-init 512 513)").fails(1, &["--max-memory"]);
    limited("(sc-init 512 512) (mkbf r0 1)").fails(1, &["--max-memory"]);
}

#[test]
fn drawing_counts_toward_the_step_limit() {
    let limited = |body: &str, steps: u32| {
        headless(
            &Scratch::with_main(format!("(sc-init 64 64) {body}")),
            &format!("--max-steps {steps}"),
        )
    };
    for (body, steps) in [
        ("(sc-rect -9 -9 999 999 1)", 130),
        ("(sc-disc 0 0 999 1)", 130),
        ("(sc-line 0 0 999 0 1)", 67),
    ] {
        limited(body, steps).success();
        limited(body, steps - 1).fails(1, &["--max-steps"]);
    }
}

#[test]
fn pictures_are_found_beside_the_program_and_kept_in_a_sandbox() {
    let picture = fs::read(repository("conformance/screen/pictures/rgb.png")).unwrap();
    let scratch = Scratch::new();
    scratch.write("mé game/in side.png", &picture);
    scratch.write("outside.png", &picture);
    let load = |name: &str, options: &[&str]| {
        let program = scratch.write(
            "mé game/main.csn",
            format!("(sc-init 4 4) (sc-load _ r0 _ \"{name}\") (print r0)"),
        );
        run(scratch.crsn().arg("--headless").args(options).arg(program), "")
    };
    assert_eq!(load("in side.png", &["--sandbox"]).success(), "2\n");
    assert_eq!(load("../outside.png", &[]).success(), "2\n");
    load("../outside.png", &["--sandbox"]).fails(1, &["../outside.png", "--sandbox"]);
    load(".", &[]).fails(1, &["not a regular file"]);
    load("in side.png", &["--max-memory=100"]).fails(1, &["--max-memory"]);
}

#[test]
fn a_picture_file_has_at_most_256_mib() {
    let scratch = Scratch::with_main("(sc-init 4 4) (sc-load _ _ _ \"padded.png\")");
    let path = scratch
        .write("padded.png", fs::read(repository("conformance/screen/pictures/rgb.png")).unwrap());
    let file = fs::File::options().write(true).open(path).unwrap();
    file.set_len(256 << 20).unwrap();
    headless(&scratch, "").success();
    file.set_len((256 << 20) + 1).unwrap();
    headless(&scratch, "").fails(1, &["padded.png", "256 MiB"]);
}
