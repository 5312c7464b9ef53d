//! 10,000 machines share one program, and each gets 1,000 cycles.

use std::time::Instant;

use crsn::{Assembler, Event, Extension, Machine, Registry, Settings, Source};

const MACHINES: usize = 10_000;
const CYCLES: u64 = 1_000;

/// Arithmetic, branches, calls and a buffer, for ever.
const PROGRAM: &str = "
    (mkbf r1 16)
    (loop
        (add r0 1)
        (call collatz r0)
        (and r2 r0 15)
        (bfwr @r1 r2 res0)
        (add g0 res0))
    (proc collatz n
        (and _ n 1 (z? (lsr n 1) (ret n)))
        (mul n 3)
        (add n 1)
        (ret n))";

pub fn run() {
    let link = Extension::new("link").port("link");
    let registry = Registry::new([
        crsn_arith::extension(),
        crsn_buf::extension(),
        crsn_stdio::extension(),
        link,
    ])
    .unwrap();
    let program = Assembler::new(&registry).assemble(Source::new("guest", PROGRAM)).unwrap();

    println!("\n| | seconds | resident memory |\n|---|--:|--:|");
    let start = Instant::now();
    let mut machines: Vec<_> =
        (0..MACHINES).map(|_| Machine::new(program.clone(), Settings::default())).collect();
    report(&format!("create {MACHINES} machines"), start);

    for round in ["first", "second"] {
        let start = Instant::now();
        for machine in &mut machines {
            assert_eq!(machine.run_for(CYCLES), Ok(Event::Paused));
        }
        report(&format!("{round} {CYCLES} cycles each"), start);
    }
    assert!(machines.iter().all(|machine| machine.cycles() == 2 * CYCLES));
}

fn report(what: &str, start: Instant) {
    let seconds = start.elapsed().as_secs_f64();
    let memory =
        resident_bytes().map_or("unknown".into(), |bytes| format!("{:.1} MB", bytes as f64 / 1e6));
    println!("| {what} | {seconds:.3} | {memory} |");
}

/// Only Linux tells it this way.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<u64>().ok()?)
}
