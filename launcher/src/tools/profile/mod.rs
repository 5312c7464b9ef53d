//! `--profile`: where a program spends its cycles. Every one is counted.

mod call_tree;
mod counts;
mod tables;

use std::io::{self, Write};
use std::ops::ControlFlow::Break;

use crsn::{Engine, Program};
use inferno::flamegraph;

use crate::failure::{Failure, Status};
use crate::options::RunOptions;
use crate::outputs::Outputs;
use crate::report;
use crate::run::Session;
use crate::toolchain::Toolchain;
use counts::{Counter, Profile};

/// The cycles between two looks for coroutines that have ended.
const BURST: u64 = 1 << 16;

pub(crate) fn run(
    toolchain: &Toolchain,
    options: &RunOptions,
    program: Program,
) -> Result<Status, Failure> {
    let mut counter = Counter::new(&program);
    let mut session = Session::new(toolchain, options, program.clone(), |settings| {
        settings.engine(Engine::Counting)
    })?;
    let ending = loop {
        let flow = session.run_with(|machine, budget| {
            machine.run_sampled(budget.unwrap_or(BURST).min(BURST), |cycle| counter.count(cycle))
        });
        if let Break(ending) = flow {
            break ending;
        }
        counter.retire_coroutines(|coroutine| session.machine().has_frames(coroutine));
    };
    let outputs = session.machine_mut().context().state::<Outputs>().clone();
    let status = session.finish(ending);

    let profile = counter.finish();
    report::write(&tables::tables(&program, &profile));
    if let Some(Some(path)) = &options.profiling.profile {
        draw(&program, &profile)
            .and_then(|svg| outputs.create(path)?.write_all(&svg))
            .map_err(|error| Failure::fault(format!("cannot write {}: {error}", path.display())))?;
        outputs.finish().map_err(Failure::fault)?;
    }
    Ok(status)
}

fn draw(program: &Program, profile: &Profile) -> io::Result<Vec<u8>> {
    let mut style = flamegraph::Options::default();
    style.title = program.sources()[0].name().into();
    style.count_name = "cycles".into();
    style.name_type = "Routine:".into();
    style.deterministic = true;

    let stacks = profile.tree.folded(|routine| &profile.routines[routine.0].name);
    let mut svg = Vec::new();
    let drawn = flamegraph::from_lines(&mut style, stacks.iter().map(String::as_str), &mut svg);
    // Of no cycles at all, inferno draws a picture that says so, and then fails.
    if !stacks.is_empty() {
        drawn?;
    }
    Ok(svg)
}
