//! From optimised code to Cranelift's IR, node for node.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{
    self as clif, AbiParam, FuncRef, InstBuilder, JumpTableData, MemFlagsData, SigRef, Signature,
    Type,
};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_frontend::FunctionBuilder;
use hashbrown::HashMap;

use crate::ir::{Binary, Compare, Unary};
use crate::ssa::{
    Address, Block, CallTarget, Condition, Function, Node, Symbol, Terminator, Value,
};

const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// All parameters and results are words.
pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let mut signature = Signature::new(convention);
    signature.params = vec![AbiParam::new(I64); parameters];
    signature.returns = vec![AbiParam::new(I64); results];
    signature
}

struct Translator<'a> {
    b: FunctionBuilder<'a>,
    function: &'a Function,
    rust_convention: CallConv,
    itself: FuncRef,
    resolve: &'a dyn Fn(Symbol) -> usize,
    blocks: Vec<Option<clif::Block>>,
    values: Vec<Option<clif::Value>>,
    signatures: HashMap<(CallConv, usize), SigRef>,
}

pub(super) fn translate(
    b: FunctionBuilder<'_>,
    function: &Function,
    target: TargetFrontendConfig,
    itself: FuncRef,
    resolve: &dyn Fn(Symbol) -> usize,
) {
    let mut translator = Translator {
        b,
        function,
        rust_convention: target.default_call_conv,
        itself,
        resolve,
        blocks: vec![None; function.blocks.len()],
        values: vec![None; function.nodes.len()],
        signatures: HashMap::new(),
    };
    let order = function.order_with_exits();
    order.iter().for_each(|&block| translator.declare(block));
    translator.b.append_block_params_for_function_params(translator.block(Block::ENTRY));
    for block in order {
        translator.b.switch_to_block(translator.block(block));
        for &value in &function.block(block).body {
            translator.values[value.index()] = translator.node(value);
        }
        translator.terminator(&function.block(block).end);
    }
    translator.b.seal_all_blocks();
    translator.b.finalize(target);
}

