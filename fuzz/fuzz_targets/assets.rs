//! Any bytes as a map, a picture and a sound: each is loaded, or refused by its name or by a limit.
#![no_main]

use std::sync::LazyLock;

use crsn::{Assembler, Event, Hook, Machine, Program, Settings, Source};

static PROGRAMS: LazyLock<[Program; 3]> = LazyLock::new(|| {
    let registry = crsn_launcher::Launcher::new().registry().unwrap();
    ["sc-tiled _ _ _", "sc-load _ _ _", "snd-load _"].map(|load| {
        let source = Source::new("fuzz", format!("(sc-init 1 1) ({load} \"asset\")"));
        Assembler::new(&registry).assemble(source).unwrap()
    })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for program in &*PROGRAMS {
        let mut machine = Machine::new(program.clone(), Settings::default().max_memory(1 << 22));
        let bytes = bytes.to_vec();
        machine.context().set_asset_reader(move |_, _| Ok(bytes.clone()));
        let mut host = crsn_screen::Host::headless();
        let ending = loop {
            match machine.run() {
                Ok(Event::Exited(_)) => break None,
                Ok(_) => host.attend(machine.context()).unwrap(),
                Err(fault) => break Some(fault.to_string()),
            };
        };
        if let Some(fault) = ending {
            assert!(fault.contains("`asset`") || fault.contains("--max-memory"), "{fault}");
        }
    }
});
