//! Branches, as jumps or, where they only choose between a few cheap values, as selects: those cannot be mispredicted.

use std::ops::Range;

use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, JumpTableData, Value};

use super::{Form, Translator};
use crate::ir::{Binary, Compare, Inst, Pc, Reg, RegSet, Unary, Val};

/// In operations, for each side.
const LONGEST_ARM: usize = 4;
const MOST_TESTS: u32 = 3;

/// `tests` all jump to `taken`; if none does, `not_taken` runs. Both end at `join`.
struct Choice {
    tests: Range<Pc>,
    not_taken: Range<Pc>,
    taken: Range<Pc>,
    join: Pc,
}

fn is_cheap(inst: Inst) -> bool {
    use Binary::*;
    match inst {
        Inst::Move { .. } | Inst::Unary { op: Unary::Abs, .. } => true,
        Inst::Binary { op, .. } => {
            matches!(op, Add | Sub | Mul | And | Or | Xor | Shl | Shr | Sar | Rotl | Rotr)
        }
        _ => false,
    }
}

impl Translator<'_> {
    /// Returns the next operation to translate.
    pub(super) fn branch(&mut self, pc: Pc, target: Pc) -> Pc {
        if let Some(choice) = self.find_choice(pc, target) {
            self.select(&choice);
            return choice.join;
        }
        let (taken, (condition, is_negated)) = (self.block_at(target), self.condition(pc));
        let next = self.b.create_block();
        let (yes, no) = if is_negated { (next, taken) } else { (taken, next) };
        self.b.ins().brif(condition, yes, &[], no, &[]);
        self.switch_to(next, true);
        pc + 1
    }

    /// The branch at `pc` is taken if the value holds, or if it does not and the flag is set.
    fn condition(&mut self, pc: Pc) -> (Value, bool) {
        use Compare::*;
        let Inst::Branch { compare, a, b, .. } = self.lowered.inst(pc) else {
            unreachable!("it is a branch")
        };
        let is_negated = matches!(compare, FNotLt | FNotLe | FNotGt | FNotGe);
        (self.test(if is_negated { compare.negated() } else { compare }, a, b), is_negated)
    }

    fn find_choice(&mut self, pc: Pc, target: Pc) -> Option<Choice> {
        let (lowered, facts) = (self.lowered, self.frame().facts.clone());
        if target <= pc || target >= facts.region.range.end {
            return None;
        }
        let is_test = |&next: &Pc| matches!(lowered.inst(next), Inst::Branch { target: same, .. } if same == target);
        let tests = pc..(pc..target).take(MOST_TESTS as usize).take_while(is_test).last()? + 1;
        let choice = match lowered.inst(target - 1) {
            Inst::Jump { target: join }
                if join > target && facts.arrivals(target).jumps as usize == tests.len() =>
            {
                Choice { not_taken: tests.end..target - 1, taken: target..join, join, tests }
            }
            _ => {
                Choice { not_taken: tests.end..target, taken: target..target, join: target, tests }
            }
        };
        let arms = [&choice.not_taken, &choice.taken];
        if arms.iter().any(|arm| arm.len() > LONGEST_ARM) || choice.join >= facts.region.range.end {
            return None;
        }
        // Selecting a float takes a jump anyway.
        let is_plain = |at| {
            let inst = lowered.inst(at);
            is_cheap(inst) && inst.dst().is_some_and(|dst| !facts.after(at).floats.contains(dst))
        };
        let has_one_way_in =
            (pc + 1..choice.join).all(|at| at == target || facts.arrivals(at).jumps == 0);
        let fits = (pc..choice.join).all(|at| self.is_translatable(lowered.inst(at)));
        (has_one_way_in && fits && arms.into_iter().cloned().flatten().all(is_plain))
            .then_some(choice)
    }

    fn select(&mut self, choice: &Choice) {
        let lowered = self.lowered;
        let conditions: Vec<_> = choice.tests.clone().map(|pc| self.condition(pc)).collect();
        let written: RegSet =
            (choice.tests.end..choice.join).filter_map(|pc| lowered.inst(pc).dst()).collect();
        let values = |translator: &mut Self| {
            written.iter().map(|reg| translator.read(reg, Form::Int)).collect::<Vec<_>>()
        };
        let before = values(self);
        let [mut chosen, if_taken] = [&choice.not_taken, &choice.taken].map(|arm| {
            written.iter().zip(&before).for_each(|(reg, &value)| self.set(reg, value));
            for pc in arm.clone() {
                let (dst, value) = self.calculate(lowered.inst(pc), RegSet::EMPTY);
                self.set(dst, value);
            }
            values(self)
        });
        for (condition, is_negated) in conditions {
            for (value, &taken) in chosen.iter_mut().zip(&if_taken) {
                let (yes, no) = if is_negated { (*value, taken) } else { (taken, *value) };
                *value = self.b.ins().select(condition, yes, no);
            }
        }
        written.iter().zip(chosen).for_each(|(reg, value)| self.set(reg, value));
        self.frame().unpinned.registers |= written;
        let stale = self.frame().facts.before(lowered, choice.join).views & written;
        self.refresh_views(stale);
    }

    pub(super) fn jump_table(&mut self, index: Reg, targets: &[Pc]) {
        let (index, count) = (self.int(Val::Reg(index)), self.constant(targets.len() as u64));
        let clamped = self.b.ins().umin(index, count);
        let clamped = self.b.ins().ireduce(I32, clamped);
        let next = self.b.create_block();
        let blocks: Vec<_> = targets.iter().map(|&target| self.block_at(target)).collect();
        let dfg = &mut self.b.func.dfg;
        let calls: Vec<_> = blocks.into_iter().map(|block| dfg.block_call(block, &[])).collect();
        let table = JumpTableData::new(dfg.block_call(next, &[]), &calls);
        let table = self.b.create_jump_table(table);
        self.b.ins().br_table(clamped, table);
        self.switch_to(next, true);
    }
}
