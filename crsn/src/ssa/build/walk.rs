//! The walk over a fragment's operations, lowest position first.

use std::mem::offset_of;
use std::rc::Rc;

use super::builder::{Builder, Loops};
use super::rust::SCRATCH_WORDS;
use super::state::{Activation, Edge, Frames, Liveness, State, Variable};
use crate::ir::{Binary, Compare, Effect, Inst, Reg, RegionId};
use crate::runtime::Context;
use crate::ssa::editor::Editor;
use crate::ssa::fold::Nodes;
use crate::ssa::fragment::{Fragment, INLINING_BUDGET, Request, Speculation};
use crate::ssa::graph::{Address, Condition, ExitKind, Node, Terminator, Value};

/// `None` if it takes too many copies of loops.
pub(in crate::ssa) fn build(
    request: &Request<'_>,
    liveness: &mut Liveness,
    loops: Loops,
) -> Option<(Editor, Loops)> {
    const MOST_COPIES: usize = 3;
    let mut editor = Editor::new(request.speculation == Speculation::Early);
    let variables = Variable::region(RegionId(request.executable.regions.len() as u16)).0;
    let mut builder = Builder {
        state: State { values: vec![editor.constant(0); variables], ..State::default() },
        margin: editor.function.new_value(Node::Epoch),
        editor,
        request,
        module: &request.executable.module,
        liveness,
        loops,
        activations: Vec::new(),
        inlined_operations: 0,
        budget: MOST_COPIES * (request.fragment.range.len() + 2 * INLINING_BUDGET),
    };
    builder.forget(Effect::Anything);
    builder.push_activation(request.fragment.clone(), Frames::new());
    builder.prologue();
    builder.walk();

    let Builder { mut editor, margin, budget, .. } = builder;
    let cycles = editor.constant(editor.function.margin);
    editor.function.nodes[margin.index()] = Node::Alias(cycles);
    (budget > 0).then_some((editor, loops))
}

