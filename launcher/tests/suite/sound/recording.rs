//! `--record-audio`.

use std::fs;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use super::wave::{Wave, assert_near};
use super::{record, record_in};
use crate::harness::{Scratch, run, shell_status};
use crate::processes::eventually;

#[test]
fn it_holds_the_whole_run_with_its_silences() {
    let wave = record("(mslp 100) (snd-tone 0 441 95) (mslp 300)");
    assert_eq!((wave.milliseconds(), wave.sounds().len()), (400, 1));
    assert!(wave.part(0..100).is_silent() && wave.part(201..400).is_silent());
    assert_eq!(record("(mslp 50)").milliseconds(), 50);
    assert_eq!(record("").milliseconds(), 0);
}

#[test]
fn sox_and_ffmpeg_read_it_even_from_a_pipe() {
    let scratch = Scratch::with_main("(snd-tone 0 440 495)");
    let script = "crsn --headless --record-audio=out.wav main.csn
        soxi -c out.wav; soxi -r out.wav; soxi -b out.wav; soxi -s out.wav
        crsn --headless --record-audio=/dev/stdout main.csn |
            ffmpeg -v error -i - -f s16le - | wc -c";
    let printed = run(&mut scratch.shell("sh", &["-ec", script]), "").success();
    assert_eq!(printed, "2\n44100\n16\n22051\n88204\n");
}

#[test]
fn it_is_whole_after_a_fault_a_limit_or_the_last_frame() {
    let endings = [
        ("(fault)", "--seed=1", 1),
        ("(halt 3)", "--seed=1", 3),
        ("(loop)", "--max-steps=1000", 1),
        ("(mkbf r0 1_000_000)", "--max-memory=1M", 1),
        ("(sc-init 8 8) (loop (sc-blit))", "--frames=1", 0),
    ];
    for (ending, option, status) in endings {
        let scratch = Scratch::with_main(format!("(snd-tone 0 441 9000) (mslp 250) {ending}"));
        record_in(&scratch, &[option]).fails(status, &[]);
        let wave = Wave::read(scratch.path("out.wav"));
        assert_eq!(wave.milliseconds(), 250, "{ending}");
        assert_near(wave.part(200..250).pitch(), 441.0, 0.1);
    }
}

#[test]
fn it_is_whole_after_a_signal() {
    for (signal, waiting) in [(Signal::INT, "(loop)"), (Signal::TERM, "(ld r0 @cin)")] {
        let scratch = Scratch::with_main(format!("(snd-tone 0 441 600_000) {waiting}"));
        let mut command = scratch.crsn();
        command.args(["--mute", "--record-audio=out.wav", "main.csn"]).stdin(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let _input = child.stdin.take();
        let size = || fs::metadata(scratch.path("out.wav")).map_or(0, |file| file.len());
        eventually("some sound", || (size() > 60_000).then_some(()));
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(shell_status(child.wait().unwrap()), Some(128 + signal.as_raw()));
        let wave = Wave::read(scratch.path("out.wav"));
        assert_eq!(wave.sounds().len(), 1);
        assert_near(wave.pitch(), 441.0, 0.1);
    }
}

#[test]
fn it_never_replaces_a_file_of_the_run() {
    let scratch = Scratch::with_main("(snd-tone 0 440 10)");
    let with = |options: &[&str]| run(scratch.crsn().args(options).arg("main.csn"), "");
    with(&["--record-audio=main.csn"]).fails(2, &["it is the program"]);
    with(&["--record-audio=a", "--screenshot=a"]).fails(2, &["also the file of --screenshot"]);
    with(&["--record-audio=absent/a.wav"]).fails(2, &["cannot write absent/a.wav"]);

    record_in(&scratch, &[]).success();
    let before = fs::read(scratch.path("out.wav")).unwrap();
    let late = r#"(snd-tone 0 99 9) (sslp 1) (mkbf r0 "out.wav") (snd-load r0 (str @r0))"#;
    for (source, status) in [(r#"(snd-load r0 "out.wav")"#, 2), (late, 1)] {
        scratch.write("main.csn", source);
        record_in(&scratch, &[]).fails(status, &["it is a file that the program loads"]);
        assert!(fs::read(scratch.path("out.wav")).unwrap() == before);
    }
}

#[test]
fn one_that_cannot_be_written_is_an_error() {
    let scratch = Scratch::with_main("(snd-tone 0 440 100) (sslp 25_000)");
    record_in(&scratch, &[]).fails(1, &["cannot write `out.wav`", "6¾ hours"]);
    run(scratch.crsn().args(["--headless", "--record-audio=/dev/full", "main.csn"]), "")
        .fails(1, &["cannot write `/dev/full`", "No space"]);
}
