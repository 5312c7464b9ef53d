//! The engines against each other, on random programs.

mod compare;
mod generator;
mod shrink;

use std::panic::catch_unwind;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use compare::{Failure, TRIALS, Trial, compare};

impl generator::Choices for Xoshiro256PlusPlus {
    fn below(&mut self, bound: usize) -> usize {
        self.random_range(0..bound)
    }
}

#[test]
fn random_programs_give_the_same_results_on_every_engine() {
    compare_on("0..300", |source| source);
}

/// Each jump and call leaves a buffer in some register, and every third collects. The engines then
/// use the same memory only if they all see the same registers.
#[test]
fn random_programs_lose_the_same_objects_on_every_engine() {
    compare_on("300..360", |source| {
        let mut litter = ["r9", "res1", "arg5", "g1", "res7", "r3", "_"].iter().cycle().zip(1..);
        let with_litter = |code: &str| {
            let (register, size) = litter.next().unwrap();
            format!("{code} (mkbf {register} {size}) {}", if size % 3 == 0 { "(gc)" } else { "" })
        };
        source.split_inclusive("(spend)").map(with_litter).collect()
    });
}

/// `CRSN_SEEDS=1000..50000` makes this a longer search, and with `CRSN_ONE_TRIAL=1` the programs
/// take turns at the trials.
fn compare_on(seeds: &str, adapt: fn(String) -> String) {
    let seeds = std::env::var("CRSN_SEEDS").unwrap_or(seeds.into());
    let (first, end) = seeds.split_once("..").expect("a range such as 0..100");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let has_one_trial = std::env::var_os("CRSN_ONE_TRIAL").is_some();
    let mut endless = 0;
    let mut brief = 0;
    for seed in seeds.clone() {
        // With `--nocapture`, this names a seed that crashes the process.
        eprintln!("seed {seed}");
        let source = adapt(generator::program(&mut Xoshiro256PlusPlus::seed_from_u64(seed)));
        let turn = seed as usize % TRIALS.len();
        let trials = if has_one_trial { &TRIALS[turn..=turn] } else { &TRIALS };
        match catch_unwind(|| compare(&source, trials)) {
            Ok(Ok(None)) => endless += 1,
            Ok(Ok(Some(cycles))) => brief += usize::from(cycles < 200),
            Ok(Err(Failure::Assembly(error))) => panic!("seed {seed}: {error}\n{source}"),
            Ok(Err(Failure::Difference(_))) | Err(_) => report(seed, &source, trials),
        }
    }
    let count = seeds.count();
    eprintln!("of {count} programs, {endless} were endless and {brief} brief");
    // A few seeds say nothing about the generator.
    if count >= 100 {
        assert!(endless * 10 <= count, "too many programs ran too long for a free run");
        assert!(brief * 4 <= count, "too many programs ended before they got hot");
    }
}

fn report(seed: u64, source: &str, trials: &[Trial]) -> ! {
    let compare = |source: &str| compare(source, trials);
    let fails = |source: &str| {
        matches!(catch_unwind(|| compare(source)), Ok(Err(Failure::Difference(_))) | Err(_))
    };
    let small = shrink::shrink(source, fails);
    eprintln!("seed {seed} fails, and shrinks to:\n{small}");
    panic!("{}", compare(&small).and_then(|_| compare(source)).expect_err("the failure repeats"));
}