impl Builder<'_> {
    pub fn push_activation(&mut self, fragment: Fragment, callers: Frames) {
        let module = self.module;
        let jumps = fragment
            .range
            .clone()
            .flat_map(|pc| module.targets(pc).iter().filter(move |&&to| to <= pc));
        self.activations.push(Activation {
            pc: fragment.entry,
            callers: Rc::new(callers),
            first_block: self.editor.block,
            pending: Default::default(),
            headers: jumps.map(|&header| (header, Vec::new())).collect(),
            returns: Vec::new(),
            fragment,
        });
    }

    /// Builds the innermost activation, from its entry.
    pub fn walk(&mut self) {
        self.go_to(self.pc());
        while let Some((pc, mut edges)) = self.activation().pending.pop_first() {
            self.activation().pc = pc;
            self.budget = self.budget.saturating_sub(1);
            let inst = self.module.inst(pc);
            let is_outside = !self.activation().fragment.range.contains(&pc) || self.budget == 0;
            if is_outside || !self.is_supported(inst) {
                self.merge(edges);
                self.exit(if is_outside { ExitKind::Left } else { ExitKind::Unsupported });
                continue;
            }
            if self.activation().headers.contains_key(&pc) {
                self.merge(edges);
                self.start_loop();
                edges = vec![self.suspend()];
            }
            let rest = edges.into_iter().filter_map(|edge| self.without_code(edge, inst)).collect();
            if self.merge(rest) {
                self.operation(inst);
            }
        }
    }

    /// An instruction with scores of operands is left to the interpreter.
    fn is_supported(&self, inst: Inst) -> bool {
        let mut fits = match inst {
            Inst::Nop | Inst::Skip { .. } | Inst::Finish => false,
            Inst::Host { site } => {
                self.request.executable.functions[site as usize].room <= SCRATCH_WORDS
            }
            _ => true,
        };
        self.module.each_operand(inst, |reg| fits &= reg.is_tracked());
        self.module.each_destination(inst, |reg| fits &= reg.is_tracked());
        fits
    }

    /// Takes one way through an operation, if that needs no code. Gives it back if it does.
    fn without_code(&mut self, edge: Edge, inst: Inst) -> Option<Edge> {
        self.resume(edge);
        match inst {
            Inst::Tick => {
                self.state.ticks += 1;
                self.state.unchecked += 1;
                self.editor.function.margin = self.editor.function.margin.max(self.state.unchecked);
                self.go_on();
            }
            Inst::Move { dst, src } => {
                let value = self.value(src);
                self.define(dst, value);
            }
            Inst::Jump { target } => self.go_to(target),
            Inst::Branch { compare, a, b, target } => {
                let condition = Condition::new(self.get(a), compare, self.value(b));
                match self.editor.decide(condition) {
                    Some(true) => self.go_to(target),
                    Some(false) => self.go_on(),
                    None => return Some(self.suspend()),
                }
            }
            Inst::Ret { count } if self.activations.len() > 1 => {
                let edge = self.suspend();
                self.activation().returns.push((edge, count.into()));
            }
            _ => return Some(self.suspend()),
        }
        None
    }

    /// Ends an operation with its result.
    pub fn define(&mut self, dst: Reg, value: Value) {
        self.set(dst, value);
        self.go_on();
    }

    fn operation(&mut self, inst: Inst) {
        match inst {
            Inst::Unary { op, dst, a } => {
                let value = self.add(Node::Unary(op, self.get(a)));
                self.define(dst, value);
            }
            Inst::Binary { op, dst, a, b } => {
                let b = self.value(b);
                self.arithmetic(op, dst, self.get(a), b);
            }
            Inst::Pure { dst, a, b, .. } => self.call_pure(dst, [self.get(a), self.get(b)]),
            Inst::GetGlobal { dst, index } => {
                let known = self.state.globals.iter().find(|known| known.0 == index).map(|it| it.1);
                let address = self.global(index);
                let value = known.unwrap_or_else(|| self.load(address));
                self.know_global(index, value);
                self.define(dst, value);
            }
            Inst::SetGlobal { index, src } => {
                let address = self.global(index);
                self.store(address, self.get(src));
                self.know_global(index, self.get(src));
                self.go_on();
            }
            Inst::Branch { compare, a, b, target } => {
                let condition = Condition::new(self.get(a), compare, self.value(b));
                let taken = self.fork(condition.negated(), false);
                self.go_on();
                self.resume(taken);
                self.go_to(target);
            }
            Inst::Table { index, table } => {
                let targets =
                    self.module.tables[table as usize].iter().copied().chain([self.pc() + 1]);
                let edges: Vec<_> = targets.map(|target| (target, self.successor(false))).collect();
                let blocks = edges.iter().map(|(_, edge)| edge.block).collect();
                self.editor.end(Terminator::Switch(self.get(index), blocks));
                for (target, edge) in edges {
                    self.resume(edge);
                    self.go_to(target);
                }
            }
            Inst::Call { callee, count } => self.call(callee, count.into()),
            Inst::Ret { count } => self.ret(count.into()),
            Inst::Yield { value } => self.yield_turn(value),
            Inst::Check { handle } => {
                self.array(self.get(handle));
                self.go_on();
            }
            Inst::Len { dst, handle } => {
                let entry = self.array(self.get(handle));
                let len = self.len(entry);
                self.define(dst, len);
            }
            Inst::Load { dst, handle, index, .. } => self.load_item(dst, handle, index),
            Inst::Store { handle, index, value, .. } => self.store_item(handle, index, value),
            Inst::Take { dst, status, handle, access } => self.take(dst, status, handle, access),
            Inst::Put { status, handle, value, access } => self.put(status, handle, value, access),
            Inst::Host { site } => self.host(site),
            Inst::Poll => self.poll_collector(),
            Inst::Nop
            | Inst::Skip { .. }
            | Inst::Finish
            | Inst::Tick
            | Inst::Move { .. }
            | Inst::Jump { .. } => {
                unreachable!("it is unsupported, or takes no code")
            }
        }
    }

    /// A processor traps on a zero divisor, and may on -1, so those go a way of their own.
    fn arithmetic(&mut self, op: Binary, dst: Reg, a: Value, b: Value) {
        if op.is_division() && self.function().as_constant(b).is_none() {
            let is_nonzero = self.compare_with(b, Compare::Ne, 0);
            let above = self.binary_with(Binary::Add, b, 1);
            let is_signed = matches!(op, Binary::SDiv | Binary::SRem);
            let is_usual =
                if is_signed { self.compare_with(above, Compare::UGe, 2) } else { is_nonzero };
            let special = self.fork(is_usual, true);
            self.editor.assume(is_nonzero);
            let value = self.binary(op, a, b);
            self.define(dst, value);

            self.resume(special);
            let value =
                if op == Binary::SDiv { self.binary(Binary::Mul, a, b) } else { self.constant(0) };
            return self.define(dst, value);
        }
        let value = self.binary(op, a, b);
        self.define(dst, value);
    }

    /// A collection needs all the frames in the interpreter's form.
    fn poll_collector(&mut self) {
        let [used, due] = [offset_of!(Context, memory.used), offset_of!(Context, memory.poll_at)]
            .map(|offset| self.context_field::<usize>(offset));
        let is_early = Condition::new(self.load(used), Compare::ULt, self.load(due));
        self.exit_unless(is_early, ExitKind::Safepoint);
        self.go_on();
    }

    fn global(&mut self, index: u32) -> Address {
        let field = self.context_field::<usize>(offset_of!(Context, addresses.globals));
        Address::word(self.load_fixed(field), index as isize)
    }

    fn know_global(&mut self, index: u32, value: Value) {
        self.state.globals.retain(|known| known.0 != index);
        self.state.globals.push((index, value));
    }
}
