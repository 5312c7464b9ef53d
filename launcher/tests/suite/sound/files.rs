//! `snd-load`.

use std::fs;

use super::record_in;
use super::wave::{Wave, assert_near};
use crate::harness::{Ran, Scratch, run};

const PRINT_SAMPLES: &str = "(loop (ld r1 @r0 (empty? (break))) (print r1))";

/// Makes files with the usual tools. `$TONE` is 0.2 s of 441 Hz, at half of full scale.
fn make(scratch: &Scratch, script: &str) {
    let mut shell = scratch.shell("sh", &["-ec", script]);
    run(shell.env("TONE", "synth 0.2 sine 441 vol 0.5"), "").success();
}

fn load(scratch: &Scratch, name: &str, options: &[&str], then: &str) -> Ran {
    scratch.write("main.csn", format!("(snd-load r0 \"{name}\") {then}"));
    run(scratch.crsn().args(options).arg("main.csn"), "")
}

fn samples(scratch: &Scratch, name: &str) -> Wave {
    let printed = load(scratch, name, &[], PRINT_SAMPLES).success();
    let left: Vec<_> = printed.lines().map(|line| line.parse().unwrap()).collect();
    Wave { right: left.clone(), left }
}

/// A mono WAV of 16 bits.
fn wav(rate: u32, claimed_size: u32, samples: &[i16]) -> Vec<u8> {
    let data: Vec<_> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
    let parts: [&[u8]; _] = [
        b"RIFF",
        &(claimed_size + 36).to_le_bytes(),
        b"WAVEfmt \x10\0\0\0\x01\0\x01\0",
        &rate.to_le_bytes(),
        &(rate * 2).to_le_bytes(),
        b"\x02\0\x10\0data",
        &claimed_size.to_le_bytes(),
        &data,
    ];
    parts.concat()
}

#[test]
fn files_load_as_sox_and_ffmpeg_save_them() {
    let scratch = Scratch::new();
    make(
        &scratch,
        "mkdir in; cd in
         sox -n -r 44100 -b 16 plain.wav $TONE
         sox -n -r 8000 -b 8 byte.wav $TONE
         sox -n -r 22050 -b 24 -c 2 stereo.wav $TONE
         sox -n -r 48000 -b 32 -c 6 surround.wav $TONE
         sox -n -r 96000 -b 32 -e float float.wav $TONE
         sox -n -r 11127 -b 64 -e float double.wav $TONE
         sox -n -r 8000 -e a-law alaw.wav $TONE
         sox -n -r 8000 -e mu-law mulaw.wav $TONE
         sox -n -b 16 -B big.wav $TONE
         sox -n -b 16 -t wav - $TONE | cat > piped-sox.wav
         sox -n -r 48000 -c 2 -C 8 sox.ogg $TONE
         ffmpeg -v error -i plain.wav -metadata title=Odd -c:a pcm_s24le -ar 192000 tagged.wav \
             -c:a pcm_s64le long.wav -rf64 always rf64.wav -c:a libvorbis -q:a 8 ffmpeg.ogg \
             -f wav - | cat > piped-ffmpeg.wav",
    );
    let names: Vec<_> = fs::read_dir(scratch.path("in")).unwrap().flatten().collect();
    assert_eq!(names.len(), 16);
    for name in names.iter().map(|entry| format!("in/{}", entry.file_name().display())) {
        let wave = samples(&scratch, &name);
        assert!(wave.left.len().abs_diff(8820) < 5, "{name}: {}", wave.left.len());
        let amplitude = wave.amplitude(441.0);
        assert!((amplitude - 16384.0).abs() < 300.0, "{name}: {amplitude}");
    }
}

#[test]
fn samples_that_need_no_change_are_exact() {
    let scratch = Scratch::new();
    let values = [0, 1, -1, i16::MAX, i16::MIN];
    scratch.write("exact.wav", wav(44_100, 10, &values));
    scratch.write("empty.wav", wav(8000, 0, &[]));
    assert_eq!(samples(&scratch, "exact.wav").left, values);
    assert!(samples(&scratch, "empty.wav").left.is_empty());
}

#[test]
fn what_is_too_high_for_the_mixer_does_not_fold_back() {
    let scratch = Scratch::new();
    make(&scratch, "sox -r 96000 -n -b 16 high.wav synth 0.1 sine 30000 vol 0.5");
    assert_near(samples(&scratch, "high.wav").part(10..90).peaks()[0], 0.0, 10.0);
}

