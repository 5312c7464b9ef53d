//! `(gc)` against the limits and the system's resources. What it frees is in `conformance/gc/`.

use std::fs;

use crate::harness::{ENGINES, Ran, Scratch, repository, run, run_source};
use crate::sandbox::SOUND;

/// Runs a program on every engine, and gives what they all did.
#[track_caller]
pub fn on_every_engine(options: &[&str], source: &str) -> Ran {
    let with = |engine: &[&str]| run_source(&[&["--headless"], engine, options].concat(), source);
    let expected = with(&["--engine=reference"]);
    ENGINES.iter().for_each(|engine| assert_eq!(with(engine), expected, "{engine:?}: {source}"));
    expected
}

fn repeat(count: usize, body: &str) -> String {
    format!("(loop {body} (add r9 1) (cmp r9 {count} (eq? (break))))")
}

#[test]
fn garbage_of_every_kind_stays_within_a_small_limit() {
    for body in [
        "(mkbf r0 100)",
        "(mkbf r0) (ldn @r0 1 100)",
        "(mkbf r0) (fmt @r0 (int r9 100))",
        "(mkmap r0) (mapwr @r0 r0 r0)",
        "(spawn r0 once)",
        "(try refuse)",
    ] {
        let source = repeat(1000, body) + "(proc once (yield 1) (ret)) (proc refuse (fault no))";
        run_source(&["--max-memory=32K"], &source).fails(1, &["memory limit"]);
        on_every_engine(&["--max-memory=32K"], &format!("(gc) {source}")).success();
    }
}

#[test]
fn what_is_loaded_from_files_is_collected_too() {
    let scratch = Scratch::new();
    scratch.write("a.wav", SOUND);
    for (name, file) in [("a.png", "pictures/cells.png"), ("a.tmx", "maps/csv.tmx")] {
        scratch.write(name, fs::read(repository("conformance/screen").join(file)).unwrap());
    }
    for body in [
        "(sc-load r0 _ _ \"a.png\") (sc-sprite 0 0 1 @r0)",
        "(sc-sheet r0 \"a.png\" 1 1) (sc-cell 0 0 @r0 0)",
        "(sc-tiled r0 _ _ \"a.tmx\")",
        "(snd-load r0 \"a.wav\") (snd-sample 0 @r0)",
    ] {
        let after = |start: &str| {
            scratch.write("main.csn", format!("{start} (sc-init 1 1) {}", repeat(500, body)));
            run(scratch.crsn().args(["--headless", "--max-memory=32K", "main.csn"]), "")
        };
        after("").fails(1, &["memory limit"]);
        after("(gc)").success();
    }
}

#[test]
fn the_memory_limit_strikes_only_when_what_is_reachable_passes_it() {
    let hoard = "(mkbf r1 (r1)) (add g0 1) (print g0)";
    let tidy = on_every_engine(&["--max-memory=16K"], &format!("(loop {hoard})"));
    // Garbage that is in no register at the end of its instruction leaves the same room.
    let littering = format!("(gc) (loop (mkbf _ 1000) {hoard} (mkbf _ 1500))");
    let littering = on_every_engine(&["--max-memory=16K"], &littering);
    littering.fails(1, &["memory limit of 16 KiB", "main.csn:1:26"]);
    assert_eq!(littering.out, tidy.out);
}

#[test]
fn one_object_fits_up_to_the_limit_whatever_garbage_there_is() {
    let with = |items| {
        let source = format!("(gc) (mkbf _ 1000) (mkbf _ 1000) (mkbf r0 {items})");
        on_every_engine(&["--max-memory=32K"], &source)
    };
    // An object costs 16 words besides its items.
    with(4096 - 16).success();
    with(4096 - 15).fails(1, &["memory limit", "main.csn:1:34"]);
    with(i64::MAX).fails(1, &["memory limit", "main.csn:1:34"]);
}

#[test]
fn the_frames_of_lost_coroutines_do_not_use_up_the_depth_limit() {
    let source = repeat(300, "(spawn r0 down 5)")
        + "(proc down n (sub n 1 (nz? (call down n))) (yield 1) (ret))";
    run_source(&["--max-depth=40"], &source).fails(1, &["depth limit"]);
    on_every_engine(&["--max-depth=40"], &format!("(gc) {source}")).success();
}

#[test]
fn the_last_of_the_most_locals_keep_their_objects_too() {
    let keep = |n| format!("(local v{n}) (mkbf v{n} (1)) (cpl r0 v{n}) (ld @r1 r0)");
    let source = format!(
        "(mkbf r1) {} (for (r3 0 256) (gc) (cpl r0 @r1) (add r2 (at @r0 0))) (print r2)",
        (0..256).map(keep).collect::<String>()
    );
    assert_eq!(on_every_engine(&[], &source).success(), "256\n");
}

#[test]
fn a_lost_file_is_flushed_and_closed() {
    let scratch = Scratch::with_main(format!(
        "(gc) {} (ld r0 0) (gc) (open r0 \"log\" FILE_READ) (mkbf r1) (lds @r1 @r0) \
         (bfsz r2 @r1) (print r2)",
        repeat(500, "(open r0 \"log\" FILE_APPEND (inval? (fault refused))) (ld @r0 'x')")
    ));
    let ran = run(&mut scratch.shell("sh", &["-c", "ulimit -n 100; crsn main.csn"]), "");
    assert_eq!(ran.success(), "500\n");
}