/// Blocks and values.
impl Translator<'_> {
    fn declare(&mut self, id: Block) {
        let block = self.b.create_block();
        if self.function.block(id).is_cold {
            self.b.set_cold_block(block);
        }
        for &phi in &self.function.block(id).phis {
            self.values[phi.index()] = Some(self.b.append_block_param(block, self.type_of(phi)));
        }
        self.blocks[id.index()] = Some(block);
    }

    fn block(&self, block: Block) -> clif::Block {
        self.blocks[block.index()].expect("only blocks that are reached are named")
    }

    fn type_of(&self, value: Value) -> Type {
        if self.function.is_float[value.index()] { F64 } else { I64 }
    }

    /// The value's bits, in that type.
    fn typed(&mut self, value: Value, wanted: Type) -> clif::Value {
        let found = match *self.function.node(value) {
            Node::Constant(bits) if wanted == F64 => self.b.ins().f64const(f64::from_bits(bits)),
            Node::Constant(constant) => self.b.ins().iconst(I64, constant.cast_signed()),
            Node::Symbol(symbol) => self.b.ins().iconst(I64, (self.resolve)(symbol) as i64),
            Node::Context => self.b.ins().get_pinned_reg(I64),
            Node::Parameter(index) => {
                self.b.block_params(self.block(Block::ENTRY))[usize::from(index)]
            }
            _ => self.values[value.index()].expect("a value comes before its uses"),
        };
        if self.b.func.dfg.value_type(found) == wanted {
            found
        } else {
            self.bitcast(found, wanted)
        }
    }

    fn bitcast(&mut self, value: clif::Value, to: Type) -> clif::Value {
        self.b.ins().bitcast(to, MemFlagsData::new(), value)
    }

    fn int(&mut self, value: Value) -> clif::Value {
        self.typed(value, I64)
    }

    fn ints(&mut self, values: &[Value]) -> Vec<clif::Value> {
        values.iter().map(|&value| self.int(value)).collect()
    }

    fn address(&mut self, Address { base, index, size, .. }: Address) -> clif::Value {
        let base = self.int(base);
        let Some(index) = index.map(|index| self.int(index)) else { return base };
        let bytes = self.b.ins().ishl_imm_u(index, i64::from(size.ilog2()));
        self.b.ins().iadd(base, bytes)
    }

    fn node(&mut self, value: Value) -> Option<clif::Value> {
        Some(match *self.function.node(value) {
            Node::Unary(op, a) => self.unary(op, a),
            Node::Binary(op, a, b) => self.binary(op, a, b),
            Node::Select(condition, then, otherwise) => {
                let both = [then, otherwise].map(|it| self.int(it));
                let (holds, [then, otherwise]) = self.test(condition, both);
                self.b.ins().select(holds, then, otherwise)
            }
            Node::Load(address @ Address { offset, size, .. }, _) => {
                let at = self.address(address);
                let kind = self.type_of(value);
                match size {
                    1 => self.b.ins().uload8(I64, TRUSTED, at, offset),
                    2 => self.b.ins().uload16(I64, TRUSTED, at, offset),
                    4 => self.b.ins().uload32(TRUSTED, at, offset),
                    _ => self.b.ins().load(kind, TRUSTED, at, offset),
                }
            }
            Node::Store(address @ Address { offset, size, .. }, stored) => {
                let is_float = size == 8 && self.function.as_constant(stored).is_none();
                let stored = self.typed(stored, if is_float { self.type_of(stored) } else { I64 });
                let at = self.address(address);
                match size {
                    1 => self.b.ins().istore8(TRUSTED, stored, at, offset),
                    2 => self.b.ins().istore16(TRUSTED, stored, at, offset),
                    4 => self.b.ins().istore32(TRUSTED, stored, at, offset),
                    _ => self.b.ins().store(TRUSTED, stored, at, offset),
                };
                return None;
            }
            Node::Guard(condition, snapshot) => {
                let next = self.b.create_block();
                if self.b.current_block().is_some_and(|block| self.b.func.layout.is_cold(block)) {
                    self.b.set_cold_block(next);
                }
                let exit = self.function.snapshot(snapshot).block.expect("the exits are lowered");
                self.branch(condition, [next, self.block(exit)]);
                self.b.switch_to_block(next);
                return None;
            }
            Node::Call(target, ref arguments) => self.call(target, arguments),
            Node::Result(call, index) => {
                let first = self.int(call);
                let call = self.b.func.dfg.value_def(first).unwrap_inst();
                self.b.inst_results(call)[usize::from(index)]
            }
            _ => unreachable!("no block of optimised code has the others"),
        })
    }

    fn call(&mut self, target: CallTarget, arguments: &[Value]) -> clif::Value {
        let arguments = self.ints(arguments);
        let (address, convention, results) = match target {
            CallTarget::Rust(address) => (address, self.rust_convention, 1),
            CallTarget::Routine(address) => (address, CallConv::Tail, self.function.results),
            CallTarget::Itself => {
                let call = self.b.ins().call(self.itself, &arguments);
                return self.b.inst_results(call)[0];
            }
        };
        let import = || self.b.import_signature(signature(convention, arguments.len(), results));
        let signature =
            *self.signatures.entry((convention, arguments.len())).or_insert_with(import);
        let address = self.int(address);
        let call = self.b.ins().call_indirect(signature, address, &arguments);
        self.b.inst_results(call)[0]
    }

    fn terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(to, values) => {
                let given = self.function.block(*to).phis.iter().zip(values);
                let values: Vec<_> =
                    given.map(|(&phi, &it)| self.typed(it, self.type_of(phi)).into()).collect();
                let to = self.block(*to);
                self.b.ins().jump(to, &values);
            }
            &Terminator::Branch(condition, then, otherwise) => {
                self.branch(condition, [then, otherwise].map(|block| self.block(block)));
            }
            Terminator::Switch(index, targets) => {
                let index = self.int(*index);
                let last = self.b.ins().iconst(I64, targets.len() as i64 - 1);
                let clamped = self.b.ins().umin(index, last);
                let clamped = self.b.ins().ireduce(I32, clamped);
                let blocks: Vec<_> = targets.iter().map(|&target| self.block(target)).collect();
                let calls: Vec<_> =
                    blocks.iter().map(|&it| self.b.func.dfg.block_call(it, &[])).collect();
                let (otherwise, cases) = calls.split_last().expect("a switch has a last block");
                let table = self.b.create_jump_table(JumpTableData::new(*otherwise, cases));
                self.b.ins().br_table(clamped, table);
            }
            Terminator::Return(values) => {
                let values = self.ints(values);
                self.b.ins().return_(&values);
            }
            Terminator::Exit(_) | Terminator::Unfinished => unreachable!("the exits are lowered"),
        }
    }

    fn branch(&mut self, condition: Condition, blocks: [clif::Block; 2]) {
        let (holds, [then, otherwise]) = self.test(condition, blocks);
        self.b.ins().brif(holds, then, &[], otherwise, &[]);
    }
}

