//! `--record`

use std::fs;

use super::headless;
use super::pictures::{Picture, animation, corners};
use crate::harness::Scratch;

fn counting(fps: u32) -> String {
    format!("(sc-init 8 8) (sc-opt SCREEN_FPS {fps}) (loop (add r0 1) (sc-erase r0) (sc-blit))")
}

#[test]
fn a_recording_plays_at_the_right_speed() {
    for fps in [1, 7, 25, 30, 50, 60, 144, 1000] {
        let scratch = Scratch::with_main(counting(fps));
        headless(&scratch, &format!("--record out.gif --frames {}", 3 * fps)).success();
        let frames = corners(scratch.path("out.gif"));
        let mut start = 0;
        for &(number, delay) in &frames {
            let shown = f64::from(number - 1) * 100.0 / f64::from(fps);
            assert!(
                (f64::from(start) - shown).abs() <= 2.0,
                "frame {number} at {fps} fps starts at {start}"
            );
            start += delay;
        }
        assert!((300..=302).contains(&start), "{fps} fps: {start}");
        assert!(
            frames.len().abs_diff(3 * fps.min(50) as usize) <= 1,
            "{fps} fps: {} frames",
            frames.len()
        );
        assert_eq!(frames.last().unwrap().0, 3 * fps);
    }
}

#[test]
fn frames_with_few_colours_are_exact() {
    let scratch = Scratch::with_main(
        "(sc-init 40 30) (sc-opt SCREEN_FPS 20)
         (loop (rng r0 39) (rng r1 29) (rng r2)
           (sc-disc r0 r1 6 r2) (sc-line r1 r0 r0 r1 0) (sc-blit) (sc-blit))",
    );
    headless(&scratch, "--record out.gif --frames 12").success();
    let frames = animation(scratch.path("out.gif"));
    assert_eq!(frames.len(), 12);
    for (number, (frame, _)) in (1..).zip(frames) {
        headless(&scratch, &format!("--screenshot out.png --frames {number}")).success();
        assert!(frame == Picture::png(scratch.path("out.png")), "frame {number}");
    }
}

#[test]
fn frames_with_many_colours_are_close() {
    let scratch = Scratch::with_main(
        "(sc-init 64 64) (sc-erase #808080) (sc-blit) (mslp 50)
         (loop (divr r1 r2 r0 64) (lsl r3 r1 18) (lsl r4 r2 2) (or r3 r4) (sc-wr r2 r1 r3)
           (add r0 1) (cmp r0 4000 (eq? (break))))
         (sc-blit)",
    );
    headless(&scratch, "--record out.gif --screenshot out.png").success();
    let frame = animation(scratch.path("out.gif")).pop().unwrap().0;
    let exact = Picture::png(scratch.path("out.png"));
    let channels = |picture: &Picture| {
        picture.pixels.iter().flat_map(|pixel| pixel.to_be_bytes()).collect::<Vec<_>>()
    };
    let worst = channels(&frame)
        .into_iter()
        .zip(channels(&exact))
        .map(|(a, b)| a.abs_diff(b))
        .max()
        .unwrap();
    assert!(worst < 32, "a channel is off by {worst}");
    assert_eq!(frame.count(0x808080), 96);
}

