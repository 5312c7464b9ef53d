//! The engines against each other, on random programs.

mod compare;
mod generator;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

impl generator::Choices for Xoshiro256PlusPlus {
    fn below(&mut self, bound: usize) -> usize {
        self.random_range(0..bound)
    }
}

/// `CRSN_SEEDS=1000..50000` makes this a longer search.
#[test]
fn random_programs_give_the_same_results_on_every_engine() {
    let seeds = std::env::var("CRSN_SEEDS").unwrap_or("0..150".into());
    let (first, end) = seeds.split_once("..").expect("a range such as 0..100");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let compared = seeds.clone().filter(|&seed| {
        eprintln!("seed {seed}");
        compare::engines_agree(&generator::program(&mut Xoshiro256PlusPlus::seed_from_u64(seed)))
    });
    assert!(
        compared.count() * 10 >= seeds.count() * 9,
        "too many programs ran too long to be compared"
    );
}