/// Arithmetic, with the meaning that `ir::arith` gives it.
impl Translator<'_> {
    fn unary(&mut self, op: Unary, a: Value) -> clif::Value {
        let a = self.typed(a, if op.reads_float() { F64 } else { I64 });
        let ins = self.b.ins();
        match op {
            Unary::LeadingZeros => ins.clz(a),
            Unary::SwapBytes => ins.bswap(a),
            Unary::ReverseBits => ins.bitrev(a),
            Unary::Abs => ins.iabs(a),
            Unary::IntToFloat => ins.fcvt_from_sint(F64, a),
            Unary::FloatToInt => ins.fcvt_to_sint_sat(I64, a),
            Unary::FAbs => ins.fabs(a),
            Unary::FSqrt => ins.sqrt(a),
            Unary::FFloor => ins.floor(a),
            Unary::FCeil => ins.ceil(a),
            Unary::FRound => {
                // Adding exactly a half would carry the float just below 0.5 over to 1.
                let half = ins.f64const(0.5f64.next_down());
                let outwards = self.b.ins().fcopysign(half, a);
                let sum = self.b.ins().fadd(a, outwards);
                self.b.ins().trunc(sum)
            }
        }
    }

    fn binary(&mut self, op: Binary, a: Value, b: Value) -> clif::Value {
        let [mut x, y] = [a, b].map(|it| self.typed(it, if op.is_float() { F64 } else { I64 }));
        if op.is_float() && matches!(self.function.node(a), Node::Load(..)) {
            // Cranelift would swap the operands to use the load in place, and so pick another NaN.
            x = self.bitcast(x, F64);
        }
        let is_within_word = self.function.as_constant(b).is_some_and(|count| count < 64);
        let ins = self.b.ins();
        match op {
            Binary::Add => ins.iadd(x, y),
            Binary::Sub => ins.isub(x, y),
            Binary::Mul => ins.imul(x, y),
            Binary::MulHigh => ins.umulhi(x, y),
            Binary::UDiv => ins.udiv(x, y),
            Binary::URem => ins.urem(x, y),
            Binary::SDiv => ins.sdiv(x, y),
            Binary::SRem => ins.srem(x, y),
            Binary::And => ins.band(x, y),
            Binary::Or => ins.bor(x, y),
            Binary::Xor => ins.bxor(x, y),
            Binary::Shl if is_within_word => ins.ishl(x, y),
            Binary::Shr if is_within_word => ins.ushr(x, y),
            Binary::Sar if is_within_word => ins.sshr(x, y),
            Binary::Shl | Binary::Shr => {
                let shifted = if op == Binary::Shl { ins.ishl(x, y) } else { ins.ushr(x, y) };
                let is_in_range = self.b.ins().icmp_imm_u(IntCC::UnsignedLessThan, y, 64);
                let zero = self.b.ins().iconst(I64, 0);
                self.b.ins().select(is_in_range, shifted, zero)
            }
            Binary::Sar => {
                let most = ins.iconst(I64, 63);
                let count = self.b.ins().umin(y, most);
                self.b.ins().sshr(x, count)
            }
            Binary::Rotl => ins.rotl(x, y),
            Binary::Rotr => ins.rotr(x, y),
            Binary::FAdd => ins.fadd(x, y),
            Binary::FSub => ins.fsub(x, y),
            Binary::FMul => ins.fmul(x, y),
            Binary::FDiv => ins.fdiv(x, y),
        }
    }

    /// A test, and the two outcomes in the order that it needs.
    fn test<T>(
        &mut self,
        condition: Condition,
        [then, otherwise]: [T; 2],
    ) -> (clif::Value, [T; 2]) {
        use Compare::*;
        // Not every processor has the conditions that mean "or unordered".
        if matches!(condition.compare, FNotLt | FNotLe | FNotGt | FNotGe) {
            return self.test(condition.negated(), [otherwise, then]);
        }
        let Condition { compare, a, b } = condition;
        let [x, y] = [a, b].map(|it| self.typed(it, if compare.is_float() { F64 } else { I64 }));
        let ins = self.b.ins();
        let holds = match compare {
            Eq => ins.icmp(IntCC::Equal, x, y),
            Ne => ins.icmp(IntCC::NotEqual, x, y),
            ULt => ins.icmp(IntCC::UnsignedLessThan, x, y),
            ULe => ins.icmp(IntCC::UnsignedLessThanOrEqual, x, y),
            UGt => ins.icmp(IntCC::UnsignedGreaterThan, x, y),
            UGe => ins.icmp(IntCC::UnsignedGreaterThanOrEqual, x, y),
            SLt => ins.icmp(IntCC::SignedLessThan, x, y),
            SLe => ins.icmp(IntCC::SignedLessThanOrEqual, x, y),
            SGt => ins.icmp(IntCC::SignedGreaterThan, x, y),
            SGe => ins.icmp(IntCC::SignedGreaterThanOrEqual, x, y),
            AnyBits => ins.band(x, y),
            NoBits => return (ins.band(x, y), [otherwise, then]),
            FEq => ins.fcmp(FloatCC::Equal, x, y),
            FNe => ins.fcmp(FloatCC::NotEqual, x, y),
            FLt => ins.fcmp(FloatCC::LessThan, x, y),
            FLe => ins.fcmp(FloatCC::LessThanOrEqual, x, y),
            FGt => ins.fcmp(FloatCC::GreaterThan, x, y),
            FGe => ins.fcmp(FloatCC::GreaterThanOrEqual, x, y),
            Ordered => ins.fcmp(FloatCC::Ordered, x, y),
            Unordered => ins.fcmp(FloatCC::Unordered, x, y),
            FNotLt | FNotLe | FNotGt | FNotGe => unreachable!("these were turned round"),
        };
        (holds, [then, otherwise])
    }
}
