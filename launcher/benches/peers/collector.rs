//! What `(gc)` costs.

use std::fs::{self, File};
use std::path::Path;

use crate::programs::{self, Program};
use crate::setup::{Build, Setup};
use crate::timing::{best_times, cpu_time};

const FRAMES: u32 = 1000;

pub fn run(setup: &Setup, programs: &[Program], scratch: &Path) {
    let [input, output, collected] = ["input", "output", "gc.csn"].map(|name| scratch.join(name));
    let time = |engine: &str, source: &Path, text: &str| {
        fs::write(&input, text).unwrap();
        let mut command = setup.crsn(Build::Current);
        command.args(["--engine", engine]).arg(source).stdin(File::open(&input).unwrap());
        cpu_time(command.stdout(File::create(&output).unwrap()))
    };
    let trees = programs.iter().find(|program| program.name == "trees").unwrap();
    let deleting = trees.source("csn").unwrap();
    fs::write(&collected, with_collector(&fs::read_to_string(&deleting).unwrap())).unwrap();
    let game = programs::folder().join("collector/game.csn");

    println!("\n| engine | `trees`, ms of CPU | with `(gc)` / with `del` | a collection, ms |");
    println!("|---|--:|--:|--:|");
    for engine in ["auto", "interp"] {
        let of_trees = best_times(2, setup.rounds, |index| {
            let time = time(engine, [&deleting, &collected][index], &trees.input());
            trees.check(engine, &fs::read_to_string(&output).unwrap());
            time
        });
        // A frame's own work is left in, so the figure errs on the high side.
        let of_game = best_times(2, setup.rounds, |index| {
            time(engine, &game, &format!("{}\n", [0, FRAMES][index]))
        });
        let ratio = of_trees[1] / of_trees[0];
        let collection = (of_game[1] - of_game[0]) / f64::from(FRAMES);
        println!("| {engine} | {:.0} | {ratio:.2} | {collection:.2} |", of_trees[0]);
    }
}

/// The same program, which neither deletes its trees nor walks them to do so.
fn with_collector(source: &str) -> String {
    let calls = ["(call free tree)", "(call free copy)"];
    assert!(calls.iter().all(|call| source.contains(call)), "`trees` has changed");
    calls.iter().fold(format!("(gc)\n{source}"), |source, call| source.replace(call, ""))
}
