//! `--replay` and `--record-input`, headless.

use std::fs;

use super::headless;
use crate::harness::{Ran, Scratch, run};

const VERSION_1: &str = include_str!("replays/version-1.replay");

const REPORTER: &str = "(sc-init 40 40) (sc-opt SCREEN_UPSCALE 2)
    (loop
      (sc-blit)
      (sc-key r0 KEY_Left) (sc-hit r1 KEY_Left) (sc-key r2 KEY_Space) (sc-hit r3 KEY_Space)
      (sc-mbtn r4 MBTN_RIGHT)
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

const COUNTER: &str = r#"(recall r0 "k") (add r0 1) (store "k" r0) (recall r1 "k") (print r1)"#;

#[test]
fn a_replay_recalls_what_the_recorded_run_did_and_stores_nothing() {
    let scratch = Scratch::with_main(COUNTER);
    let storage = scratch.write("kept", "crsn storage 1\n\"secret\" = 5\nend\n");
    for name in ["1", "2"] {
        let options = format!("--storage=kept --record-input={name}");
        assert_eq!(headless(&scratch, &options).success(), format!("{name}\n"));
    }
    let before = fs::read(&storage).unwrap();
    for name in ["1", "2", "1"] {
        for options in ["--storage=kept --record-input=again", "--storage=absent/kept", ""] {
            let options = format!("{options} --replay={name}");
            assert_eq!(headless(&scratch, &options).success(), format!("{name}\n"));
        }
        assert_eq!(fs::read(scratch.path("again")).unwrap(), fs::read(scratch.path(name)).unwrap());
    }
    assert_eq!(fs::read(&storage).unwrap(), before);
    assert!(!scratch.path("absent").exists() && !scratch.path(".local").exists());
    let recording = fs::read_to_string(scratch.path("2")).unwrap();
    assert_eq!(recording, "crsn-replay 1\nseed 0\nrecall \"k\" = 1\n1 end 0\n");
}

#[test]
fn a_key_that_the_recording_lacks_is_read_from_the_storage() {
    let scratch = Scratch::with_main(COUNTER);
    let contents = "crsn storage 1\n\"k\" = 5\nend\n";
    let storage = scratch.write("kept", contents);
    scratch.write("keys", VERSION_1);
    assert_eq!(headless(&scratch, "--storage=kept --replay=keys").success(), "6\n");
    assert_eq!(fs::read_to_string(storage).unwrap(), contents);
}

#[test]
fn a_change_by_another_run_is_replayed_at_the_same_point() {
    let scratch = Scratch::with_main(
        r#"(sc-init 4 4) (store "k" 100)
        (loop (recall r0 "k") (print r0) (sc-blit) (add r1 1)
          (cmp r1 2 (eq? (exec _ "sh" "-c" "test ! -e kept || sed -i s/100/7/ kept"))))"#,
    );
    let recorded = headless(&scratch, "--frames=4 --storage=kept --record-input=keys").success();
    assert_eq!(recorded, "100\n100\n7\n7\n");
    fs::remove_file(scratch.path("kept")).unwrap();
    assert_eq!(headless(&scratch, "--frames=4 --storage=kept --replay=keys").success(), recorded);
}

#[test]
fn recall_lines_are_read_as_people_save_them() {
    let scratch = Scratch::with_main(
        r##"(recall r0 "runs") (recall r1 "a \"#;\" b") (recall r2 "list")
        (recall r3 "absent" (inval? (ld r3 9))) (recall r4 "runs")
        (print r0 " " (str @r1) " " @r2 @r2 " " r3 " " r4)"##,
    );
    let text = include_str!("replays/version-1-recall.replay");
    let edited = format!("\u{feff}{}", text.replace('\n', " \r\n").replace("recall", " Recall"));
    for bytes in [text.into(), edited.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()]
    {
        scratch.write("keys", bytes);
        assert_eq!(headless(&scratch, "--replay=keys").success(), "41 Zoë; #1 1-1 9 7\n");
    }
    for line in [&b"recall"[..], b"recall k = 1", b"recall 0 \"k\" = 1", b"recall \"\xe9\" = 1"] {
        replay([b"crsn-replay 1\n", line].concat()).fails(2, &["mé keys.txt:2:"]);
    }
}
