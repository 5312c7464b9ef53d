//! The programs' results as Markdown: a table for each set, and a summary of them all.

use crate::programs::{Program, Set};
use crate::race::Contender::{self, Auto, C, Counted, Interp, Lua, LuaJit, LuaJitOff};
use crate::race::Figure::{self, Memory, Time};
use crate::race::{Results, geometric_mean};
use crate::scale::StartUp;
use crate::setup::{Build, Setup};

/// A heading, and the two figures that a build is compared by.
type Ratio = (&'static str, fn(Build) -> (Figure, Figure));

const RATIOS: [Ratio; 6] = [
    ("crsn / LuaJIT", |build| (Time(Auto(build)), Time(LuaJit))),
    ("crsn / gcc -O2", |build| (Time(Auto(build)), Time(C))),
    ("interp / Lua 5.4", |build| (Time(Interp(build)), Time(Lua))),
    ("interp / luajit -joff", |build| (Time(Interp(build)), Time(LuaJitOff))),
    ("counted / free", |build| (Time(Counted(build)), Time(Auto(build)))),
    ("memory / LuaJIT's", |build| (Memory(Auto(build)), Memory(LuaJit))),
];

/// A name, and which programs share its mean.
type Group = (&'static str, fn(&Program) -> bool);

const GROUPS: [Group; 4] = [
    ("six core kernels", Program::is_core),
    (Set::Kernels.name(), |program| program.set == Set::Kernels),
    (Set::Everyday.name(), |program| program.set == Set::Everyday),
    (Set::Assorted.name(), |program| program.set == Set::Assorted),
];

fn cell(value: Option<f64>, decimals: usize) -> String {
    value.map_or(String::new(), |value| format!("{value:.decimals$}"))
}

pub fn print_head(set: Set) {
    let contenders = Contender::all(Build::Current).map(Contender::name);
    let columns = [&contenders[..], &["crsn, MB"], &RATIOS.map(|(name, _)| name)].concat();
    println!("\n| {}, ms of CPU | {} |", set.name(), columns.join(" | "));
    println!("|---{}|", "|--:".repeat(columns.len()));
}

/// One row for each build.
pub fn print_rows(setup: &Setup, results: &Results) {
    for &build in setup.builds() {
        let times = Contender::all(build).map(|it| cell(results.get(Time(it)), 0));
        let memory = cell(results.get(Memory(Auto(build))), 1);
        let ratios = RATIOS.map(|(_, figures)| {
            let (ours, theirs) = figures(build);
            cell(results.ratio(ours, theirs), 2)
        });
        let name = &results.program.name;
        let suffix = if build == Build::Before { ", before" } else { "" };
        println!("| {name}{suffix} | {} | {memory} | {} |", times.join(" | "), ratios.join(" | "));
    }
}

pub fn print_summary(setup: &Setup, results: &[Results], start_up: Option<StartUp>) {
    if results.is_empty() && start_up.is_none() {
        return;
    }
    let builds = setup.builds();
    let before = if builds.contains(&Build::Before) { " mean before | worst before |" } else { "" };
    println!("\n| | programs | geometric mean | worst |{before}");
    println!("|---|---{}|", "|--:|--:".repeat(builds.len()));
    for (heading, figures) in RATIOS {
        for (group, is_member) in GROUPS {
            let members: Vec<_> = results.iter().filter(|it| is_member(it.program)).collect();
            let cells = builds.iter().map(|&build| mean_and_worst(&members, figures(build)));
            if let Some(cells) = cells.collect::<Option<String>>() {
                println!("| {heading} | {group} |{cells}");
            }
        }
    }
    if let Some(StartUp { crsn, lua }) = start_up {
        let cells = crsn.iter().map(|time| format!(" {:.2} ({time:.2} ms) | |", time / lua));
        println!("| start-up / Lua 5.4 | a one-line script |{}", cells.collect::<String>());
    }
}

fn mean_and_worst(results: &[&Results], (ours, theirs): (Figure, Figure)) -> Option<String> {
    let ratios = results.iter().filter_map(|it| Some((it.ratio(ours, theirs)?, &it.program.name)));
    let mean = geometric_mean(ratios.clone().map(|(ratio, _)| ratio))?;
    let (worst, name) = ratios.max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(format!(" {mean:.2} | {worst:.2} ({name}) |"))
}
