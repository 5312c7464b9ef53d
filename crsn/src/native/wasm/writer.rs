//! A function's code as it is written, and the locals that hold its values.
//!
//! Each value has a local of its own, and the browser's compiler finds it a register.

use wasm_encoder::ValType::{F64, I32, I64};
use wasm_encoder::{BranchHint, InstructionSink, MemArg, MemArgTarget, ValType};

use crate::ssa::{Function, Node, Symbol, Value};

/// The first parameter.
pub(super) const CONTEXT: u32 = 0;

pub(super) struct Writer<'a> {
    pub function: &'a Function,
    resolve: &'a dyn Fn(Symbol) -> usize,
    code: wasm_encoder::Function,
    hints: Vec<BranchHint>,
    locals: Vec<u32>,
    /// Where a call leaves its results after the first, and arithmetic what it needs twice.
    pub spare: [u32; 2],
    pub local_count: usize,
}

impl<'a> Writer<'a> {
    pub fn new(function: &'a Function, resolve: &'a dyn Fn(Symbol) -> usize) -> Self {
        let blocks = function.order_with_exits().into_iter().map(|block| function.block(block));
        let values = blocks.flat_map(|block| block.phis.iter().chain(&block.body));
        let (floats, words): (Vec<Value>, Vec<Value>) = values
            .filter(|&&value| !matches!(function.node(value), Node::Store(..) | Node::Guard(..)))
            .partition(|value| function.is_float[value.index()]);
        let first = 1 + function.parameters as u32;
        let spare = [first, first + 1];
        let mut locals = vec![0; function.nodes.len()];
        for (value, local) in words.iter().chain(&floats).zip(first + 2..) {
            locals[value.index()] = local;
        }
        let declared = [(2 + words.len() as u32, I64), (floats.len() as u32, F64)];
        Self {
            function,
            resolve,
            code: wasm_encoder::Function::new(declared),
            hints: Vec::new(),
            locals,
            spare,
            local_count: words.len() + floats.len(),
        }
    }

    pub fn ins(&mut self) -> InstructionSink<'_> {
        self.code.instructions()
    }

    pub fn finish(mut self) -> (wasm_encoder::Function, Vec<BranchHint>) {
        self.ins().unreachable().end();
        (self.code, self.hints)
    }

    /// Says whether the branch that is written next is likely to be taken.
    pub fn hint(&mut self, is_likely: bool) {
        let branch_func_offset = self.code.byte_len() as u32;
        self.hints.push(BranchHint { branch_func_offset, branch_hint_value: is_likely.into() });
    }

    pub fn type_of(&self, value: Value) -> ValType {
        if self.function.is_float[value.index()] { F64 } else { I64 }
    }

    /// Pushes a value's bits, in that type. An `I32` is an address or an index.
    pub fn get(&mut self, value: Value, wanted: ValType) {
        let (local, found) = match *self.function.node(value) {
            Node::Constant(bits) => return self.constant(bits, wanted),
            Node::Symbol(symbol) => return self.constant((self.resolve)(symbol) as u64, wanted),
            Node::Context => (CONTEXT, I32),
            Node::Parameter(index) => (1 + u32::from(index), I64),
            _ => (self.locals[value.index()], self.type_of(value)),
        };
        self.ins().local_get(local);
        self.convert(found, wanted);
    }

    /// Pops a value that is on the stack in that type.
    pub fn set(&mut self, value: Value, given: ValType) {
        self.convert(given, self.type_of(value));
        let local = self.locals[value.index()];
        self.ins().local_set(local);
    }

    fn constant(&mut self, bits: u64, wanted: ValType) {
        match wanted {
            I32 => self.ins().i32_const(bits as i32),
            F64 => self.ins().f64_const(f64::from_bits(bits).into()),
            _ => self.ins().i64_const(bits.cast_signed()),
        };
    }

    fn convert(&mut self, from: ValType, to: ValType) {
        let mut ins = self.ins();
        match from {
            _ if from == to => return,
            I32 => ins.i64_extend_i32_u(),
            F64 => ins.i64_reinterpret_f64(),
            _ => &mut ins,
        };
        match to {
            I32 => ins.i32_wrap_i64(),
            F64 => ins.f64_reinterpret_i64(),
            _ => &mut ins,
        };
    }
}

/// A load or a store of `size` bytes, so far beyond the address on the stack.
pub(super) fn access(offset: u64, size: u8) -> MemArg {
    MemArg { offset, align: size.ilog2(), target: MemArgTarget::Memory(0), ordering: None }
}
