//! The test suite's random programs, with the fuzzer making the choices.
#![no_main]

#[path = "../../launcher/tests/suite/engines/compare.rs"]
mod compare;
#[path = "../../launcher/tests/suite/engines/generator.rs"]
mod generator;

impl generator::Choices for std::slice::Iter<'_, u8> {
    fn below(&mut self, bound: usize) -> usize {
        self.next().map_or(0, |&byte| usize::from(byte) % bound)
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    compare::engines_agree(&generator::program(&mut bytes.iter()));
});
