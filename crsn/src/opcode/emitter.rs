//! Appends primitive operations, folding constants and copies as it goes.
//!
//! Reading a register copies it to a temporary, so a later write cannot change a value already
//! read. Uses go to the register itself for as long as it holds that value, which leaves nearly
//! every copy dead.

use std::sync::Arc;

use smallvec::SmallVec;

use super::targets::Blocks;
use super::value::Test;
use crate::ir::{
    Access, Binary, Bounds, Callee, Homes, Inst, Module, Pc, Reg, RegionId, SiteKind, Unary, Val,
};
use crate::register::{Bank, Register};
use crate::runtime::{Function, RegionSpec};

/// A jump target before its position is known. The first ones are the slots.
#[derive(Clone, Copy)]
pub(crate) struct Label(pub u32);

#[derive(Default)]
pub(crate) struct Emitter {
    pub module: Module,
    /// What the module's sites and regions stand for.
    pub functions: Vec<Function>,
    pub regions: Vec<RegionSpec>,
    /// A copy for the program's computed skips to share, if it has any.
    pub blocks: Option<Arc<Blocks>>,
    /// The slot being lowered, and its mnemonic.
    pub origin: u32,
    pub mnemonic: &'static str,
    /// Whether its extension might keep a handle without telling the collector.
    pub may_keep_handles: bool,
    /// Those of the unit being lowered.
    pub homes: Homes,
    pub labels: Vec<Pc>,
    /// Where the latest label was bound.
    labelled: Option<Pc>,
    pub temps: u16,
    /// Temporaries, each with a register that holds the same value now.
    copies: SmallVec<[(Reg, Reg); 8]>,
    /// How many conditionals and loops the next operation is in. What it does may not happen.
    nesting: u32,
}

impl Emitter {
    pub fn here(&self) -> Pc {
        self.module.insts.len() as Pc
    }

    pub fn push(&mut self, inst: Inst) {
        self.module.insts.push(inst);
        self.module.origins.push(self.origin);
    }

    pub fn region(&mut self, spec: RegionSpec) -> RegionId {
        let known = self.regions.iter().position(|known| known.id == spec.id);
        RegionId(known.unwrap_or_else(|| {
            self.regions.push(spec);
            self.regions.len() - 1
        }) as u16)
    }

    /// Whether the code so far can come to the next operation, by running on or by a jump.
    pub fn falls_through(&self) -> bool {
        self.labelled == Some(self.here())
            || self.module.insts.last().is_some_and(|inst| inst.goes_on())
    }

    /// Gives the collector its chance, if the code from `start` on may have taken memory or waited.
    pub fn poll_after(&mut self, start: Pc) {
        let calls_for_it = |inst: &Inst| match *inst {
            Inst::Take { access, .. } => access == Access::Mode,
            Inst::Host { site } => {
                matches!(self.module.sites[site as usize].kind, SiteKind::Plain | SiteKind::Join)
            }
            Inst::Call { callee, .. } => matches!(callee, Callee::Guarded(_)),
            Inst::Put { .. } | Inst::Yield { .. } => true,
            _ => false,
        };
        if self.module.is_traced
            && self.falls_through()
            && self.module.insts[start as usize..].iter().any(calls_for_it)
        {
            self.push(Inst::Poll);
        }
    }

    /// Frees the temporaries from `first` on.
    pub fn release_temps(&mut self, first: u16) {
        self.temps = first;
        self.copies.clear();
    }

    pub fn temp(&mut self) -> Reg {
        const MOST: u16 = 8192;
        assert!(self.temps < MOST, "an instruction's lowering computes too many values");
        self.temps += 1;
        Reg::temp(self.temps - 1)
    }

    /// A temporary that starts at `value` and may be assigned again.
    pub fn variable(&mut self, value: Val) -> Reg {
        let variable = self.temp();
        self.assign(variable, value);
        variable
    }

    pub fn assign(&mut self, dst: Reg, value: Val) {
        let src = self.resolve(value);
        if src != Val::Reg(dst) {
            self.copies.retain(|&mut (temp, source)| temp != dst && source != dst);
            self.push(Inst::Move { dst, src });
        }
    }

    /// The best place to read a value from.
    pub fn resolve(&self, value: Val) -> Val {
        let copy = self.copies.iter().find(|&&(temp, _)| Val::Reg(temp) == value);
        copy.map_or(value, |&(_, source)| Val::Reg(source))
    }

    pub fn in_register(&mut self, value: Val) -> Reg {
        self.resolve(value).reg().unwrap_or_else(|| self.variable(value))
    }

    fn define(&mut self, inst: impl FnOnce(Reg) -> Inst) -> Val {
        let dst = self.temp();
        self.push(inst(dst));
        Val::Reg(dst)
    }

    /// A register's value, good until the next write to any register.
    pub fn peek(&mut self, register: Register) -> Val {
        match self.homes.find(register) {
            Some(home) if register.bank() != Bank::Global => Val::Reg(home),
            _ => self.read(register),
        }
    }

    /// A register's value, good for the rest of the instruction.
    pub fn read(&mut self, register: Register) -> Val {
        let Some(home) = self.homes.find(register) else {
            return self.define(|dst| Inst::GetGlobal { dst, index: register.index() as u32 });
        };
        let copy = self.variable(Val::Reg(home));
        self.copies.push((copy, home));
        Val::Reg(copy)
    }

