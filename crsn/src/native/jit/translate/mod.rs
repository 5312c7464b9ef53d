//! From primitive operations to Cranelift's IR: the walk over a region.

mod arith;
mod arrays;
mod branches;
mod calls;
mod devices;
mod exits;
mod registers;

use std::mem::offset_of;
use std::ptr;
use std::rc::Rc;
use std::sync::Arc;

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, FuncRef, InstBuilder, MemFlagsData, SigRef, Type, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::Module;
use hashbrown::HashMap;

pub(super) use calls::{DEEPEST_INLINING, INLINING_BUDGET, is_worth_inlining};

use self::registers::{Form, Unpinned};
use super::facts::{self, After, Facts, Region};
use super::runtime::{ExitKind, MOST_WORDS, Runtime};
use crate::ir::{Inst, Lowered, Pc, Reg, RegSet, Val};
use crate::machine::Context;
use crate::object::Console;

/// By unit.
pub(super) type LivenessCache = HashMap<usize, Arc<[RegSet]>>;

const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// The compiled function's own frame, or an inlined one.
struct Frame {
    facts: Rc<Facts>,
    variables: HashMap<(usize, Form), Variable>,
    /// Where jumps go; those that leave the region go to an exit.
    blocks: HashMap<Pc, Block>,
    /// The operation being translated.
    pc: Pc,
    /// Where an inlined routine's `ret` goes.
    continuation: Option<Block>,
    /// The registers that were given a float since the start of this stretch of code.
    fresh_floats: RegSet,
    unpinned: Unpinned,
}

struct Translator<'a> {
    b: FunctionBuilder<'a>,
    runtime: &'a mut Runtime,
    lowered: &'a Lowered,
    console: &'a Console,
    liveness: &'a mut LivenessCache,
    /// Outermost first.
    frames: Vec<Frame>,
    /// Whether the current block still lacks its last instruction.
    is_open: bool,
    calls_left: Value,
    itself: FuncRef,
    /// By the number of parameters.
    helper_signatures: HashMap<usize, SigRef>,
    inlined_operations: usize,
}

pub(super) fn translate(
    mut b: FunctionBuilder<'_>,
    runtime: &mut Runtime,
    console: &Console,
    liveness: &mut LivenessCache,
    region: &Region,
    itself: FuncRef,
) {
    let start = b.create_block();
    b.append_block_params_for_function_params(start);
    b.switch_to_block(start);
    b.seal_block(start);
    let parameters = b.block_params(start).to_vec();
    let code = runtime.code.clone();
    let mut translator = Translator {
        b,
        runtime,
        lowered: &code.lowered,
        console,
        liveness,
        frames: Vec::new(),
        is_open: true,
        calls_left: parameters[0],
        itself,
        helper_signatures: HashMap::new(),
        inlined_operations: 0,
    };
    translator.push_frame(region.clone(), None);
    match region.routine {
        Some(routine) => translator.receive_arguments(routine, &parameters[1..]),
        None => translator.load_frame(parameters[1]),
    }
    translator.body();
    let Translator { mut b, runtime, .. } = translator;
    b.seal_all_blocks();
    b.finalize(runtime.module.target_config());
}

