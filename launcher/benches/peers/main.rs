//! The benchmarks. `bench/run` installs the peers and starts this; its arguments choose programs or
//! sections.

mod chart;
mod checking;
mod collector;
mod editing;
mod forms;
mod frames;
mod machines;
mod programs;
mod race;
mod scale;
mod setup;
mod tables;
mod timing;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use programs::{Program, Size};
use setup::Setup;

fn main() {
    let setup = &Setup::parse();
    let scratch = tempfile::tempdir().unwrap();
    let scratch = scratch.path();
    let programs = programs::all(if setup.small { Size::Small } else { Size::Full });
    let sections: [(&str, &dyn Fn()); _] = [
        ("growth", &|| scale::growth(setup, scratch)),
        ("memory", &|| scale::memory(setup, &programs, scratch)),
        ("collector", &|| collector::run(setup, &programs, scratch)),
        ("awkward", &|| scale::awkward(setup, scratch)),
        ("forms", &|| forms::run(setup, scratch)),
        ("demos", &|| scale::demos(setup, scratch)),
        ("check", &|| checking::run(setup, scratch)),
        ("frames", &|| frames::run(setup, scratch)),
        ("lsp", &|| editing::run(setup)),
    ];
    let known: Vec<_> = (programs.iter().flat_map(names))
        .chain(sections.map(|(name, _)| name))
        .chain(["machines", "start"])
        .collect();
    if let Some(name) = setup.names.iter().find(|name| !known.contains(&name.as_str())) {
        let message = format!("no program, set or section is named `{name}`");
        Setup::command().error(ErrorKind::InvalidValue, message).exit();
    }

    // First, while this process has little else in memory.
    if setup.is_chosen("machines") {
        match setup.has_ready_binary() {
            true => eprintln!("`machines` times the library, so --crsn leaves it out."),
            false => machines::run(),
        }
    }
    let mut results = Vec::new();
    let is_chosen = |program: &&Program| names(program).iter().any(|name| setup.is_chosen(name));
    let chosen: Vec<_> = programs.iter().filter(is_chosen).collect();
    for set in chosen.chunk_by(|a, b| a.set == b.set) {
        tables::print_head(set[0].set);
        for program in set {
            results.push(race::run(setup, program, scratch));
            tables::print_rows(setup, results.last().unwrap());
        }
    }
    let start_up = setup.is_chosen("start").then(|| scale::start_up(setup, scratch));
    tables::print_summary(setup, &results, start_up);
    if setup.chart {
        let core: Vec<_> = results.iter().filter(|it| it.program.is_core()).collect();
        assert_eq!(core.len(), programs::CORE.len(), "the chart needs all the core programs");
        let file = programs::folder().join("../docs/media/speed.svg");
        std::fs::write(file, chart::svg(&core)).unwrap();
    }
    sections.iter().filter(|(name, _)| setup.is_chosen(name)).for_each(|(_, run)| run());
}

/// Each of these chooses the program.
fn names(program: &Program) -> [&str; 3] {
    [&program.name, program.set.name(), "programs"]
}
