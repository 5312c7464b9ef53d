//! What the instructions sound like.

use super::wave::{Wave, assert_near};
use super::{record, record_in};
use crate::harness::{ENGINES, Scratch, run};

const SINE: &str = "(snd-opt 0 SND_WAVE WAVE_SINE) (snd-opt 1 SND_WAVE WAVE_SINE)";
const APART: &str = "(snd-opt 0 SND_PAN -100) (snd-opt 1 SND_PAN 100)";

#[test]
fn tones_notes_and_tunes_have_their_pitches_and_lengths() {
    let wave = record(&format!(
        r#"{SINE} (snd-tone 0 1000 195) (snd-wait) (snd-note 0 69 195) (snd-wait)
           (snd-play 0 "l8 c r > a-8.")"#
    ));
    assert_eq!(wave.milliseconds(), 400 + 875 + 5);
    for (times, hertz) in [(0..200, 1000.0), (200..400, 440.0), (400..650, 261.63)] {
        assert_near(wave.part(times).pitch(), hertz, 0.05);
    }
    assert!(wave.part(656..900).is_silent());
    assert_near(wave.part(900..1275).pitch(), 830.61, 0.05);
}

#[test]
fn a_tone_slides() {
    let wave = record(&format!("{SINE} (snd-tone 0 400 1000 800)"));
    for (times, hertz) in [(0..50, 410.0), (475..525, 600.0), (950..1000, 790.0)] {
        assert_near(wave.part(times).pitch(), hertz, 2.0);
    }
}

