//! The start of a function, calls of routines, and returns.

use std::mem::offset_of;
use std::sync::atomic::AtomicUsize;

use super::builder::Builder;
use super::state::Variable;
use crate::ir::{Binary, Callee, Compare, Effect, Inst, Reg, RegSet};
use crate::operand::RoutineId;
use crate::register::{BANK_SIZE, Bank};
use crate::ssa::fold::Nodes;
use crate::ssa::fragment::{DEEPEST_INLINING, Fragment, INLINING_BUDGET, is_worth_inlining, size};
use crate::ssa::graph::{Address, CallTarget, ExitKind, Node, Symbol, Terminator, Value};

/// Further arguments, and results after the first, go through the scratch words.
pub(crate) const REGISTER_ARGUMENTS: usize = 4;
/// The most words that a function spills when its callee exits.
pub(crate) const SPILLED_IN_CALL: usize = 64;

/// A row of [`Symbol::Routines`].
#[repr(C)]
pub(crate) struct RoutineEntry {
    /// 0 until it is compiled.
    pub address: AtomicUsize,
    /// How many arguments a call through a value must have. No count matches one that takes any.
    pub arity: usize,
}

impl Builder<'_> {
    fn parameter(&mut self, index: usize) -> Value {
        self.add(Node::Parameter(index as u8))
    }

    /// How many parameters come before the arguments.
    fn leading_parameters(&self) -> usize {
        1 + usize::from(self.counts_cycles())
    }

    /// Gives the registers their values: from the arguments, or from the interpreter's frame.
    pub fn prologue(&mut self) {
        let first = self.leading_parameters();
        let live = self.liveness.before(self.module, self.pc());
        if self.counts_cycles() {
            let fuel = self.parameter(1);
            self.set(Variable::FUEL, fuel);
        }
        self.function().results = first + 1;
        let Some(routine) = self.request.fragment.routine else {
            self.function().parameters = first + 1;
            let frame = self.parameter(first);
            let layout = self.module.unit_at(self.pc()).layout;
            for (reg, offset) in live.iter().filter_map(|reg| Some((reg, layout.find(reg)?))) {
                let value = self.load(Address::word(frame, offset.into()));
                self.set(reg, value);
            }
            return;
        };

        let count = usize::from(self.module.entry(routine).arguments);
        self.function().parameters = first + count.min(REGISTER_ARGUMENTS);
        for reg in (live & RegSet::run(Reg::banked(Bank::Argument, 0), count)).iter() {
            let value = if reg.index() < REGISTER_ARGUMENTS {
                self.parameter(first + reg.index())
            } else {
                let address = self.scratch_word(reg.index());
                self.load(address)
            };
            self.set(reg, value);
        }
        let snapshot = self.snapshot(ExitKind::Safepoint);
        self.check_fuel(|_| snapshot);
        // One check covers the calls that are inlined here as well.
        if self.module.body(routine).any(|pc| matches!(self.module.inst(pc), Inst::Call { .. })) {
            let calls_left = self.parameter(0);
            let has_room = self.compare_with(calls_left, Compare::UGt, DEEPEST_INLINING as u64);
            self.editor.guard(has_room, snapshot);
            self.poll_interrupt(snapshot);
        }
    }

    pub fn scratch_word(&mut self, index: usize) -> Address {
        Address::word(self.scratch(), index as isize)
    }

    pub fn call(&mut self, callee: Callee, count: usize) {
        let callee = self.guess_callee(callee, count);
        if let Callee::Direct(routine) = callee
            && self.activations.len() <= DEEPEST_INLINING
            && is_worth_inlining(self.module, routine)
            && self.inlined_operations + size(self.module, routine) <= INLINING_BUDGET
        {
            return self.inline(routine, count);
        }
        let across = self.live_across_call();
        let frames = self.frames(across);
        if frames.iter().map(|(_, values)| values.len()).sum::<usize>() >= SPILLED_IN_CALL {
            return self.exit(ExitKind::Unsupported);
        }

        let target = self.call_target(callee, count);
        let calls_left = self.parameter(0);
        let mut arguments =
            vec![self.binary_with(Binary::Sub, calls_left, self.activations.len() as u64)];
        if self.counts_cycles() {
            arguments.push(self.settled_fuel());
        }
        for index in 0..count {
            let value = self.get(Reg::outgoing(index));
            if index < REGISTER_ARGUMENTS {
                arguments.push(value);
            } else {
                let address = self.scratch_word(index);
                self.store(address, value);
            }
        }
        let status = self.add(Node::Call(target, arguments.into()));
        let first = self.add(Node::Result(status, 1));
        if self.counts_cycles() {
            let fuel = self.add(Node::Result(status, 2));
            self.set(Variable::FUEL, fuel);
        }
        let has_returned = self.compare_with(status, Compare::ULe, BANK_SIZE as u64);
        let snapshot = self.snapshot_of(ExitKind::InCall, frames, Some(status));
        self.editor.guard(has_returned, snapshot);

        let unit = self.module.callee_unit(callee);
        self.forget(unit.map_or(Effect::Anything, |unit| unit.effect));
        self.state.globals.retain(|known| unit.is_some_and(|it| !it.may_write_global(known.0)));
        self.receive_results(unit.map_or((0, BANK_SIZE as u8), |unit| unit.results), status, first);
        self.check_fuel_after_call();
        self.go_on();
    }

    pub fn check_fuel_after_call(&mut self) {
        self.after_operation(|builder| builder.check_fuel(|it| it.snapshot(ExitKind::Safepoint)));
    }

    /// A call through a value that has always gone to one routine becomes a call of that.
    fn guess_callee(&mut self, callee: Callee, count: usize) -> Callee {
        let Callee::Indirect(value) = callee else { return callee };
        let known = self.editor.function.as_constant(self.get(value));
        let seen = self.seen().callee().filter(|_| !self.seen().misses()).map(RoutineId::value);
        match known.or(seen).and_then(|value| self.module.routine_of_value(value)) {
            Some((id, routine)) if routine.arity == Some(count as u8) => {
                let is_that = self.compare_with(self.get(value), Compare::Eq, id.value());
                self.guard(is_that);
                Callee::Direct(id)
            }
            _ => callee,
        }
    }

    fn live_across_call(&mut self) -> RegSet {
        let pc = self.pc();
        let inst = self.module.inst(pc);
        let roots = self.module.roots_at(self.module.unit_at(pc), inst);
        (self.liveness.after(self.module, pc) - self.module.kills(inst)) | roots
    }

    /// Leaves the call to the interpreter if the callee is not compiled, or is not a routine that
    /// takes `count` arguments.
    fn call_target(&mut self, callee: Callee, count: usize) -> CallTarget {
        let snapshot = self.snapshot(ExitKind::Unsupported);
        let (index, is_compiled) = match callee {
            Callee::Direct(routine) if self.request.fragment.routine == Some(routine) => {
                return CallTarget::Itself;
            }
            Callee::Direct(routine) | Callee::Guarded(routine) => {
                (self.constant(routine.0.into()), (self.request.is_compiled)(routine))
            }
            Callee::Indirect(value) => {
                let index = self.binary_with(Binary::Sub, self.get(value), RoutineId::FIRST_VALUE);
                let is_routine =
                    self.compare_with(index, Compare::ULt, self.module.routines.len() as u64);
                self.editor.guard(is_routine, snapshot);
                (index, false)
            }
        };
        let table = self.add(Node::Symbol(Symbol::Routines));
        let words = (size_of::<RoutineEntry>() / size_of::<usize>()) as u64;
        let index = Some(self.binary_with(Binary::Mul, index, words));
        let field = |offset| Address { index, ..Address::field::<usize>(table, offset) };
        if let Callee::Indirect(_) = callee {
            let arity = self.load(field(offset_of!(RoutineEntry, arity)));
            let fits = self.compare_with(arity, Compare::Eq, count as u64);
            self.editor.guard(fits, snapshot);
        }
        let address = self.load(field(offset_of!(RoutineEntry, address)));
        if !is_compiled {
            let exists = self.compare_with(address, Compare::Ne, 0);
            self.editor.guard(exists, snapshot);
        }
        CallTarget::Routine(address)
    }

    fn receive_results(&mut self, (fewest, most): (u8, u8), count: Value, first: Value) {
        let live = self.liveness.after(self.module, self.pc());
        for reg in (live & RegSet::run(Reg::banked(Bank::Result, 0), most.into())).iter() {
            let address = self.scratch_word(reg.index());
            let mut value = if reg.index() == 0 { first } else { self.load(address) };
            if reg.index() >= fewest.into() {
                let is_given = self.compare_with(count, Compare::UGt, reg.index() as u64);
                value = self.add(Node::Select(is_given, value, self.get(reg)));
            }
            self.set(reg, value);
        }
    }

    fn inline(&mut self, routine: RoutineId, count: usize) {
        self.inlined_operations += size(self.module, routine);
        let across = self.live_across_call();
        let callers = self.frames(across);
        let registers = self.state.values[..Reg::TRACKED].to_vec();
        for index in 0..count {
            self.set(Reg::banked(Bank::Argument, index), self.get(Reg::outgoing(index)));
        }
        self.push_activation(Fragment::of_routine(self.module, routine), callers);
        self.walk();

        for (edge, count) in self.activations.pop().into_iter().flat_map(|it| it.returns) {
            self.resume(edge);
            let results: Vec<_> = (0..count).map(|index| self.get(Reg::returned(index))).collect();
            self.state.values[..Reg::TRACKED].copy_from_slice(&registers);
            for (index, value) in results.into_iter().enumerate() {
                self.set(Reg::banked(Bank::Result, index), value);
            }
            self.go_on();
        }
    }

    pub fn ret(&mut self, count: usize) {
        if self.request.fragment.routine.is_none() {
            return self.exit(ExitKind::Returning);
        }
        for index in 1..count {
            let address = self.scratch_word(index);
            self.store(address, self.get(Reg::returned(index)));
        }
        let status = self.constant(count as u64);
        let mut results = vec![status, if count > 0 { self.get(Reg::returned(0)) } else { status }];
        if self.counts_cycles() {
            results.push(self.settled_fuel());
        }
        self.editor.end(Terminator::Return(results));
    }
}