    /// Call before an operation that may wait for another coroutine, which can change any global.
    pub fn expect_globals_to_change(&mut self) {
        self.copies.retain(|(_, source)| !self.homes.is_copy(*source));
    }

    pub fn write(&mut self, register: Register, mut value: Val) {
        if let Some(home) = self.homes.find(register) {
            let source = self.resolve(value).reg().filter(|source| source.temp_index().is_some());
            self.assign(home, value);
            // From now on the temporary is unused, so its value can be computed in place.
            self.copies.extend(source.filter(|_| self.nesting == 0).map(|temp| (temp, home)));
            value = Val::Reg(home);
        }
        if register.bank() == Bank::Global {
            let src = self.in_register(value);
            self.push(Inst::SetGlobal { index: register.index() as u32, src });
        }
    }

    pub fn load_cached_globals(&mut self) {
        for position in 0..self.homes.copies.len() {
            let (global, dst) = self.homes.copies[position];
            self.push(Inst::GetGlobal { dst, index: global.index() as u32 });
        }
    }

    pub fn unary(&mut self, op: Unary, a: Val) -> Val {
        match self.resolve(a) {
            Val::Imm(a) => Val::Imm(op.apply(a)),
            Val::Reg(a) => self.define(|dst| Inst::Unary { op, dst, a }),
        }
    }

    pub fn binary(&mut self, op: Binary, a: Val, b: Val) -> Val {
        use Binary::*;
        match (op, a, b) {
            (_, Val::Imm(a), Val::Imm(b)) => Val::Imm(op.apply(a, b)),
            (_, Val::Imm(_), _) if op.commutes() => self.binary(op, b, a),
            (FAdd | FMul, Val::Imm(x), _) if !f64::from_bits(x).is_nan() => self.binary(op, b, a),
            (Add | Or | Xor | Shl | Shr | Sar, _, Val::Imm(0)) | (And, _, Val::Imm(u64::MAX)) => a,
            (And, _, Val::Imm(0)) => b,
            (Sub, _, Val::Imm(b)) => self.binary(Add, a, Val::Imm(b.wrapping_neg())),
            (UDiv, _, Val::Imm(b)) if b.is_power_of_two() => {
                self.binary(Shr, a, Val::Imm(b.ilog2().into()))
            }
            (URem, _, Val::Imm(b)) if b.is_power_of_two() => self.binary(And, a, Val::Imm(b - 1)),
            _ => {
                let a = self.in_register(a);
                let b = self.resolve(b);
                self.define(|dst| Inst::Binary { op, dst, a, b })
            }
        }
    }

    pub fn pure(&mut self, function: fn(u64, u64) -> u64, a: Val, b: Val) -> Val {
        if let (Val::Imm(a), Val::Imm(b)) = (a, b) {
            return Val::Imm(function(a, b));
        }
        let [a, b] = [a, b].map(|value| self.in_register(value));
        self.define(|dst| Inst::Pure { function, dst, a, b })
    }

    pub fn len(&mut self, handle: Val) -> Val {
        let handle = self.in_register(handle);
        self.define(|dst| Inst::Len { dst, handle })
    }

    pub fn load(&mut self, handle: Val, index: Val, bounds: Bounds) -> Val {
        let handle = self.in_register(handle);
        let index = self.resolve(index);
        self.define(|dst| Inst::Load { dst, handle, index, bounds })
    }

    pub fn store(&mut self, handle: Val, index: Val, value: Val, bounds: Bounds) {
        let handle = self.in_register(handle);
        let index = self.resolve(index);
        let value = match index {
            Val::Imm(_) => Val::Reg(self.in_register(value)),
            Val::Reg(_) => self.resolve(value),
        };
        self.push(Inst::Store { handle, index, value, bounds });
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(Pc::MAX);
        Label(self.labels.len() as u32 - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.here();
        self.labelled = Some(self.here());
    }

    pub fn jump(&mut self, label: Label) {
        self.push(Inst::Jump { target: label.0 });
    }

    /// Jumps if the test holds. It takes no temporary, so it can test what an earlier slot left.
    pub fn branch(&mut self, test: Test, label: Label) {
        let target = label.0;
        match (self.resolve(test.a), self.resolve(test.b)) {
            (Val::Reg(a), b) => self.push(Inst::Branch { compare: test.compare, a, b, target }),
            (b, Val::Reg(a)) => {
                self.push(Inst::Branch { compare: test.compare.swapped(), a, b, target })
            }
            _ if test.known() == Some(true) => self.jump(label),
            _ => {}
        }
    }

    /// Starts code that runs only if all the tests hold. It ends at [`Emitter::end_nested`].
    pub fn begin_if(&mut self, tests: &[Test]) -> Label {
        let end = self.label();
        tests.iter().for_each(|&test| self.branch(!test, end));
        self.nesting += 1;
        end
    }

    /// Marks a place that later code jumps back to.
    pub fn loop_head(&mut self) -> Label {
        self.copies.clear();
        let head = self.label();
        self.bind(head);
        head
    }

    pub fn end_nested(&mut self, end: Label) {
        self.nesting -= 1;
        self.bind(end);
    }

    /// Emits code that runs only if all the tests hold.
    pub fn when(&mut self, tests: &[Test], body: impl FnOnce(&mut Self)) {
        if tests.iter().all(|test| test.known() == Some(true)) {
            body(self);
        } else if tests.iter().all(|test| test.known() != Some(false)) {
            let end = self.begin_if(tests);
            body(self);
            self.end_nested(end);
        }
    }
}
