//! Playing on a device. A busy computer makes gaps and delays, so `bench/sound` measures those.

use std::fs;
use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::os::unix::net::UnixListener;
use std::process::{Child, Stdio};

use super::server::Server;
use super::wave::{Wave, assert_near};
use crate::harness::{Ran, Scratch, run};

const NOTICE: &str = "the program runs on without sound";

/// A run that does not outlive its test.
struct Playing(Option<Child>);

impl Playing {
    fn start(scratch: &Scratch, address: &str) -> Self {
        let mut command = scratch.crsn();
        command.env("PULSE_SERVER", address).arg("main.csn");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Self(Some(command.spawn().unwrap()))
    }

    fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    fn press_enter(&mut self) {
        self.child().stdin.as_mut().unwrap().write_all(b"\n").unwrap();
    }

    fn finish(mut self) -> Ran {
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Playing {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

fn periods_of(wave: &Wave, hertz: f64) -> usize {
    wave.pitches().iter().filter(|&pitch| (pitch - hertz).abs() < 1.0).count()
}

#[test]
fn a_tone_arrives_whole_at_its_pitch_and_on_its_side() {
    let server = Server::start();
    let scratch = Scratch::with_main(
        "(snd-opt 0 SND_WAVE WAVE_SINE) (snd-opt 0 SND_PAN -100) (snd-tone 0 440 1000)",
    );
    let ran = Playing::start(&scratch, &server.address()).finish();
    assert_eq!((ran.status, &*ran.err), (Some(0), ""));
    let heard = server.listen_until(|heard| periods_of(heard, 440.0) > 330);
    assert_near(heard.pitch(), 440.0, 0.1);
    assert_near(heard.peaks()[0], 4096.0, 20.0);
    assert_eq!(heard.peaks()[1], 0);
}

#[test]
fn music_goes_on_while_the_program_computes() {
    let server = Server::start();
    let scratch = Scratch::with_main(
        r#"(snd-opt 0 SND_WAVE WAVE_SINE) (snd-opt 0 SND_LOOP 1) (snd-play 0 "l16 a > a") (loop)"#,
    );
    let _playing = Playing::start(&scratch, &server.address());
    // One round has 55 periods of the one, and 110 of the other.
    server.listen_until(|heard| periods_of(heard, 440.0) > 150 && periods_of(heard, 880.0) > 300);
}

#[test]
fn an_effect_is_heard_while_the_program_waits_and_ends_when_it_is_stopped() {
    let server = Server::start();
    let scratch = Scratch::with_main(
        "(ld r0 @cin) (snd-tone 0 441 600_000) (ld r0 @cin) (snd-stop) (ld r0 @cin)",
    );
    let mut playing = Playing::start(&scratch, &server.address());
    assert!(server.listen_until(|heard| heard.milliseconds() > 300).is_silent());
    playing.press_enter();
    server.listen_until(|heard| periods_of(heard, 441.0) > 20);
    playing.press_enter();
    server.forget();
    server.listen_until(|heard| {
        let end = heard.milliseconds();
        end > 301 && heard.part(end - 301..end - 1).is_silent()
    });
    assert_eq!(playing.finish().err, "");
}

#[test]
fn a_device_that_goes_away_gets_one_notice() {
    let server = Server::start();
    let scratch = Scratch::with_main(
        "(snd-tone 0 440 600_000) (ld r0 @cin) (snd-tone 1 440 10) (snd-busy r0 0) (halt r0)",
    );
    let mut playing = Playing::start(&scratch, &server.address());
    server.listen_until(|heard| !heard.is_silent());
    drop(server);
    let mut errors = BufReader::new(playing.child().stderr.take().unwrap()).lines();
    let notice = errors.next().unwrap().unwrap();
    assert!(notice.contains(NOTICE) && notice.contains("has gone away"), "{notice}");
    assert_eq!((playing.finish().status, errors.count()), (Some(1), 0));
}

#[test]
fn no_device_gets_one_notice() {
    let scratch = Scratch::with_main("(snd-tone 0 440 20) (snd-wait) (snd-note 1 60 20) (print 7)");
    let ran = Playing::start(&scratch, &scratch.path("absent").to_string_lossy()).finish();
    assert!(ran.err.contains(NOTICE) && ran.err.lines().count() == 1, "{}", ran.err);
    assert_eq!(ran.success(), "7\n");
}

#[test]
fn only_a_sound_that_is_to_be_heard_opens_the_device_and_a_dumb_one_holds_nothing_up() {
    let scratch = Scratch::new();
    let listener = UnixListener::bind(scratch.path("socket")).unwrap();
    listener.set_nonblocking(true).unwrap();
    let run_with = |option: &str, source: &str| {
        scratch.write("main.csn", source);
        let mut command = scratch.crsn();
        command.env("PULSE_SERVER", scratch.path("socket")).args([option, "main.csn"]);
        run(&mut command, "").success();
    };
    run_with("--mute", "(snd-tone 0 440 10)");
    run_with("--headless", "(snd-tone 0 440 10)");
    run_with("--seed=1", "(snd-opt 0 SND_PAN 1) (snd-stop) (snd-wait) (snd-tone 9 440 10)");
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    run_with("--seed=1", "(snd-tone 0 440 10)");
    listener.accept().unwrap();
}

#[test]
fn a_program_without_sound_starts_no_thread() {
    let scratch = Scratch::with_main("(snd-opt 0 SND_PAN 1) (snd-busy r0 0) (print) (ld r0 @cin)");
    let mut playing = Playing::start(&scratch, "none");
    let child = playing.child();
    BufReader::new(child.stdout.as_mut().unwrap()).lines().next();
    assert_eq!(fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count(), 1);
}
