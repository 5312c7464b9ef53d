//! Flags as formulas.
//!
//! Computing twelve flags after every instruction would cost far more than the instruction. So an
//! instruction only describes when each flag is set. A condition then branches on that formula
//! directly, and only flags that are needed further away are computed and stored.

use smallvec::{SmallVec, smallvec};

use super::emitter::{Emitter, Label};
use super::value::{Test, Tests, Value};
use crate::flags::{Condition, Flags};
use crate::ir::{Binary, Reg, Val};

/// The flags in `word` are set if all the tests hold.
#[derive(Clone)]
struct Term {
    word: Val,
    tests: Tests,
}

/// The flags after an instruction: the union of its terms.
#[derive(Clone, Default)]
pub(crate) struct Formula(Vec<Term>);

impl Formula {
    /// Flags that are in the flags register.
    pub fn stored() -> Self {
        Self(vec![Term { word: Val::Reg(Reg::FLAGS), tests: Tests::new() }])
    }

    pub fn add(&mut self, word: Val, tests: impl Iterator<Item = Test>) {
        let tests: Tests = tests.filter(|test| test.known() != Some(true)).collect();
        if tests.iter().all(|test| test.known().is_none()) {
            self.0.push(Term { word, tests });
        }
    }

    /// Points the formula at where its values are at the end of the instruction.
    pub fn settle(&mut self, emitter: &Emitter) {
        for term in &mut self.0 {
            term.word = emitter.resolve(term.word);
            for test in &mut term.tests {
                test.a = emitter.resolve(test.a);
                test.b = emitter.resolve(test.b);
            }
        }
    }

    /// Puts the `wanted` flags in the flags register.
    pub fn store(&self, emitter: &mut Emitter, wanted: Flags) {
        if wanted.is_empty() {
            return;
        }
        emitter.assign(Reg::FLAGS, Val::Imm(0));
        let first_temp = emitter.temps;
        for term in &self.0 {
            if matches!(term.word, Val::Imm(bits) if bits & wanted.word() == 0) {
                continue;
            }
            emitter.when(&term.tests, |emitter| {
                let bits = emitter.binary(Binary::And, term.word, Val::Imm(wanted.word()));
                let flags = emitter.binary(Binary::Or, Val::Reg(Reg::FLAGS), bits);
                emitter.assign(Reg::FLAGS, flags);
            });
            emitter.release_temps(first_temp);
        }
    }

    /// The ways in which one of `flags` can be set, each a list of tests that must all hold.
    fn ways_to_set(&self, flags: Flags) -> SmallVec<[Tests; 2]> {
        let mut ways: SmallVec<[Tests; 2]> = SmallVec::new();
        for term in &self.0 {
            let in_word = Test::any_bits(Value(term.word), flags.word());
            let mut tests = term.tests.clone();
            match in_word.known() {
                Some(false) => continue,
                Some(true) => {}
                None => tests.push(in_word),
            }
            let merged = ways.iter_mut().find_map(|way| match (&way[..], &tests[..]) {
                (&[x], &[y]) if (x.a, x.b) == (y.a, y.b) => {
                    x.compare.or(y.compare).map(|compare| *way = smallvec![Test { compare, ..x }])
                }
                _ => None,
            });
            if merged.is_none() {
                ways.push(tests);
            }
        }
        ways
    }

    /// Jumps to `target` if the condition holds.
    pub fn jump_if(&self, emitter: &mut Emitter, condition: Condition, target: Label) {
        let ways = self.ways_to_set(condition.any_of);
        if let (false, [only]) = (condition.when_set, &ways[..]) {
            return only.iter().for_each(|&test| emitter.branch(!test, target));
        }
        let if_set = if condition.when_set { target } else { emitter.label() };
        for way in &ways {
            match way.split_last() {
                Some((&last, others)) => {
                    emitter.when(others, |emitter| emitter.branch(last, if_set))
                }
                None => emitter.jump(if_set),
            }
        }
        if !condition.when_set {
            emitter.jump(target);
            emitter.bind(if_set);
        }
    }
}
