//! Any bytes as a program: it gives located errors, or it assembles and runs within its limits.
#![no_main]

use std::sync::LazyLock;

use crsn::{Assembler, Event, Machine, Registry, Settings, Source};

static REGISTRY: LazyLock<Registry> =
    LazyLock::new(|| crsn_launcher::Launcher::new().registry().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let assembler = Assembler::new(&REGISTRY).max_instructions(10_000);
    let analysis = assembler.analyse(Source::new("fuzz.csn", bytes));
    analysis
        .diagnostics()
        .iter()
        .for_each(|diagnostic| _ = (diagnostic.to_string(), diagnostic.location().text()));
    analysis.mentions().for_each(|(location, symbol)| _ = (location.text(), symbol.meaning()));

    let assembled = assembler.assemble(Source::new("fuzz.csn", bytes));
    assert_eq!(assembled.is_err(), analysis.has_errors());
    let Ok(program) = assembled else { return };
    let _ = program.to_string();
    // With no configuration, the system extension reaches nothing outside the machine.
    let mut machine = Machine::new(
        program,
        Settings::default().max_steps(5000).max_memory(1 << 20).max_depth(100),
    );
    while !matches!(machine.run(), Ok(Event::Exited(_) | Event::Blocked(_)) | Err(_)) {}
});
