//! `random_programs COUNT FOLDER` writes the tests' random programs as files, for the tests that
//! compare a web page with the desktop.

#[path = "../tests/suite/engines/generator/mod.rs"]
mod generator;

use std::error::Error;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

impl generator::Choices for Xoshiro256PlusPlus {
    fn below(&mut self, bound: usize) -> usize {
        self.random_range(0..bound)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [count, folder] = &arguments[..] else { return Err("give a count and a folder".into()) };
    for seed in 0..count.parse()? {
        let program = generator::program(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        std::fs::write(Path::new(folder).join(format!("random-{seed}.csn")), program)?;
    }
    Ok(())
}
