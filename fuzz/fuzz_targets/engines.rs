//! The test suite's random programs, with the fuzzer making the choices.
#![no_main]

#[path = "../../launcher/tests/suite/engines/compare.rs"]
mod compare;
#[path = "../../launcher/tests/suite/engines/generator/mod.rs"]
mod generator;

impl generator::Choices for std::slice::Iter<'_, u8> {
    fn below(&mut self, bound: usize) -> usize {
        let bytes = self.take(if bound > 256 { 2 } else { 1 });
        bytes.fold(0, |number, &byte| number << 8 | usize::from(byte)) % bound
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = generator::program(&mut bytes.iter());
    if let Err(failure) = compare::compare(&source, &compare::TRIALS) {
        panic!("{failure}\n{source}");
    }
});