/// The walk.
impl Translator<'_> {
    fn push_frame(&mut self, region: Region, continuation: Option<Block>) {
        let (lowered, pc) = (self.lowered, region.entry);
        let unit = lowered.unit_index(pc);
        let live = self
            .liveness
            .entry(unit)
            .or_insert_with(|| facts::liveness(lowered, &lowered.units[unit]));
        let facts = Facts::new(lowered, region, live.clone());
        let (variables, blocks, fresh_floats, unpinned) = Default::default();
        self.frames.push(Frame {
            facts,
            variables,
            blocks,
            pc,
            continuation,
            fresh_floats,
            unpinned,
        });
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("there is a frame")
    }

    fn after(&mut self) -> After {
        let frame = self.frame();
        frame.facts.after(frame.pc)
    }

    fn before(&mut self) -> After {
        let (lowered, frame) = (self.lowered, self.frame());
        frame.facts.before(lowered, frame.pc)
    }

    /// Takes over the live registers of the interpreter's frame.
    fn load_frame(&mut self, address: Value) {
        let (live, layout) = (self.before(), self.lowered.unit_at(self.frame().pc).layout);
        for (reg, offset) in live.live.iter().filter_map(|reg| Some((reg, layout.find(reg)?))) {
            let value = self.b.ins().load(
                type_for(live.floats, reg),
                TRUSTED,
                address,
                i32::from(offset) * 8,
            );
            self.set(reg, value);
        }
    }

    /// Translates the top frame's region, from its entry, with its registers set.
    fn body(&mut self) {
        let facts = self.frame().facts.clone();
        let Region { entry, range, .. } = facts.region.clone();
        let views = self.before().views;
        self.refresh_views(views);
        self.jump_to(entry);

        let mut pc = range.start;
        while pc < range.end {
            self.frame().pc = pc;
            let arrivals = facts.arrivals(pc);
            if arrivals.is_reachable && (arrivals.jumps > 0 || !self.is_open) {
                let block = self.block_at(pc);
                self.jump(block, &[]);
                self.switch_to(block, !arrivals.is_loop_head);
                self.frame().fresh_floats = RegSet::EMPTY;
            }
            if arrivals.may_spin {
                self.poll_interrupt();
            }
            pc = if arrivals.is_reachable { self.operation(pc) } else { pc + 1 };
        }
        self.jump_to(range.end);

        let mut outside: Vec<_> =
            self.frame().blocks.iter().map(|(&pc, &block)| (pc, block)).collect();
        outside.retain(|(pc, _)| !range.contains(pc));
        outside.sort_unstable();
        for (pc, block) in outside {
            self.switch_to(block, true);
            self.frame().pc = pc;
            self.exit(ExitKind::Leave);
        }
    }

    /// Translates one operation, or a few together. Returns the next one to translate.
    fn operation(&mut self, pc: Pc) -> Pc {
        let inst = self.lowered.inst(pc);
        if !matches!(inst, Inst::Move { .. } | Inst::Unary { .. } | Inst::Binary { .. }) {
            self.pin_now_and_then();
        }
        match inst {
            _ if !self.is_translatable(inst) => self.exit(ExitKind::Interpret),
            Inst::Move { .. } | Inst::Unary { .. } | Inst::Binary { .. } => {
                let floats = self.after().floats;
                let (dst, value) = self.calculate(inst, floats);
                self.set(dst, value);
                self.frame().unpinned.registers |= RegSet::of(dst);
            }
            Inst::Pure { function, dst, a, b } => self.call_pure(function, dst, [a, b]),
            Inst::GetGlobal { dst, index } => {
                let (context, kind) = (self.context(), type_for(self.after().floats, dst));
                let value = self.b.ins().load(kind, TRUSTED, context, global_offset(index));
                self.set(dst, value);
            }
            Inst::SetGlobal { index, src } => {
                let (context, value) = (self.context(), self.either(Val::Reg(src)));
                self.b.ins().store(TRUSTED, value, context, global_offset(index));
            }
            Inst::Jump { target } => self.jump_to(target),
            Inst::Branch { target, .. } => return self.branch(pc, target),
            Inst::Table { index, table } => {
                self.jump_table(index, &self.lowered.tables[table as usize])
            }
            Inst::Call { callee, count } => self.call(callee, count.into()),
            Inst::Ret { count } => self.ret(count.into()),
            Inst::Check { handle } => self.check(handle),
            Inst::Len { dst, handle } => {
                let len = self.read(handle, Form::Len);
                self.set(dst, len);
            }
            Inst::Load { dst, handle, index } => match self.sum_of_item(dst) {
                Some(sum) => return self.load_into_sum(dst, handle, index, sum),
                None => self.load_item(dst, handle, index),
            },
            Inst::Store { handle, index, value } => self.store_item(handle, index, value),
            Inst::Take { dst, status, handle, access } => self.take(dst, status, handle, access),
            Inst::Put { status, handle, value, access } => self.put(status, handle, value, access),
            Inst::Host { site } => self.host(&self.lowered.sites[site as usize]),
            Inst::Nop | Inst::Tick | Inst::Skip { .. } | Inst::Finish => {
                self.exit(ExitKind::Interpret)
            }
        }
        if self.is_open {
            let stale = self.after().views & facts::spoiled_views(self.lowered, inst);
            self.refresh_views(stale);
        }
        pc + 1
    }

    /// An instruction with scores of operands is left to the interpreter.
    fn is_translatable(&self, inst: Inst) -> bool {
        let mut fits = !matches!(inst, Inst::Host { site } if self.lowered.sites[site as usize].words.len() > MOST_WORDS);
        self.lowered.each_operand(inst, |reg| fits &= reg.is_tracked());
        self.lowered.each_destination(inst, |reg| fits &= reg.is_tracked());
        fits
    }
}

