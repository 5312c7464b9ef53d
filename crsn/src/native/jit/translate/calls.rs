//! Calls: of routines, inlined or not, and of Rust.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, Value};
use cranelift_module::Module;

use super::{Form, TRUSTED, Translator};
use crate::ir::{Callee, Inst, Lowered, Reg, RegSet, Site, SiteKind, Val};
use crate::native::jit::facts::Region;
use crate::native::jit::runtime::{
    self, ExitKind, FIRST_EXIT, Link, REGISTER_ARGUMENTS, RoutineEntry, STOPPED,
};
use crate::program::RoutineId;
use crate::register::{BANK_SIZE, Bank};

pub(in crate::native::jit) const DEEPEST_INLINING: usize = 3;
/// In operations, for one compiled function.
pub(in crate::native::jit) const INLINING_BUDGET: usize = 400;

/// Whether the cost of a call matters beside the routine's own work.
pub(in crate::native::jit) fn is_worth_inlining(lowered: &Lowered, routine: RoutineId) -> bool {
    const LONGEST: usize = 64;
    const LONGEST_WITH_LOOP: usize = 20;
    let range = lowered.unit_of(lowered.entry(routine)).range.clone();
    let is_straight = |pc| lowered.targets(pc).iter().all(|&target| target > pc);
    range.len() <= LONGEST_WITH_LOOP || range.len() <= LONGEST && range.into_iter().all(is_straight)
}

fn transfer(index: usize) -> usize {
    offset_of!(Link, transfer) + index * size_of::<u64>()
}

fn word(index: usize) -> usize {
    offset_of!(Link, words) + index * size_of::<u64>()
}

/// Routines.
impl Translator<'_> {
    pub(super) fn receive_arguments(&mut self, routine: RoutineId, in_registers: &[Value]) {
        let entry = self.lowered.entry(routine);
        let passed = RegSet::run(Reg::banked(Bank::Argument, 0), entry.arguments.into());
        for reg in (self.before().live & passed).iter() {
            let link = self.link();
            let value = in_registers
                .get(reg.index())
                .copied()
                .unwrap_or_else(|| self.load(link, transfer(reg.index())));
            self.set(reg, value);
        }
        // One check covers the calls that are inlined here as well.
        let mut operations =
            self.lowered.unit_of(entry).range.clone().map(|pc| self.lowered.inst(pc));
        if operations.any(|inst| matches!(inst, Inst::Call { .. })) {
            let is_near_limit = self.compare_with(
                IntCC::UnsignedLessThanOrEqual,
                self.calls_left,
                DEEPEST_INLINING as u64,
            );
            self.leave_if(is_near_limit, |translator| translator.exit(ExitKind::Interpret));
            self.poll_interrupt();
        }
    }

    pub(super) fn call(&mut self, callee: Callee, count: usize) {
        if let Callee::Direct(routine) = callee
            && self.frames.len() <= DEEPEST_INLINING
            && is_worth_inlining(self.lowered, routine)
        {
            let region = Region::of_routine(self.lowered, routine);
            if self.inlined_operations + region.range.len() <= INLINING_BUDGET {
                return self.inline(region, count);
            }
        }

        let is_itself = matches!(callee, Callee::Direct(routine) if self.frames[0].facts.region.routine == Some(routine));
        let address = (!is_itself).then(|| self.callee_address(callee, count));
        let depth = self.frames.len() as i64;
        let mut arguments = vec![self.b.ins().iadd_imm_s(self.calls_left, -depth)];
        for index in 0..count.max(REGISTER_ARGUMENTS) {
            let (value, link) = (
                self.int(if index < count { Val::Reg(Reg::outgoing(index)) } else { Val::Imm(0) }),
                self.link(),
            );
            if index < REGISTER_ARGUMENTS {
                arguments.push(value)
            } else {
                self.store(link, transfer(index), value)
            }
        }
        let call = match address {
            None => self.b.ins().call(self.itself, &arguments),
            Some(address) => {
                let signature = self.b.func.dfg.ext_funcs[self.itself].signature;
                self.b.ins().call_indirect(signature, address, &arguments)
            }
        };
        let &[status, first] = self.b.inst_results(call) else {
            unreachable!("the signature has two results")
        };

        let has_exited = self.compare_with(IntCC::UnsignedGreaterThanOrEqual, status, FIRST_EXIT);
        self.leave_if(has_exited, |translator| {
            translator.call_helper(runtime::keep_spilled as *const (), &[status]);
            translator.exit_during_call();
        });
        self.receive_results(callee, status, first);
    }

    /// Leaves the call to the interpreter if the callee is not compiled, or is not a routine that takes `count` arguments.
    fn callee_address(&mut self, callee: Callee, count: usize) -> Value {
        let interpret = |translator: &mut Self| translator.exit(ExitKind::Interpret);
        let (table, routines) =
            (self.address(self.runtime.routines.as_ptr()), self.runtime.routines.len());
        let index = match callee {
            Callee::Direct(routine) | Callee::Guarded(routine) => self.constant(routine.0.into()),
            Callee::Indirect(value) => {
                let value = self.read(value, Form::Int);
                let index = self
                    .b
                    .ins()
                    .iadd_imm_s(value, RoutineId::FIRST_VALUE.wrapping_neg().cast_signed());
                let is_no_routine =
                    self.compare_with(IntCC::UnsignedGreaterThanOrEqual, index, routines as u64);
                self.leave_if(is_no_routine, interpret);
                index
            }
        };
        let offset = self.b.ins().imul_imm_s(index, size_of::<RoutineEntry>() as i64);
        let entry = self.b.ins().iadd(table, offset);
        if let Callee::Indirect(_) = callee {
            let arity = self.load(entry, offset_of!(RoutineEntry, arity));
            let differs = self.compare_with(IntCC::NotEqual, arity, count as u64);
            self.leave_if(differs, interpret);
        }
        let address = self.load(entry, offset_of!(RoutineEntry, address));
        let is_missing = self.compare_with(IntCC::Equal, address, 0);
        self.leave_if(is_missing, interpret);
        address
    }

    fn receive_results(&mut self, callee: Callee, count: Value, first: Value) {
        let (fewest, most) =
            self.lowered.callee_unit(callee).map_or((0, BANK_SIZE as u8), |unit| unit.results);
        for reg in
            (self.after().live & RegSet::run(Reg::banked(Bank::Result, 0), most.into())).iter()
        {
            let link = self.link();
            let mut value =
                if reg.index() == 0 { first } else { self.load(link, transfer(reg.index())) };
            if reg.index() >= fewest.into() {
                let (is_given, old) = (
                    self.compare_with(IntCC::UnsignedGreaterThan, count, reg.index() as u64),
                    self.read(reg, Form::Int),
                );
                value = self.b.ins().select(is_given, value, old);
            }
            self.set(reg, value);
        }
    }

    fn inline(&mut self, region: Region, count: usize) {
        self.inlined_operations += region.range.len();
        let arguments: Vec<_> =
            (0..count).map(|index| self.read(Reg::outgoing(index), Form::Int)).collect();
        let continuation = self.b.create_block();
        self.push_frame(region, Some(continuation));
        for (index, value) in arguments.into_iter().enumerate() {
            self.set(Reg::banked(Bank::Argument, index), value);
        }
        self.body();
        self.frames.pop();
        self.switch_to(continuation, true);
    }

    pub(super) fn ret(&mut self, count: usize) {
        if self.frame().facts.region.routine.is_none() {
            return self.exit(ExitKind::Interpret);
        }
        let results: Vec<_> =
            (0..count).map(|index| self.read(Reg::returned(index), Form::Int)).collect();
        if let Some(continuation) = self.frame().continuation {
            for (index, value) in results.into_iter().enumerate() {
                self.set_in(self.frames.len() - 2, Reg::banked(Bank::Result, index), value);
            }
            return self.jump(continuation, &[]);
        }
        let (link, status) = (self.link(), self.constant(count as u64));
        results
            .iter()
            .enumerate()
            .skip(1)
            .for_each(|(index, &value)| self.store(link, transfer(index), value));
        self.b.ins().return_(&[status, results.first().copied().unwrap_or(status)]);
        self.is_open = false;
    }
}

