//! From optimised code to WebAssembly, node for node.

use wasm_encoder::ValType::{F64, I32, I64};
use wasm_encoder::{BlockType, MemArg};

use super::signature::{Signature, routine_parameters};
use super::stack::{MOST_LOCALS, extra_calls};
use super::structure::{Piece, nest};
use super::writer::{CONTEXT, Writer, access};
use crate::ssa::{Address, Block, CallTarget, Function, Node, Symbol, Terminator, Value};

/// The function's own index in its module, and that of the table.
pub(super) const ITSELF: u32 = 0;
pub(super) const TABLE: u32 = 0;

struct Translator<'a> {
    w: Writer<'a>,
    /// How many `block`s, `loop`s and `if`s are open.
    depth: u32,
    /// For each block that a jump can name, how many were open inside its own.
    labels: Vec<Option<u32>>,
}

/// `None` if the function is too large or too tangled.
pub(super) fn translate<'a>(
    function: &'a Function,
    resolve: &'a dyn Fn(Symbol) -> usize,
) -> Option<Writer<'a>> {
    let w = Some(Writer::new(function, resolve)).filter(|w| w.local_count <= MOST_LOCALS)?;
    let mut translator = Translator { w, depth: 0, labels: vec![None; function.blocks.len()] };
    nest(function)?.into_iter().for_each(|piece| translator.piece(piece));
    Some(translator.w)
}

/// Control flow.
impl Translator<'_> {
    fn piece(&mut self, piece: Piece) {
        match piece {
            Piece::Loop(header) => {
                self.w.ins().loop_(BlockType::Empty);
                self.open(header);
            }
            Piece::Before(block) => {
                self.w.ins().block(BlockType::Empty);
                self.open(block);
            }
            Piece::Code(block) => {
                let block = self.w.function.block(block);
                block.body.iter().for_each(|&value| self.node(value));
                self.terminator(&block.end);
            }
            Piece::End => {
                self.w.ins().end();
                self.depth -= 1;
            }
        }
    }

    /// All jumps forward to a loop's header are written by the time that its `loop` opens.
    fn open(&mut self, target: Block) {
        self.depth += 1;
        self.labels[target.index()] = Some(self.depth);
    }

    /// What a branch calls a block. `None` for one whose code comes next.
    fn label(&self, block: Block) -> Option<u32> {
        self.labels[block.index()].map(|depth| self.depth - depth)
    }

    fn known_label(&self, block: Block) -> u32 {
        self.label(block).expect("each target of a guard or a switch has a label")
    }

    fn terminator(&mut self, terminator: &Terminator) {
        let function = self.w.function;
        match terminator {
            Terminator::Jump(to, values) => {
                // By way of the stack, since one phi may be given another's old value.
                let phis = &function.block(*to).phis;
                for (&phi, &value) in phis.iter().zip(values) {
                    self.w.get(value, self.w.type_of(phi));
                }
                phis.iter().rev().for_each(|&phi| self.w.set(phi, self.w.type_of(phi)));
                if let Some(label) = self.label(*to) {
                    self.w.ins().br(label);
                }
            }
            &Terminator::Branch(condition, then, otherwise) => {
                self.w.test(condition);
                let [then_is_cold, other_is_cold] =
                    [then, otherwise].map(|block| function.block(block).is_cold);
                if then_is_cold != other_is_cold {
                    self.w.hint(other_is_cold);
                }
                self.w.ins().if_(BlockType::Empty);
                self.depth += 1;
            }
            Terminator::Switch(index, targets) => {
                let labels: Vec<_> = targets.iter().map(|&it| self.known_label(it)).collect();
                let (&otherwise, cases) = labels.split_last().expect("a switch has a last block");
                self.w.get(*index, I32);
                self.w.ins().i32_const(-1);
                self.w.get(*index, I64);
                self.w.ins().i64_const(u32::MAX.into()).i64_le_u().select();
                self.w.ins().br_table(cases.iter().copied(), otherwise);
            }
            Terminator::Return(values) => {
                values.iter().for_each(|&value| self.w.get(value, I64));
                self.w.ins().return_();
            }
            Terminator::Exit(_) | Terminator::Unfinished => unreachable!("the exits are lowered"),
        }
    }
}

