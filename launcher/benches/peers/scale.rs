//! Very short programs, very long ones, large inputs, and the demos.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::programs::{self, Program, Set};
use crate::race::Contender;
use crate::setup::{Build, Setup};
use crate::timing::{best_times, cpu_time, peak_memory};

fn quietly(mut command: Command, file: &Path) -> f64 {
    cpu_time(command.arg(file).stdout(Stdio::null()))
}

/// The milliseconds that a one-line script takes.
pub struct StartUp {
    /// One for each build.
    pub crsn: Vec<f64>,
    pub lua: f64,
}

pub fn start_up(setup: &Setup, scratch: &Path) -> StartUp {
    const RUNS: usize = 200;
    let croissant = scratch.join("one.csn");
    let lua = scratch.join("one.lua");
    fs::write(&croissant, "(print \"hello\")").unwrap();
    fs::write(&lua, "print(\"hello\")").unwrap();
    let builds = setup.builds();
    let mut times = best_times(builds.len() + 1, setup.rounds, |index| {
        let once = || match builds.get(index) {
            Some(&build) => quietly(setup.crsn(build), &croissant),
            None => quietly(Command::new("lua5.4"), &lua),
        };
        (0..RUNS).map(|_| once()).sum::<f64>() / RUNS as f64
    });
    StartUp { lua: times.pop().unwrap(), crsn: times }
}

/// Peak memory at the usual size and at ten times that.
pub fn memory(setup: &Setup, programs: &[Program], scratch: &Path) {
    println!("\n| peak MB | crsn | at ten times the size | LuaJIT | at ten times the size |");
    println!("|---|--:|--:|--:|--:|");
    let input = scratch.join("input");
    for program in programs.iter().filter(|program| program.set != Set::Kernels) {
        print!("| {} |", program.name);
        for contender in [Contender::Auto(Build::Current), Contender::LuaJit] {
            let command = contender.command(setup, program, scratch).unwrap();
            for factor in [1, 10] {
                fs::write(&input, program.scaled_input(factor)).unwrap();
                print!(" {:.1} |", peak_memory(&command, &input));
            }
        }
        println!();
    }
}

type Generate = fn(usize) -> String;

/// Each makes a program of about so many lines, or one that does so many things.
const SHAPES: [(&str, usize, Generate); 7] = [
    ("lines of arithmetic", 200_000, |n| {
        (0..n).map(|i| format!("(add r{} r{} {i})\n", i % 8, i % 5)).collect()
    }),
    ("lines of labels and jumps", 200_000, |n| {
        (0..n / 3).map(|i| format!("(add r0 1)\n(j.nz :l{i})\n(:l{i})\n")).collect()
    }),
    ("lines of routines", 200_000, |n| {
        (0..n / 4)
            .map(|i| format!("(proc f{i} a\n(add a 1)\n(ret a))\n(call f{i} res0)\n"))
            .collect()
    }),
    ("pushes to a buffer", 5_000_000, |n| {
        repeat(n, "(mkbf r0)", "(bfrpush @r0 r9) (bfpush @r0 r9)")
    }),
    ("keys in a map", 300_000, |n| repeat(n, "(mkmap r0)", "(mapwr @r0 r9 r9)")),
    ("live coroutines", 100_000, |n| repeat(n, "(proc idle (loop (yield)))", "(spawn r0 idle)")),
    ("buffers made and deleted", 1_000_000, |n| repeat(n, "", "(mkbf r0 8) (del @r0)")),
];

fn repeat(count: usize, before: &str, body: &str) -> String {
    format!("{before} (loop {body} (add r9 1) (cmp r9 {count} (eq? (break))))")
}

pub fn growth(setup: &Setup, scratch: &Path) {
    println!("\n| | ms of CPU | ten times as many |\n|---|--:|--:|");
    let file = scratch.join("large.csn");
    for (what, count, generate) in SHAPES {
        let [usual, tenfold] = [count, 10 * count].map(|count| {
            fs::write(&file, generate(count)).unwrap();
            best_times(1, setup.rounds, |_| quietly(setup.crsn(Build::Current), &file))[0]
        });
        println!("| {count} {what} | {usual:.0} | {tenfold:.0} |");
    }
}

/// Programs on which compiling might not pay.
pub fn awkward(setup: &Setup, scratch: &Path) {
    let short_loop = |rounds: usize| {
        format!("(ld r1 0) (loop (add r0 r1) (add r1 1) (cmp r1 {rounds} (eq? (break))))\n")
    };
    let straight: String =
        (0..10_000).map(|i| format!("(add r{} r{} {i})\n", i % 8, i % 5)).collect();
    let reads = "(bfrd r1 @r2 r3) (add r0 r1) (bfwr @r2 r3 r9)\n".repeat(2000);
    println!("\n| | interp, ms of CPU | auto / interp |\n|---|--:|--:|");
    for (what, source) in [
        ("a loop of 10,000 instructions", repeat(100_000, "", &straight) + "(print r0)"),
        ("a loop of 4,000 reads and writes", repeat(100_000, "(mkbf r2 1)", &reads) + "(print r0)"),
        ("400 loops, each run once", short_loop(150_000).repeat(400) + "(print r0)"),
        ("5,000 tiny loops in one", repeat(10_000, "", &short_loop(2).repeat(5000)) + "(print r0)"),
        (
            "a caught fault in each round",
            repeat(1_000_000, "(proc f (fault no))", "(try f) (del @res0)"),
        ),
    ] {
        let file = scratch.join("awkward.csn");
        fs::write(&file, source).unwrap();
        // The difference that matters here, a tenth, is less than the noise of a few rounds.
        let times = best_times(2, 5 * setup.rounds, |index| {
            cpu_time(
                setup
                    .crsn(Build::Current)
                    .arg(["--engine=interp", "--engine=auto"][index])
                    .arg(&file)
                    .stdout(Stdio::null()),
            )
        });
        println!("| {what} | {:.0} | {:.2} |", times[0], times[1] / times[0]);
    }
}

pub fn demos(setup: &Setup, scratch: &Path) {
    const FRAMES: u32 = 120;
    println!("\n| demo | ms of CPU for {FRAMES} frames | frames a second |\n|---|--:|--:|");
    let folder = fs::read_dir(programs::folder().join("../examples/screen")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    for file in files.iter().filter(|file| file.extension().is_some_and(|it| it == "csn")) {
        let time = best_times(1, setup.rounds, |_| {
            let mut command = setup.crsn(Build::Current);
            command
                .args(["--headless", &format!("--frames={FRAMES}"), "--storage"])
                .arg(scratch.join("storage"));
            quietly(command, file)
        })[0];
        println!(
            "| {} | {time:.0} | {:.0} |",
            file.file_stem().unwrap().display(),
            f64::from(FRAMES) / time * 1e3
        );
    }
}