#[test]
fn a_bad_file_is_a_fault_with_its_name_and_the_cause() {
    let scratch = Scratch::new();
    make(
        &scratch,
        "sox -n -e ima-adpcm adpcm.wav $TONE; sox -n good.ogg $TONE; mkdir folder; : > empty
         ffmpeg -v error -i good.ogg -c:a flac flac.ogg",
    );
    let mut ogg = fs::read(scratch.path("good.ogg")).unwrap();
    scratch.write("short.ogg", &ogg[..ogg.len() - 10]);
    *ogg.last_mut().unwrap() ^= 1;
    scratch.write("damaged.ogg", ogg);
    scratch.write("boastful.wav", wav(44_100, 4_000_000_000, &[1, 2]));
    scratch.write("timeless.wav", wav(0, 2, &[1]));
    scratch.write("slow.wav", wav(1, 3602, &[0; 1801]));
    fs::File::create(scratch.path("huge.wav")).unwrap().set_len((256 << 20) + 1).unwrap();
    for (name, cause) in [
        ("absent.wav", "No such file"),
        ("folder", "not a regular file"),
        ("empty", "not a WAV or Ogg Vorbis file"),
        ("adpcm.wav", "it is compressed"),
        ("flac.ogg", "not Vorbis"),
        ("short.ogg", "cut short"),
        ("damaged.ogg", "a checksum is wrong"),
        ("boastful.wav", "cut short"),
        ("timeless.wav", "rate is 0"),
        ("slow.wav", "longer than 30 minutes"),
        ("huge.wav", "256 MiB"),
    ] {
        load(&scratch, name, &[], "").fails(1, &[&format!("sound `{name}`"), cause, "main.csn:1"]);
    }
}

#[test]
fn no_damage_to_a_header_is_more_than_a_fault() {
    let scratch = Scratch::with_main(
        r#"(proc load number (mkbf r0) (fmt @r0 number) (snd-load r1 (str @r0)) (ret))
           (loop (try load r0) (add r0 1) (cmp r0 208 (eq? (break))))"#,
    );
    let good = wav(44_100, 8, &[1, 2, 3, 4]);
    for place in 0..good.len() {
        scratch.write(&(4 * place).to_string(), &good[..place]);
        for (number, byte) in [(1, 0), (2, 3), (3, 0xff)] {
            let mut bad = good.clone();
            bad[place] = byte;
            scratch.write(&(4 * place + number).to_string(), bad);
        }
    }
    assert_eq!(run(scratch.crsn().arg("main.csn"), "").success(), "");
}

#[test]
fn sounds_count_toward_the_limits() {
    let scratch = Scratch::new();
    // The longest that may be. As a buffer it would take 600 MiB.
    scratch.write("long.wav", wav(1, 3600, &[0; 1800]));
    load(&scratch, "long.wav", &["--max-memory=16M"], "").fails(1, &["long.wav", "memory limit"]);
    load(&scratch, "long.wav", &["--max-steps=10000"], "").fails(1, &["--max-steps"]);

    // A buffer takes 8 bytes for each sample, and a voice 2.
    scratch.write("a.wav", wav(44_100, 200_000, &[0; 100_000]));
    let limit = ["--headless", "--max-memory=1100K"];
    let again = "(snd-sample 0 @r0) (snd-sample 0 @r0) (snd-wait) (snd-sample 1 @r0)";
    load(&scratch, "a.wav", &limit, again).success();
    load(&scratch, "a.wav", &limit, "(snd-sample 0 @r0) (snd-sample 1 @r0)").fails(1, &["memory"]);
}

#[test]
fn the_sandbox_keeps_to_the_programs_folder() {
    let scratch = Scratch::new();
    scratch.write("outside.wav", wav(44_100, 2, &[7]));
    scratch.write("game/inside.wav", wav(44_100, 2, &[7]));
    let sandboxed = |name: &str| {
        scratch.write("game/main.csn", format!("(snd-load r0 \"{name}\") (print @r0)"));
        run(scratch.crsn().args(["--sandbox", "game/main.csn"]), "")
    };
    assert_eq!(sandboxed("inside.wav").success(), "7\n");
    sandboxed("../outside.wav").fails(1, &["../outside.wav", "--sandbox"]);
}

#[test]
fn a_loaded_sound_is_played_and_built_in() {
    let scratch =
        Scratch::with_main(r#"(snd-load r0 "a.ogg") (snd-sample 0 @r0) (bfsz r0 @r0) (print r0)"#);
    make(&scratch, "sox -n -r 44100 a.ogg $TONE");
    record_in(&scratch, &[]).success();
    assert_near(Wave::read(scratch.path("out.wav")).pitch(), 441.0, 1.0);
    let script = "crsn build main.csn -o game; rm a.ogg main.csn; ./game";
    assert!(run(&mut scratch.shell("sh", &["-ec", script]), "").success().ends_with("8820\n"));
}
