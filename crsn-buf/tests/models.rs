//! Buffers against a `VecDeque`, and maps against a list of pairs.

use std::collections::VecDeque;
use std::fmt::Write;

use crsn::{Assembler, Engine, Event, Handle, Machine, Registry, Settings, Source};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Runs the source with a buffer in `g0`, a map in `g1` and a log in `g2`. Returns the buffer and
/// the log.
fn run(source: &str, engine: Engine) -> [Vec<u64>; 2] {
    let registry = Registry::new([crsn_buf::extension()]).unwrap();
    let source = Source::new("model", format!("(mkbf g0) (mkmap g1) (mkbf g2) {source}"));
    let mut machine = Machine::new(
        Assembler::new(&registry).assemble(source).unwrap(),
        Settings::default().engine(engine),
    );
    assert_eq!(machine.run(), Ok(Event::Exited(0)));
    [0, 2]
        .map(|global| Handle::new(machine.global(global)))
        .map(|handle| machine.context().array(handle).unwrap().to_vec())
}

/// A number, a short text or a long one, as it is written and as `mapkey` gives it.
fn key(number: usize) -> (String, Vec<u64>) {
    let text = match number % 3 {
        0 => return (number.to_string(), vec![number as u64]),
        1 => "k".repeat(number / 3),
        _ => format!("€{number}"),
    };
    (format!("{text:?}"), text.chars().map(u64::from).collect())
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::with_cases(100)
    })]

    #[test]
    fn a_buffer_is_a_deque(
        steps in prop::collection::vec((0..12, 0..400usize, 1..1000u64), 0..150),
    ) {
        let mut model = VecDeque::new();
        let mut log = Vec::new();
        let mut source = String::new();
        for (kind, number, value) in steps {
            let at = number % (model.len() + 2);
            let mut step = |form: String, read: Option<Option<u64>>| {
                let logging = if read.is_some() { " (ld @g2 r0)" } else { "" };
                let _ = writeln!(source, "{form}{logging}");
                log.extend(read.map(|value| value.unwrap_or(0)));
            };
            match kind {
                0 => step("(bfpop r0 @g0)".into(), Some(model.pop_back())),
                1 => step("(bfrpop r0 @g0)".into(), Some(model.pop_front())),
                2 => step(format!("(bfrd r0 @g0 {at})"), Some(model.get(at).copied())),
                3 => step(format!("(bfrm r0 @g0 {at})"), Some(model.remove(at))),
                4 => {
                    model.push_front(value);
                    step(format!("(bfrpush @g0 {value})"), None);
                }
                5 => {
                    model.extend(std::iter::repeat_n(value, number % 40));
                    step(format!("(ldn @g0 {value} {})", number % 40), None);
                }
                6 => {
                    model.get_mut(at).into_iter().for_each(|item| *item = value);
                    step(format!("(bfwr @g0 {at} {value})"), None);
                }
                7 => {
                    if at <= model.len() {
                        model.insert(at, value);
                    }
                    step(format!("(bfins @g0 {at} {value})"), None);
                }
                8 => {
                    model.resize(number, 0);
                    step(format!("(bfrsz @g0 {number})"), None);
                }
                9 => {
                    model.make_contiguous().reverse();
                    step("(bfrev @g0)".into(), None);
                }
                10 if model.len() < 500 => {
                    model.extend(model.clone());
                    let mnemonic = if value % 2 == 0 { "bfapp" } else { "bfprep" };
                    step(format!("({mnemonic} @g0 @g0)"), None);
                }
                _ => {
                    model.rotate_left(number % model.len().max(1));
                    step(format!("(ldn @g0 @g0 {number})"), None);
                }
            }
        }
        for engine in [Engine::Interp, Engine::Jit] {
            prop_assert_eq!(run(&source, engine), [model.clone().into(), log.clone()]);
        }
    }

    #[test]
    fn a_map_keeps_the_order_of_insertion(
        steps in prop::collection::vec((0..7, 0..54usize, 1..1000u64), 0..600),
    ) {
        let mut model = Vec::<(usize, u64)>::new();
        let mut log = Vec::new();
        let mut source = String::new();
        for (kind, number, value) in steps {
            let written = key(number).0;
            let found = model.iter().position(|&(known, _)| known == number);
            source += &match (kind, found) {
                (0..3, _) => {
                    match found {
                        Some(at) => model[at].1 = value,
                        None => model.push((number, value)),
                    }
                    format!("(mapwr @g1 {written} {value})")
                }
                (3 | 4, _) => {
                    log.push(found.map_or(0, |at| model.remove(at).1));
                    format!("(maprm r0 @g1 {written}) (ld @g2 r0)")
                }
                (5, _) if !model.is_empty() => {
                    let at = number % model.len();
                    let size = model.len() as u64;
                    log.extend(key(model[at].0).1.into_iter().chain([size]));
                    let is_number = model[at].0.is_multiple_of(3);
                    let copy = if is_number { "(ld @g2 r0)" } else { "(lds @g2 @r0)" };
                    format!("(mapkey r0 @g1 {at}) {copy} (mapsz @g2 @g1)")
                }
                _ => {
                    log.push(found.map_or(0, |at| model[at].1));
                    format!("(maprd r0 @g1 {written}) (ld @g2 r0)")
                }
            };
        }
        prop_assert_eq!(run(&source, Engine::Interp), [Vec::new(), log]);
    }
}
