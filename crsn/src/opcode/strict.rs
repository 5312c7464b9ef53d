//! The code that makes a fault of a failure, for a strict machine.
//!
//! Rows say nothing of this. Their failures pass through the builder as flags, and are caught here.

use super::builder::{Builder, OnFailure};
use super::emitter::Emitter;
use super::value::{Test, Tests, Value};
use crate::flags::Flags;
use crate::ir::{Binary, Compare, Effect, Inst, Reg, Site, SiteKind, Val};
use crate::runtime::{Args, Context, Failure, Function, Inputs, Origin, READ_FAILED};

/// Failures.
impl Builder<'_> {
    /// The instruction sets `flags` if the tests hold.
    pub(super) fn watch_flags(&mut self, flags: Flags, tests: &[Test]) {
        if self.on_failure != OnFailure::GoOn && flags.contains(Flags::INVAL) && !self.may_miss {
            let is_nan = tests.iter().any(|test| test.compare == Compare::Unordered);
            let origin = if is_nan { Origin::NotANumber } else { Origin::Itself };
            let tests: Tests = self.required.iter().chain(tests).copied().collect();
            self.fail_if(&tests, flags.word().into(), origin);
        }
    }

    /// A read fails with these flags if the test holds. Its 0 is a sign of that too.
    pub(super) fn watch_read(&mut self, flags: Flags, test: Test) {
        if !self.may_miss && !flags.contains(Flags::EOF) {
            let tests: Tests = self.required.iter().copied().chain([test]).collect();
            self.fail_if(&tests, (flags | Flags::Z).word().into(), Origin::Itself);
        }
    }

    /// A read or a write of an object has given these flags, which are none if it went well.
    pub(super) fn watch_transfer(&mut self, status: Value, origin: Origin) {
        self.watch_status(status, Flags::all().word(), origin);
    }

    /// A call has given this status word.
    pub(super) fn watch_reply(&mut self, status: Value) {
        if !self.may_miss {
            self.watch_status(status, Flags::INVAL.word() | READ_FAILED, Origin::Itself);
        }
    }

    fn watch_status(&mut self, status: Value, signs: u64, origin: Origin) {
        let is_at_end = Test::any_bits(status, Flags::EOF.word());
        self.fail_if(&[Test::any_bits(status, signs), !is_at_end], status, origin);
    }

    fn fail_if(&mut self, tests: &[Test], flags: Value, origin: Origin) {
        if self.on_failure == OnFailure::GoOn {
            return;
        }
        let at = Val::Imm(Failure::at(self.emitter.origin, origin).0);
        let on_failure = self.on_failure;
        self.emitter.aside(tests, |emitter| {
            let flags = emitter.binary(Binary::And, flags.0, Val::Imm(Failure::FLAGS.word()));
            let failure = emitter.binary(Binary::Or, flags, at);
            if on_failure == OnFailure::Fault {
                return emitter.raise(failure);
            }
            let both = emitter.binary(Binary::Or, REMEMBERED.0, failure);
            emitter.assign(Reg::FAILURE, both);
        });
    }
}

const REMEMBERED: Value = Value(Val::Reg(Reg::FAILURE));

impl Emitter {
    /// Forgets the frame's failure if it set one of these flags, which the program now reads.
    pub fn forgive(&mut self, read: Flags) {
        if !read.is_empty() {
            let is_seen = Test::any_bits(REMEMBERED, read.word());
            self.when(&[is_seen], |emitter| emitter.assign(Reg::FAILURE, Val::Imm(0)));
        }
    }

    /// Faults if the frame still has a failure.
    pub fn raise_remembered(&mut self) {
        self.aside(&[Test::new(REMEMBERED, Compare::Ne, 0)], |emitter| emitter.raise(REMEMBERED.0));
    }

    fn raise(&mut self, failure: Val) {
        let site = Site {
            name: "overlooked",
            words: [self.resolve(failure)].into_iter().collect(),
            outputs: Default::default(),
            status: self.temp(),
            effect: Effect::Reads,
            kind: SiteKind::Plain,
        };
        let raise = |_: &mut Context, args: Args<'_>| Err(Failure(args.words[0]).stop());
        self.push(Inst::Host { site: self.functions.len() as u32 });
        self.functions.push(Function::new(raise, Inputs::default(), 1, 0));
        self.module.sites.push(site);
    }

    /// [`Emitter::when`] for code whose temporaries nothing else needs.
    fn aside(&mut self, tests: &[Test], body: impl FnOnce(&mut Self)) {
        let temps = self.temps;
        self.when(tests, body);
        self.temps = temps;
    }
}