#[test]
fn volume_is_linear_and_the_pan_turns_one_ear_down() {
    let peaks = |options: &str| record(&format!("{SINE} {options} (snd-tone 0 441 50)")).peaks();
    assert_eq!(peaks(""), [4096, 4096]);
    assert_eq!(peaks("(snd-opt 0 SND_VOLUME 100) (snd-opt 0 SND_PAN 50)"), [4096, 8192]);
    assert_eq!(peaks("(snd-opt 0 SND_VOLUME 25) (snd-opt 0 SND_PAN -100)"), [2048, 0]);
    assert_eq!(peaks("(snd-opt 0 SND_VOLUME 0)"), [0, 0]);
    assert_near(record(&format!(r#"{SINE} (snd-play 0 "v5 a16")"#)).peaks()[0], 1365.0, 1.0);
}

#[test]
fn the_envelope_has_its_four_parts() {
    let wave = record(&format!(
        "{SINE} (snd-opt 0 SND_ATTACK 100) (snd-opt 0 SND_DECAY 100) (snd-opt 0 SND_SUSTAIN 50)
         (snd-opt 0 SND_RELEASE 200) (snd-tone 0 2205 300) (sslp 1)"
    ));
    for (time, level) in [(50, 0.5), (100, 1.0), (150, 0.75), (250, 0.5), (400, 0.25)] {
        assert_near(wave.part(time..time + 1).peaks()[0], 4096.0 * level, 50.0);
    }
    assert!(wave.part(500..1000).is_silent());
}

#[test]
fn each_wave_has_its_harmonics_and_none_folds_back() {
    let waves = [
        ("SND_WAVE WAVE_SQUARE", [0.0, 1.0 / 3.0]),
        ("SND_DUTY 25", [0.707, 1.0 / 3.0]),
        ("SND_WAVE WAVE_TRIANGLE", [0.0, 1.0 / 9.0]),
        ("SND_WAVE WAVE_SAW", [0.5, 1.0 / 3.0]),
        ("SND_WAVE WAVE_SINE", [0.0, 0.0]),
    ];
    for (option, [second, third]) in waves {
        let wave = record(&format!("(snd-opt 0 {option}) (snd-tone 0 5000 120)")).part(10..110);
        let share = |hertz| wave.amplitude(hertz) / wave.amplitude(5000.0);
        assert_near(share(10_000.0), second, 0.01);
        assert_near(share(15_000.0), third, 0.01);
        // Where the fifth, seventh and ninth would land.
        [19_100.0, 9100.0, 900.0].into_iter().for_each(|it| assert_near(share(it), 0.0, 0.001));
    }
    let noise = record("(snd-opt 0 SND_WAVE WAVE_NOISE) (snd-tone 0 1000 200)");
    assert!(noise.peaks()[0] > 3500 && noise.amplitude(1000.0) < 300.0);
}

#[test]
fn nothing_clicks() {
    let plain = record(&format!("{SINE} (snd-tone 0 100 100)")).steepest();
    let changes =
        ["(snd-tone 0 100 50)", "(snd-stop)", "(snd-opt 0 SND_VOLUME 0)", "(snd-play 0 \"o2 gg\")"];
    for change in changes {
        // At the top of a wave.
        let wave = record(&format!("{SINE} (snd-tone 0 100 100) (uslp 52_500) {change} (mslp 50)"));
        assert!(wave.steepest() < 2 * plain, "{change}: {}", wave.steepest());
    }
}

#[test]
fn a_tie_makes_one_note_of_two() {
    let tune = |text: &str| record(&format!("(snd-play 0 \"{text}\")"));
    assert!(tune("a8 & a8") == tune("a4") && tune("a8 a8") != tune("a4"));
}

#[test]
fn eight_loud_voices_do_not_wrap_around() {
    let voice = |number| format!("(snd-opt {number} SND_VOLUME 100) (snd-tone {number} 100 50)");
    let loud = record(&(0..8).map(voice).collect::<String>());
    let one = record(&voice(0));
    assert!(loud.peaks()[0] > 30_000);
    assert!(loud.left.iter().zip(&one.left).all(|(&a, &b)| i32::from(a) * i32::from(b) >= 0));
}

#[test]
fn a_sample_is_played_as_it_was_at_its_speed_and_loops() {
    let period = "(mkbf r0 100) (bfwr @r0 10 1_000_000) (bfwr @r0 60 -16000)";
    for (speed, hertz) in [("", 441.0), ("50", 220.5), ("200", 882.0)] {
        let wave = record(&format!(
            "{period} (snd-opt 0 SND_LOOP 1) (snd-sample 0 @r0 {speed}) (del @r0) (mslp 100)"
        ));
        assert_near(wave.pitch(), hertz, 0.01);
        assert_eq!((wave.milliseconds(), wave.peaks()), (100, [4096, 4096]));
    }
}

#[test]
fn voices_start_together_on_every_clock() {
    let scratch = Scratch::with_main(format!(
        "{APART} (snd-tone 0 440 50) (loop (add r0 1) (cmp r0 200 (eq? (break))))
         (snd-busy _ 0) (snd-tone 1 440 50)"
    ));
    // A real clock is left out, as the process could lose its turn between the two.
    for clock in ["-C=0", "-C=1us", "-C=20us"] {
        record_in(&scratch, &[clock]).success();
        let wave = Wave::read(scratch.path("out.wav"));
        assert!(!wave.is_silent() && wave.left == wave.right, "{clock}");
    }
    let wave = record(&format!("{APART} (snd-tone 0 440 50) (mslp 1) (snd-tone 1 440 50)"));
    assert_eq!(wave.left[..2000], wave.right[44..2044]);
}

#[test]
fn loops_of_one_length_do_not_drift() {
    let wave = record(&format!(
        r#"{APART} (snd-opt 0 SND_LOOP 1) (snd-opt 1 SND_LOOP 1)
           (snd-play 0 "t997 a8 r8 r4 r2") (snd-play 1 "t997 a8 [r56]49") (sslp 10)"#
    ));
    assert!(wave.sounds().len() == 42 && wave.left == wave.right);
}

#[test]
fn the_end_waits_for_what_does_not_loop_and_halt_does_not() {
    let sounds = r#"(snd-opt 1 SND_LOOP 1) (snd-play 1 "c1") (snd-tone 0 440 295) (mslp 100)"#;
    assert_eq!(record(sounds).milliseconds(), 300);
    assert_eq!(record(&format!("{sounds} (halt)")).milliseconds(), 100);
    assert_eq!(record(&format!("{sounds} (snd-opt 1 SND_LOOP 0)")).milliseconds(), 2005);

    // On the real clock too, and under the tools that run a machine in their own way.
    let scratch = Scratch::with_main("(snd-tone 0 440 295)");
    for (tool, input) in [("run", ""), ("--profile", ""), ("--trace", ""), ("debug", "s\ns\nc\n")] {
        let options = [tool, "--mute", "--record-audio=out.wav", "main.csn"];
        run(scratch.crsn().args(options), input).success();
        let sounds = Wave::read(scratch.path("out.wav")).sounds();
        assert_near(sounds[0].len() as f64, 13_230.0, 10.0);
    }
}

#[test]
fn the_samples_are_the_same_on_every_engine_and_system() {
    let scratch = Scratch::with_main(
        r#"(mkbf g0 (0 9000 -32768 700))
           (loop
               (mod r1 r0 5)
               (snd-opt r1 SND_WAVE r1)
               (rng r2 -100 100)
               (snd-opt r1 SND_PAN r2)
               (rng r2 50 5000)
               (snd-tone r1 r2 30 440)
               (snd-play 5 "t200 l64 c & e- g")
               (snd-sample 6 @g0 3)
               (loop (snd-busy _ 6 (z? (break))))
               (add r0 1)
               (cmp r0 40 (eq? (break))))"#,
    );
    for engine in ENGINES.iter().chain([&&["--engine=reference"][..]]) {
        record_in(&scratch, engine).success();
        let hash = Wave::read(scratch.path("out.wav")).hash();
        assert_eq!(hash, 0x079d_b576_8d1f_133e, "{engine:?}");
    }
}
