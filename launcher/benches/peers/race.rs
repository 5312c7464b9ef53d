//! The same programs in Croissant, Lua and C.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use crate::programs::Program;
use crate::timing::{ROUNDS, best_times, cpu_time, crsn};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contender {
    Auto,
    Interp,
    Lua,
    LuaJitOff,
    LuaJit,
    C,
}

use Contender::*;

pub const CONTENDERS: [Contender; 6] = [Auto, Interp, Lua, LuaJitOff, LuaJit, C];
const RATIOS: [(Contender, Contender); 4] =
    [(Auto, LuaJit), (Auto, C), (Interp, Lua), (Interp, LuaJitOff)];
/// The first so many programs are the core set, which has a mean of its own.
pub const CORE: usize = 6;

impl Contender {
    pub fn name(self) -> &'static str {
        ["crsn", "crsn interp", "Lua 5.4", "luajit -joff", "LuaJIT", "gcc -O2"][self as usize]
    }

    fn command(self, program: &Program, scratch: &Path) -> Option<Command> {
        let (mut command, options, language): (_, &[&str], _) = match self {
            Auto => (crsn(), &["--headless"], "csn"),
            Interp => (crsn(), &["--headless", "--engine=interp"], "csn"),
            Lua => (Command::new("lua5.4"), &[], "lua"),
            LuaJitOff => (Command::new("luajit"), &["-joff"], "lua"),
            LuaJit => (Command::new("luajit"), &[], "lua"),
            C => {
                let executable = scratch.join(&program.name);
                cpu_time(
                    Command::new("gcc")
                        .args(["-O2", "-ffp-contract=off"])
                        .arg(program.source("c")?)
                        .args(["-lm", "-o"])
                        .arg(&executable),
                );
                return Some(Command::new(executable));
            }
        };
        command.args(options).arg(program.source(language)?);
        Some(command)
    }
}

/// One program's best times in milliseconds, by [`Contender`].
pub struct Times {
    pub name: String,
    best: [Option<f64>; 6],
}

impl Times {
    pub fn measure(program: &Program, scratch: &Path) -> Self {
        let input = scratch.join("input");
        let output = scratch.join("output");
        fs::write(&input, program.input()).unwrap();
        let mut entered: Vec<_> = CONTENDERS
            .into_iter()
            .filter_map(|it| Some((it, it.command(program, scratch)?)))
            .collect();
        let times = best_times(entered.len(), ROUNDS, |index| {
            let (contender, command) = &mut entered[index];
            let time = cpu_time(
                command.stdin(File::open(&input).unwrap()).stdout(File::create(&output).unwrap()),
            );
            program.check(contender.name(), &fs::read_to_string(&output).unwrap());
            time
        });
        let mut best = [None; 6];
        entered
            .iter()
            .zip(times)
            .for_each(|((contender, _), time)| best[*contender as usize] = Some(time));
        Self { name: program.name.clone(), best }
    }

    pub fn ratio(&self, (ours, theirs): (Contender, Contender)) -> Option<f64> {
        Some(self.best[ours as usize]? / self.best[theirs as usize]?)
    }
}

pub fn geometric_mean(rows: &[Times], pair: (Contender, Contender)) -> Option<f64> {
    let logarithms: Vec<_> = rows.iter().filter_map(|row| row.ratio(pair)).map(f64::ln).collect();
    (!logarithms.is_empty())
        .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

fn print_row(name: &str, times: [Option<f64>; 6], ratios: [Option<f64>; 4]) {
    let cell = |value: Option<f64>, decimals: usize| {
        value.map_or(String::new(), |value| format!("{value:.decimals$}"))
    };
    println!(
        "| {name} | {} | {} |",
        times.map(|time| cell(time, 0)).join(" | "),
        ratios.map(|ratio| cell(ratio, 2)).join(" | ")
    );
}

/// Measures and prints a Markdown table.
pub fn run(programs: &[Program], is_complete: bool, scratch: &Path) -> Vec<Times> {
    let ratios = RATIOS.map(|(ours, theirs)| {
        format!("{} / {}", ours.name().trim_start_matches("crsn "), theirs.name())
    });
    println!(
        "| ms of CPU | {} | {} |",
        CONTENDERS.map(Contender::name).join(" | "),
        ratios.join(" | ")
    );
    println!("|---{}|", "|--:".repeat(CONTENDERS.len() + RATIOS.len()));
    let mut rows = Vec::new();
    for program in programs {
        let row = Times::measure(program, scratch);
        print_row(&row.name, row.best, RATIOS.map(|pair| row.ratio(pair)));
        rows.push(row);
        if is_complete && rows.len() == CORE {
            print_row(
                "**geometric mean of these six**",
                [None; 6],
                RATIOS.map(|pair| geometric_mean(&rows, pair)),
            );
        }
    }
    print_row(
        "**geometric mean of all**",
        [None; 6],
        RATIOS.map(|pair| geometric_mean(&rows, pair)),
    );
    print_row(
        "**worst**",
        [None; 6],
        RATIOS.map(|pair| rows.iter().filter_map(|row| row.ratio(pair)).reduce(f64::max)),
    );
    rows
}
