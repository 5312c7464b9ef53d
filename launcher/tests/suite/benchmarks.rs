//! The benchmarks give the right output. Their speed is for `bench/run`.

#[expect(dead_code, reason = "the rest is for timing")]
#[path = "../../benches/peers/programs.rs"]
mod programs;

use std::collections::BTreeSet;

use crate::harness::{ENGINES, crsn, run};
use programs::{Set, Size};

const COUNTED: &[&str] = &["--max-steps=1000000000", "--compile-after=1000"];

#[test]
fn each_benchmark_is_right_at_its_small_size() {
    for program in programs::all(Size::Small) {
        for options in ENGINES.iter().copied().chain([COUNTED]) {
            let source = program.source("csn").unwrap();
            let ran = run(crsn().arg("--headless").args(options).arg(source), program.input());
            program.check(&options.join(" "), &ran.success());
        }
    }
}

#[test]
fn the_collectors_game_keeps_its_entities() {
    let game = programs::folder().join("collector/game.csn");
    assert_eq!(run(crsn().arg(game), "3\n").success(), "2500\n");
}

#[test]
fn each_benchmark_has_its_sizes() {
    let files = Set::ALL.into_iter().flat_map(|set| set.folder().read_dir().unwrap());
    let sources: BTreeSet<_> = files
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "csn"))
        .collect();
    let listed = programs::all(Size::Small).into_iter().map(|it| it.source("csn").unwrap());
    assert_eq!(sources, listed.collect());
}