/// Blocks.
impl Translator<'_> {
    fn block_at(&mut self, pc: Pc) -> Block {
        let Self { b, frames, .. } = self;
        *frames
            .last_mut()
            .expect("there is a frame")
            .blocks
            .entry(pc)
            .or_insert_with(|| b.create_block())
    }

    fn cold_block(&mut self) -> Block {
        let block = self.b.create_block();
        self.b.set_cold_block(block);
        block
    }

    /// A block to go on in. It is cold if this one is, so that a slow way stays out of the usual way to its end.
    fn next_block(&mut self) -> Block {
        let is_cold = self.b.current_block().is_some_and(|block| self.b.func.layout.is_cold(block));
        if is_cold { self.cold_block() } else { self.b.create_block() }
    }

    /// `is_complete` says that every jump to the block has been made.
    fn switch_to(&mut self, block: Block, is_complete: bool) {
        self.b.switch_to_block(block);
        self.is_open = true;
        if is_complete {
            self.b.seal_block(block);
        }
    }

    /// Ends the current block with a jump, unless it has ended.
    fn jump(&mut self, block: Block, arguments: &[Value]) {
        if std::mem::take(&mut self.is_open) {
            let arguments: Vec<_> = arguments.iter().map(|&value| value.into()).collect();
            self.b.ins().jump(block, &arguments);
        }
    }

    fn jump_to(&mut self, pc: Pc) {
        if self.is_open {
            let block = self.block_at(pc);
            self.jump(block, &[]);
        }
    }

    /// Jumps to `otherwise` unless the condition holds, and goes on in a new block.
    fn require(&mut self, condition: Value, otherwise: Block) {
        let next = self.next_block();
        self.b.ins().brif(condition, next, &[], otherwise, &[]);
        self.switch_to(next, true);
    }
}

/// The addresses that are part of the code.
impl Translator<'_> {
    fn address<T>(&mut self, pointer: *const T) -> Value {
        self.constant(pointer.expose_provenance() as u64)
    }

    fn context(&mut self) -> Value {
        self.constant(self.runtime.context_address() as u64)
    }

    fn link(&mut self) -> Value {
        self.constant(ptr::from_ref(&*self.runtime.link).addr() as u64)
    }

    fn load(&mut self, base: Value, offset: usize) -> Value {
        self.b.ins().load(I64, TRUSTED, base, offset as i32)
    }

    fn store(&mut self, base: Value, offset: usize, value: Value) {
        self.b.ins().store(TRUSTED, value, base, offset as i32);
    }
}

fn type_for(floats: RegSet, reg: Reg) -> Type {
    if floats.contains(reg) { F64 } else { I64 }
}

fn global_offset(index: u8) -> i32 {
    (offset_of!(Context, globals) + 8 * usize::from(index)) as i32
}
