//! Formatting is idempotent, and never changes what a program assembles to.
#![no_main]

use std::sync::LazyLock;

use crsn::{Assembler, Registry, Source};
use crsn_launcher::{Launcher, format_source};

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| Launcher::new().registry().unwrap());

fn listing(bytes: &[u8]) -> Option<String> {
    let assembler = Assembler::new(&REGISTRY).max_instructions(10_000);
    assembler.assemble(Source::new("fuzz.csn", bytes)).ok().map(|program| program.to_string())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(formatted) = format_source(&REGISTRY, bytes) {
        assert_eq!(format_source(&REGISTRY, &formatted).as_ref(), Some(&formatted));
        assert_eq!(listing(&formatted), listing(bytes));
    }
});
