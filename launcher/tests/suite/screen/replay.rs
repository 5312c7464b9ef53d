//! `--replay` and `--record-input`, headless.

use std::fs;

use super::headless;
use crate::harness::{Ran, Scratch, run};

const VERSION_1: &str = include_str!("replays/version-1.replay");

const REPORTER: &str = "(sc-init 40 40) (sc-opt SCREEN_UPSCALE 2)
    (loop
      (sc-blit)
      (sc-key r0 KEY_Left) (sc-hit r1 KEY_Left) (sc-key r2 KEY_Space) (sc-hit r3 KEY_Space) (sc-mbtn r4 MBTN_RIGHT)
      (sc-mouse r5 r6
        (ov? (print r0 r1 \" \" r2 r3 \" \" r4))
        (else? (print r0 r1 \" \" r2 r3 \" \" r4 \" at \" r5 \" \" r6))))";

const REPORT: &str = "11 00 0\n10 11 0 at 5 10\n00 00 1 at 5 10\n00 11 0\n00 01 0\n00 00 0\n";

fn replay(bytes: impl AsRef<[u8]>) -> Ran {
    let scratch = Scratch::with_main(REPORTER);
    scratch.write("mé keys.txt", bytes);
    run(
        scratch.crsn().args(["--headless", "--frames=100", "--replay", "mé keys.txt", "main.csn"]),
        "",
    )
}

#[test]
fn version_1_is_read() {
    assert_eq!(replay(VERSION_1).success(), REPORT);
}

#[test]
fn a_file_is_read_as_people_save_it() {
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{VERSION_1}").encode_utf16().flat_map(unit).collect()
    };
    for bytes in [
        format!("\u{feff}{VERSION_1}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        VERSION_1.replace('\n', "\r\n").into(),
        VERSION_1.replace('\n', "\r").into(),
        VERSION_1.replace(' ', "\t").into(),
        VERSION_1.replace(' ', "\u{a0}").into(),
        VERSION_1.to_uppercase().into(),
        VERSION_1.trim_end().into(),
        [b"# caf\xe9\n", VERSION_1.as_bytes()].concat(),
    ] {
        assert_eq!(replay(&bytes).success(), REPORT, "{}", bytes.escape_ascii());
    }
}

#[test]
fn a_malformed_file_is_refused_with_its_line() {
    replay("").fails(2, &["mé keys.txt:1:", "starts with the line `crsn-replay 1`"]);
    replay("\ncrsn-replay 2").fails(2, &["mé keys.txt:2:", "version `2`"]);
    replay(VERSION_1.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .fails(2, &["byte-order mark"]);
    replay(b"crsn-replay 1\n1 tap \xe9").fails(2, &["txt:2:", "not UTF-8"]);
    for (lines, message) in [
        ("\n0 tap A", "counted from 1"),
        ("5 tap A\n4 tap A", "in order"),
        ("\n1 tap Spcae", "`spcae` is not the name of a key"),
        ("\n1 press A", "expected `down KEY`"),
        ("\n1 tap A B", "expected `down KEY`"),
        ("\n1 mouse -1 5", "expected a column, found `-1`"),
        ("\n99999999999999999999 tap A", "expected an update's number"),
        ("seed 1\nseed 2", "twice"),
        ("\nseed", "expected `seed NUMBER`"),
        ("1 end\n2 tap A", "nothing may follow"),
    ] {
        replay(format!("crsn-replay 1\n{lines}")).fails(2, &["mé keys.txt:3:", message]);
    }
    headless(&Scratch::with_main(""), "--replay absent.txt").fails(2, &["cannot read absent.txt"]);
}

#[test]
fn a_file_has_at_most_64_mib() {
    let mut bytes = format!("{VERSION_1}#").into_bytes();
    bytes.resize(64 << 20, b'x');
    assert_eq!(replay(&bytes).success(), REPORT);
    bytes.push(b'x');
    replay(&bytes).fails(2, &["mé keys.txt", "64 MiB"]);

    let ran = replay(format!("crsn-replay 1\n1 tap {}", "x".repeat(1 << 20)));
    ran.fails(2, &["xxx…`"]);
    assert!(ran.err.len() < 300);
}

#[test]
fn the_seed_is_replayed_unless_another_is_given() {
    let scratch = Scratch::with_main("(rng r0) (print r0)");
    let recorded =
        run(scratch.crsn().args(["--record-input", "keys.txt", "main.csn"]), "").success();
    assert_eq!(headless(&scratch, "--replay keys.txt").success(), recorded);
    assert_ne!(headless(&scratch, "").success(), recorded);
    assert_eq!(headless(&scratch, "--replay keys.txt --seed 5"), headless(&scratch, "--seed 5"));
}

#[test]
fn a_replay_records_as_itself() {
    let scratch = Scratch::with_main(REPORTER);
    scratch.write("first.txt", VERSION_1);
    headless(&scratch, "--replay first.txt --record-input first.txt").fails(2, &["being replayed"]);
    headless(&scratch, "--replay first.txt --record-input second.txt").success();
    let second = fs::read_to_string(scratch.path("second.txt")).unwrap();
    assert!(
        second.starts_with(
            "crsn-replay 1\nseed 42\n1 down KEY_Left\n2 down KEY_Space\n2 up KEY_Space\n"
        ),
        "{second}"
    );
    assert_eq!(replay(second).success(), REPORT);
}
