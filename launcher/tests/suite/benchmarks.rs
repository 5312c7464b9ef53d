//! The benchmarks give the right output. Their speed is for `bench/run`.

#[expect(dead_code, reason = "the full size is for timing")]
#[path = "../../benches/peers/programs.rs"]
mod programs;

use crate::harness::{ENGINES, crsn, run};

#[test]
fn each_benchmark_is_right_at_its_small_size() {
    let programs = programs::all(programs::Size::Small);
    assert_eq!(programs.len(), 12);
    for (program, engine) in
        programs.iter().flat_map(|program| ENGINES.iter().map(move |engine| (program, engine)))
    {
        let ran = run(
            crsn().arg("--headless").args(*engine).arg(program.source("csn").unwrap()),
            program.input(),
        );
        program.check(&engine.join(" "), &ran.success());
    }
}
