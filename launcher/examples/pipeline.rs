//! A small host: three machines wired by ports, taking turns with three that misbehave.
//!
//! ```text
//! host -> odd -> square -> total -> host
//! ```

use std::error::Error;

use crsn::{Assembler, Event, Extension, Machine, Registry, Settings, Source};

const CYCLES_A_TURN: u64 = 25;
const TURNS: usize = 200;

const GUESTS: [(&str, &str); 6] = [
    ("odd", "(loop (ld r0 @in) (and _ r0 1 (nz? (ld @out r0))))"),
    ("square", "(loop (ld r0 @in) (mul @out r0 r0))"),
    ("total", "(proc mean (div r0 g0 g1) (ret r0)) (loop (add g0 @in) (add g1 1) (ld @out g0))"),
    ("spinner", "(loop)"),
    ("hog", "(loop (mkbf r0 1000))"),
    ("clumsy", "(ld r0 @r1)"),
];

fn main() -> Result<(), Box<dyn Error>> {
    // Guests get these instructions and two ports, and no way to reach anything else.
    let wiring = Extension::new("wiring").port("in").port("out");
    let registry = Registry::new([crsn_arith::extension(), crsn_buf::extension(), wiring])?;
    let assembler = Assembler::new(&registry).max_source_size(4096).max_instructions(256);
    let limits = Settings::default().max_memory(64 << 10).max_depth(64);

    let mut guests = Vec::new();
    for (name, source) in GUESTS {
        guests.push((
            name,
            Machine::new(assembler.assemble(Source::new(name, source))?, limits.clone()),
        ));
    }
    let port = |machine: &Machine, name| machine.port(name).ok_or("no such port");
    for stage in 0..2 {
        let next = port(&guests[stage + 1].1, "in")?;
        guests[stage].1.wire("out", &next).then_some(()).ok_or("no such port")?;
    }
    let input = port(&guests[0].1, "in")?;
    let output = port(&guests[2].1, "out")?;
    (1..=9).for_each(|value| input.send(value));

    for _ in 0..TURNS {
        guests.retain_mut(|(name, machine)| match machine.run_for(CYCLES_A_TURN) {
            // Out of cycles, asleep or waiting for a port: it goes on from there in its next turn.
            Ok(event) => !matches!(event, Event::Exited(_)),
            Err(fault) => {
                println!("{name} is out: {fault}");
                false
            }
        });
    }

    println!("totals: {:?}", std::iter::from_fn(|| output.receive()).collect::<Vec<_>>());
    let total = &mut guests[2].1;
    println!("count: {}, mean: {}", total.global(1), total.call("mean", &[], 100)?[0]);
    for (name, machine) in &guests {
        println!("{name} has run {} cycles", machine.cycles());
    }
    Ok(())
}