/// Rust.
impl Translator<'_> {
    /// Calls one of the runtime's helpers, which all take the link and then words, and give a word.
    fn call_helper(&mut self, helper: *const (), arguments: &[Value]) -> Value {
        let arguments: Vec<_> =
            [self.link()].into_iter().chain(arguments.iter().copied()).collect();
        let Self { b, helper_signatures, runtime, .. } = self;
        let signature = *helper_signatures.entry(arguments.len()).or_insert_with(|| {
            let mut signature = runtime.module.make_signature();
            signature.params = vec![AbiParam::new(I64); arguments.len()];
            signature.returns = vec![AbiParam::new(I64)];
            b.import_signature(signature)
        });
        let address = self.address(helper);
        let call = self.b.ins().call_indirect(signature, address, &arguments);
        self.b.inst_results(call)[0]
    }

    /// Calls a helper that gives flags, and exits if it answers that the operation has stopped.
    pub(super) fn call_or_stop(&mut self, helper: *const (), arguments: &[Value]) -> Value {
        let status = self.call_helper(helper, arguments);
        let has_stopped = self.compare_with(IntCC::Equal, status, STOPPED);
        self.leave_if(has_stopped, |translator| translator.exit(ExitKind::Stopped));
        status
    }

    pub(super) fn host(&mut self, site: &Site) {
        match site.kind {
            SiteKind::Plot | SiteKind::Peek => self.pixel(site),
            SiteKind::Plain | SiteKind::Join => self.call_site(site),
        }
    }

    pub(super) fn call_site(&mut self, site: &Site) {
        let link = self.link();
        for (index, &value) in site.words.iter().enumerate() {
            let value = self.either(value);
            self.store(link, word(index), value);
        }
        let arguments = [self.address(site), self.constant(site.words.len() as u64)];
        let status = self.call_or_stop(runtime::call_site as *const (), &arguments);
        self.set(site.status, status);
        for (index, &output) in site.outputs.iter().enumerate() {
            let value = self.load(link, word(index));
            self.set(output, value);
        }
    }

    pub(super) fn call_pure(
        &mut self,
        function: fn(u64, u64) -> u64,
        dst: Reg,
        operands: [Reg; 2],
    ) {
        let [a, b] = operands.map(|reg| self.read(reg, Form::Int));
        let function = self.address(function as *const ());
        let (result, link) =
            (self.call_helper(runtime::call_pure as *const (), &[function, a, b]), self.link());
        let has_panicked =
            self.b.ins().uload8(I64, TRUSTED, link, offset_of!(Link, has_panicked) as i32);
        self.leave_if(has_panicked, |translator| {
            translator.exit_with(ExitKind::Stopped, RegSet::EMPTY, false)
        });
        self.set(dst, result);
    }
}
