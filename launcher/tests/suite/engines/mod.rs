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

#[test]
fn random_programs_give_the_same_results_on_every_engine() {
    compare_on("0..150", |source| source);
}

/// Each jump and call leaves a buffer in some register, and every third collects. The engines then
/// use the same memory only if they all see the same registers.
#[test]
fn random_programs_lose_the_same_objects_on_every_engine() {
    compare_on("150..210", |source| {
        let mut litter = ["r7", "res1", "arg5", "g1", "res7", "r3", "_"].iter().cycle().zip(1..);
        let with_litter = |code: &str| {
            let (register, size) = litter.next().unwrap();
            format!("{code} (mkbf {register} {size}) {}", if size % 3 == 0 { "(gc)" } else { "" })
        };
        source.split_inclusive("(spend)").map(with_litter).collect()
    });
}

/// `CRSN_SEEDS=1000..50000` makes this a longer search.
fn compare_on(seeds: &str, adapt: fn(String) -> String) {
    let seeds = std::env::var("CRSN_SEEDS").unwrap_or(seeds.into());
    let (first, end) = seeds.split_once("..").expect("a range such as 0..100");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let compared = seeds.clone().filter(|&seed| {
        eprintln!("seed {seed}");
        let source = generator::program(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        compare::engines_agree(&adapt(source))
    });
    assert!(
        compared.count() * 10 >= seeds.count() * 9,
        "too many programs ran too long to be compared"
    );
}
