//! The same program in Croissant, Lua and C, and what each takes to run it.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use crate::programs::Program;
use crate::setup::{Build, Setup};
use crate::timing::{best_times, cpu_time, peak_memory};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contender {
    Auto(Build),
    /// The default engine under a step limit that it never reaches.
    Counted(Build),
    Interp(Build),
    Lua,
    LuaJitOff,
    LuaJit,
    C,
}

use Contender::{Auto, C, Counted, Interp, Lua, LuaJit, LuaJitOff};

impl Contender {
    pub fn all(build: Build) -> [Self; 7] {
        [Auto(build), Counted(build), Interp(build), Lua, LuaJitOff, LuaJit, C]
    }

    pub fn name(self) -> &'static str {
        match self {
            Auto(_) => "crsn",
            Counted(_) => "crsn counted",
            Interp(_) => "crsn interp",
            Lua => "Lua 5.4",
            LuaJitOff => "luajit -joff",
            LuaJit => "LuaJIT",
            C => "gcc -O2",
        }
    }

    /// `None` if the program has no version in this contender's language.
    pub fn command(self, setup: &Setup, program: &Program, scratch: &Path) -> Option<Command> {
        const FAR_LIMIT: &str = "--max-steps=1000000000000000";
        let (mut command, options, language): (_, &[&str], _) = match self {
            Auto(build) => (setup.crsn(build), &["--headless"], "csn"),
            Counted(build) => (setup.crsn(build), &["--headless", FAR_LIMIT], "csn"),
            Interp(build) => (setup.crsn(build), &["--headless", "--engine=interp"], "csn"),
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Figure {
    /// The best CPU time, in milliseconds.
    Time(Contender),
    /// The peak resident memory, in megabytes.
    Memory(Contender),
}

/// All that was measured of one program.
pub struct Results<'a> {
    pub program: &'a Program,
    figures: Vec<(Figure, f64)>,
}

impl Results<'_> {
    pub fn get(&self, figure: Figure) -> Option<f64> {
        self.figures.iter().find(|(it, _)| *it == figure).map(|&(_, value)| value)
    }

    pub fn ratio(&self, ours: Figure, theirs: Figure) -> Option<f64> {
        Some(self.get(ours)? / self.get(theirs)?)
    }
}

pub fn run<'a>(setup: &Setup, program: &'a Program, scratch: &Path) -> Results<'a> {
    let input = scratch.join("input");
    let output = scratch.join("output");
    fs::write(&input, program.input()).unwrap();
    let mut entered: Vec<(Contender, Command)> = Vec::new();
    for contender in setup.builds().iter().copied().flat_map(Contender::all) {
        if entered.iter().all(|(it, _)| *it != contender) {
            entered.extend(contender.command(setup, program, scratch).map(|it| (contender, it)));
        }
    }
    let times = best_times(entered.len(), setup.rounds, |index| {
        let (contender, command) = &mut entered[index];
        command.stdin(File::open(&input).unwrap()).stdout(File::create(&output).unwrap());
        let time = cpu_time(command);
        program.check(contender.name(), &fs::read_to_string(&output).unwrap());
        time
    });
    let mut figures = Vec::new();
    for ((contender, command), time) in entered.iter().zip(times) {
        figures.push((Figure::Time(*contender), time));
        if matches!(contender, Auto(_) | LuaJit) {
            figures.push((Figure::Memory(*contender), peak_memory(command, &input)));
        }
    }
    Results { program, figures }
}

pub fn geometric_mean(ratios: impl Iterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<_> = ratios.map(f64::ln).collect();
    (!logarithms.is_empty())
        .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}