/// Nodes.
impl Translator<'_> {
    fn node(&mut self, value: Value) {
        let function = self.w.function;
        let mut kind = self.w.type_of(value);
        match *function.node(value) {
            Node::Unary(op, a) => {
                self.w.unary(op, a);
                kind = if op.gives_float() { F64 } else { I64 };
            }
            Node::Binary(op, a, b) => {
                self.w.binary(op, a, b);
                kind = if op.is_float() { F64 } else { I64 };
            }
            Node::Select(condition, then, otherwise) => {
                [then, otherwise].into_iter().for_each(|it| self.w.get(it, kind));
                self.w.test(condition);
                self.w.ins().select();
            }
            Node::Load(address, _) => {
                let at = self.address(address);
                let mut ins = self.w.ins();
                match address.size {
                    1 => ins.i64_load8_u(at),
                    2 => ins.i64_load16_u(at),
                    4 => ins.i64_load32_u(at),
                    _ if kind == F64 => ins.f64_load(at),
                    _ => ins.i64_load(at),
                };
            }
            Node::Store(address, stored) => return self.store(address, stored),
            Node::Guard(condition, snapshot) => {
                let exit = function.snapshot(snapshot).block.expect("the exits are lowered");
                let label = self.known_label(exit);
                self.w.test(condition.negated());
                self.w.hint(false);
                self.w.ins().br_if(label);
                return;
            }
            Node::Call(target, ref arguments) => self.call(target, arguments),
            // These come straight after their call.
            Node::Result(_, index) => {
                let spare = self.w.spare[usize::from(index) - 1];
                self.w.ins().local_get(spare);
            }
            _ => unreachable!("no block of optimised code has the others"),
        }
        self.w.set(value, kind);
    }

    /// Pushes an address, but for the offset that the access itself can add.
    fn address(&mut self, Address { base, index, offset, size }: Address) -> MemArg {
        self.w.get(base, I32);
        if let Some(index) = index {
            self.w.get(index, I32);
            self.w.ins().i32_const(size.ilog2().cast_signed()).i32_shl().i32_add();
        }
        if offset < 0 {
            self.w.ins().i32_const(offset).i32_add();
        }
        access(offset.max(0) as u64, size)
    }

    fn store(&mut self, address: Address, stored: Value) {
        let at = self.address(address);
        let kind = if address.size == 8 { self.w.type_of(stored) } else { I64 };
        self.w.get(stored, kind);
        let mut ins = self.w.ins();
        match address.size {
            1 => ins.i64_store8(at),
            2 => ins.i64_store16(at),
            4 => ins.i64_store32(at),
            _ if kind == F64 => ins.f64_store(at),
            _ => ins.i64_store(at),
        };
    }

    fn call(&mut self, target: CallTarget, arguments: &[Value]) {
        let function = self.w.function;
        match target {
            CallTarget::Rust(address) => {
                let &Node::Symbol(symbol) = function.node(address) else {
                    unreachable!("a function of Rust's is named by its symbol")
                };
                let signature = Signature::of_rust(symbol);
                for (&argument, &kind) in arguments.iter().zip(signature.parameters()) {
                    self.w.get(argument, kind);
                }
                self.w.get(address, I32);
                self.w.ins().call_indirect(TABLE, signature.index());
                return;
            }
            CallTarget::Routine(address) => {
                self.routine_arguments(arguments, routine_parameters(function.results));
                self.w.get(address, I32);
                self.w.ins().call_indirect(TABLE, Signature::Routine.index());
            }
            CallTarget::Itself => {
                self.routine_arguments(arguments, function.parameters);
                self.w.ins().call(ITSELF);
            }
        }
        let spare = self.w.spare;
        for &local in spare[..function.results - 1].iter().rev() {
            self.w.ins().local_set(local);
        }
    }

    /// Pushes the context and exactly `count` words.
    fn routine_arguments(&mut self, arguments: &[Value], count: usize) {
        let calls_left = arguments[0];
        self.w.ins().local_get(CONTEXT);
        self.w.get(calls_left, I64);
        let extra = extra_calls(self.w.local_count).cast_signed();
        if extra > 0 {
            self.w.ins().i64_const(extra).i64_sub().i64_const(0);
            self.w.get(calls_left, I64);
            self.w.ins().i64_const(extra).i64_gt_u().select();
        }
        for position in 1..count {
            match arguments.get(position) {
                Some(&argument) => self.w.get(argument, I64),
                None => _ = self.w.ins().i64_const(0),
            }
        }
    }
}