#[test]
fn every_part_of_a_frame_counts_for_its_palette() {
    for (width, height) in [(320, 180), (256, 224), (200, 160), (303, 297), (405, 370), (800, 600)]
    {
        let [right, bottom] = [width - 10, height - 10];
        let scratch = Scratch::with_main(format!(
            "(sc-init {width} {height})
             (loop (divr r1 r2 r0 100) (sc-wr r2 r1 r0) (add r0 1) (cmp r0 300 (eq? (break))))
             (sc-rect 0 {bottom} {width} 10 #ff0000) (sc-rect {right} 0 10 {bottom} #ffff00)
             (sc-blit)"
        ));
        headless(&scratch, "--record out.gif").success();
        let frame = animation(scratch.path("out.gif")).pop().unwrap().0;
        for (shown, drawn) in [(frame.at(0, bottom), 0xff0000u32), (frame.at(right, 0), 0xffff00)] {
            let mut channels = shown.to_be_bytes().into_iter().zip(drawn.to_be_bytes());
            assert!(channels.all(|(a, b)| a.abs_diff(b) < 4), "{shown:06x} at {width}×{height}");
        }
    }
}

#[test]
fn a_recording_is_complete_after_a_fault() {
    let scratch = Scratch::with_main(
        "(sc-init 8 8) (sc-opt SCREEN_FPS 10) (sc-erase 1) (sc-blit)
         (sc-erase 2) (sc-blit) (sc-erase 3) (fault)",
    );
    headless(&scratch, "--record out.gif").fails(1, &[]);
    assert_eq!(corners(scratch.path("out.gif")), [(1, 10), (2, 10)]);
}

#[test]
fn odd_runs_still_give_a_gif() {
    for (body, expected) in [
        ("(sc-erase 5)", &[(5, 2)][..]),
        ("(sc-erase 5) (sc-blit) (sslp -1) (sc-erase 6) (sc-blit)", &[(5, u16::MAX), (6, 2)]),
        ("(sc-erase 5) (sslp 1) (sc-init 3 50) (sc-erase 6) (sslp 1)", &[(5, 100), (6, 100)]),
    ] {
        let scratch = Scratch::with_main(format!("(sc-init 8 8) {body}"));
        headless(&scratch, "--record out.gif").success();
        assert_eq!(corners(scratch.path("out.gif")), expected, "{body}");
    }
}

#[test]
fn the_files_are_complete_after_ctrl_c() {
    let scratch = Scratch::with_main(
        "(sc-init 8 8) (sc-opt SCREEN_FPS 10) (sc-erase 1) (sc-blit)
         (sc-erase 2) (print \"ready\") (sc-blit) (loop)",
    );
    let options =
        "--headless --record out.gif --screenshot out.png --record-input out.txt --seed 9 main.csn";
    let mut running = super::running::Running::start(scratch.crsn().args(options.split(' ')));
    running.expect("ready");
    running.interrupt();
    assert_eq!(corners(scratch.path("out.gif")), [(1, 10), (2, 10)]);
    assert_eq!(Picture::png(scratch.path("out.png")).count(2), 64);
    let input = fs::read_to_string(scratch.path("out.txt")).unwrap();
    assert!(input.starts_with("crsn-replay 1\nseed 9\n") && input.ends_with(" end 2\n"), "{input}");
}

#[test]
fn ten_minutes_take_no_more_memory_than_one() {
    let scratch = Scratch::with_main(
        "(sc-init 64 64) (sc-opt SCREEN_FPS 10)
         (loop
           (rng r1 63) (rng r2 63) (rng r3) (sc-disc r1 r2 20 r3) (sc-blit)
           (add r0 1)
           (mod _ r0 600 (z? (print \"minute\") (ld _ @cin))))",
    );
    let options = ["--headless", "--engine=interp", "--record=out.gif", "main.csn"];
    let mut running = super::running::Running::start(scratch.crsn().args(options));
    let peaks_kib: Vec<u64> = (0..10)
        .map(|_| {
            running.expect("minute");
            let status =
                fs::read_to_string(format!("/proc/{}/status", running.child.id())).unwrap();
            running.nudge();
            status
                .split("VmHWM:")
                .nth(1)
                .unwrap()
                .split_whitespace()
                .next()
                .unwrap()
                .parse()
                .unwrap()
        })
        .collect();
    assert!(peaks_kib[9] < peaks_kib[0] + 512, "{peaks_kib:?}");
}

#[test]
fn too_little_memory_to_record_is_an_error() {
    let scratch = Scratch::with_main("(sc-init 8192 8192) (sc-blit) (sc-blit) (sc-blit)");
    let script = "ulimit -v 1200000; exec \"$0\" --headless --record out.gif main.csn";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_crsn")]).current_dir(scratch.path(""));
    crate::harness::run(&mut shell, "").fails(1, &["`out.gif`: out of memory"]);
}
