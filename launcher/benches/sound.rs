//! What sound costs, and its pitch, gaps and delay at a null sink. The first argument may name
//! another `crsn` to measure.

#[path = "../tests/suite/sound/server.rs"]
mod server;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/suite/sound/wave.rs"]
mod wave;

use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

use server::Server;
use wave::RATE;

const EIGHT_VOICES: &str = r#"
    (loop
        (mod r1 r0 5)
        (snd-opt r0 SND_WAVE r1)
        (snd-opt r0 SND_LOOP 1)
        (snd-play r0 "l16 c e g > c e g < a f")
        (add r0 1)
        (cmp r0 8 (eq? (break))))
    (sslp 20)"#;
const TONE_WHILE_COMPUTING: &str = "
    (snd-opt 0 SND_WAVE WAVE_SINE)
    (snd-tone 0 440 10_000)
    (loop (time r0) (cmp r0 10_100_000 (gt? (break))))";
const BEEP_FOR_EACH_LINE: &str = "(loop (ld r0 @cin (eof? (break))) (snd-tone 0 1000 30))";

fn start(server: &Server, options: &[&str], source: &str) -> Child {
    let binary = env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let mut command = Command::new(binary.as_deref().unwrap_or(env!("CARGO_BIN_EXE_crsn")));
    fs::write(server.path("main.csn"), source).unwrap();
    command.env("PULSE_SERVER", server.address()).current_dir(server.path(""));
    command.args(options).arg("main.csn").stdin(Stdio::piped()).spawn().unwrap()
}

fn cpu_seconds(server: &Server, options: &[&str], source: &str) -> f64 {
    let used = || {
        let usage = getrusage(UsageWho::RUSAGE_CHILDREN).unwrap();
        (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6
    };
    let before = used();
    assert!(start(server, options, source).wait().unwrap().success());
    used() - before
}

fn cost(server: &Server) {
    let share = |options| 100.0 * cpu_seconds(server, options, EIGHT_VOICES) / 20.0;
    println!("eight voices, played: {:.2}% of a core", share(&[]));
    println!("eight voices, recorded: {:.2}%", share(&["--headless", "--record-audio=out.wav"]));
    let mut starts: Vec<_> = (0..301).map(|_| cpu_seconds(server, &[], "(nop)")).collect();
    starts.sort_by(f64::total_cmp);
    println!("a program with no sound: {:.2} ms of CPU", 1000.0 * starts[150]);
}

fn pitch_and_gaps(server: &Server) {
    server.forget();
    start(server, &[], TONE_WHILE_COMPUTING).wait().unwrap();
    let heard = server.heard();
    let sounds = heard.sounds();
    let frames: usize = sounds.iter().map(ExactSizeIterator::len).sum();
    println!(
        "440 Hz for 10 s while computing: {:.2} Hz for {:.3} s, with {} gaps",
        heard.pitch(),
        frames as f64 / RATE as f64,
        sounds.len() - 1
    );
}

/// From the write to the program's input until the sound has come back from the sink's monitor.
fn delay(server: &Server) {
    let mut child = start(server, &[], BEEP_FOR_EACH_LINE);
    let mut input = child.stdin.take().unwrap();
    let mut beep = |_| {
        thread::sleep(Duration::from_millis(203));
        server.forget();
        let start = Instant::now();
        input.write_all(b"\n").unwrap();
        server.listen_until(|heard| !heard.is_silent());
        1000.0 * start.elapsed().as_secs_f64()
    };
    let first = beep(0);
    let mut later: Vec<_> = (0..41).map(beep).collect();
    later.sort_by(f64::total_cmp);
    println!(
        "delay: {first:.0} ms for the first sound; then {:.0} ms, and {:.0} ms at most",
        later[20], later[40]
    );
    drop(input);
    child.wait().unwrap();
}

fn main() {
    let server = Server::start();
    cost(&server);
    pitch_and_gaps(&server);
    delay(&server);
}
