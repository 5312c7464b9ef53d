//! The builder's own state, and the small moves that its other files are made of.

use std::mem::offset_of;

use super::state::{Activation, Frames, Liveness, State, Variable};
use crate::ir::{Binary, Compare, Effect, Module, Pc, RegSet, RegionId, Val};
use crate::runtime::{Context, Seen};
use crate::ssa::editor::Editor;
use crate::ssa::fold::Nodes;
use crate::ssa::fragment::{Request, Speculation};
use crate::ssa::graph::{
    Address, Condition, ExitKind, Function, Node, Snapshot, SnapshotId, Terminator, Value,
};

/// What becomes of a loop that has more than one way in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::ssa) enum Loops {
    /// Each way gets a copy, so that every loop has a header that dominates it.
    Natural,
    /// It stays so. That is for code with so many jumps that the copies would be too many.
    AsWritten,
}

pub(super) struct Builder<'a> {
    pub editor: Editor,
    pub request: &'a Request<'a>,
    pub module: &'a Module,
    pub liveness: &'a mut Liveness,
    pub loops: Loops,
    pub state: State,
    /// Outermost first.
    pub activations: Vec<Activation>,
    pub inlined_operations: usize,
    /// How many more operations may be built.
    pub budget: usize,
    /// Stands for [`Function::margin`] until that is known.
    pub margin: Value,
}

impl Nodes for Builder<'_> {
    fn function(&mut self) -> &mut Function {
        &mut self.editor.function
    }

    fn add(&mut self, node: Node) -> Value {
        if node.has_effect() {
            self.state.snapshot = None;
        }
        self.editor.add(node)
    }
}

impl Builder<'_> {
    pub fn activation(&mut self) -> &mut Activation {
        self.activations.last_mut().expect("there is a frame")
    }

    pub fn pc(&self) -> Pc {
        self.activations[self.activations.len() - 1].pc
    }

    pub fn counts_cycles(&self) -> bool {
        self.module.mode.is_counted()
    }

    /// What may be assumed of the current operation.
    pub fn seen(&self) -> Seen {
        match self.request.speculation {
            Speculation::None => Seen::EVERYTHING,
            _ => self.request.feedback.at(self.pc()),
        }
    }

    pub fn get(&self, variable: impl Into<Variable>) -> Value {
        self.state.values[variable.into().0]
    }

    pub fn set(&mut self, variable: impl Into<Variable>, value: Value) {
        self.state.values[variable.into().0] = value;
    }

    pub fn set_constant(&mut self, variable: impl Into<Variable>, constant: u64) {
        let value = self.constant(constant);
        self.set(variable, value);
    }

    pub fn value(&mut self, value: Val) -> Value {
        match value {
            Val::Reg(reg) => self.get(reg),
            Val::Imm(constant) => self.constant(constant),
        }
    }

    pub fn compare_with(&mut self, a: Value, compare: Compare, constant: u64) -> Condition {
        Condition::new(a, compare, self.constant(constant))
    }
}

/// Memory.
impl Builder<'_> {
    pub fn context_field<T>(&mut self, offset: usize) -> Address {
        Address::field::<T>(self.add(Node::Context), offset)
    }

    pub fn load(&mut self, address: Address) -> Value {
        self.add(Node::Load(address, None))
    }

    /// A load of what stays the same throughout an epoch.
    pub fn load_in(&mut self, epoch: Variable, address: Address) -> Value {
        self.add(Node::Load(address, Some(self.get(epoch))))
    }

    /// A load of what stays the same while the function runs.
    pub fn load_fixed(&mut self, address: Address) -> Value {
        let always = self.constant(0);
        self.add(Node::Load(address, Some(always)))
    }

    pub fn store(&mut self, address: Address, value: Value) {
        self.add(Node::Store(address, value));
    }

    pub fn scratch(&mut self) -> Value {
        let field = self.context_field::<usize>(offset_of!(Context, addresses.scratch));
        self.load_fixed(field)
    }

    pub fn new_epoch(&mut self, variable: Variable) {
        let epoch = self.add(Node::Epoch);
        self.set(variable, epoch);
    }

    pub fn regions(&self) -> impl Iterator<Item = RegionId> + use<> {
        (0..self.request.executable.regions.len() as u16).map(RegionId)
    }

    /// Forgets what a call with this effect may have changed.
    pub fn forget(&mut self, effect: Effect) {
        if effect >= Effect::Allocates {
            self.new_epoch(Variable::TABLE);
            self.new_epoch(Variable::SHAPES);
        }
        if effect == Effect::Anything {
            self.regions().for_each(|region| self.new_epoch(Variable::region(region)));
        }
    }
}

/// The ways back to the interpreter.
impl Builder<'_> {
    /// All the frames, with these registers of the innermost.
    pub fn frames(&mut self, live: RegSet) -> Frames {
        let pc = self.pc();
        let layout = self.module.unit_at(pc).layout;
        let values =
            live.iter().filter_map(|reg| Some((layout.find(reg)?, self.get(reg)))).collect();
        let mut frames = self.activation().callers.to_vec();
        frames.push((pc, values));
        frames
    }

    pub fn snapshot_of(
        &mut self,
        kind: ExitKind,
        frames: Frames,
        callee: Option<Value>,
    ) -> SnapshotId {
        let fuel = self.counts_cycles().then(|| (self.get(Variable::FUEL), self.state.ticks));
        self.function().new_snapshot(Snapshot { kind, frames, fuel, callee, block: None })
    }

    /// The state before the current operation.
    pub fn snapshot(&mut self, kind: ExitKind) -> SnapshotId {
        let live = self.liveness.before(self.module, self.pc());
        let frames = self.frames(live);
        self.snapshot_of(kind, frames, None)
    }

    pub fn exit(&mut self, kind: ExitKind) {
        let snapshot = self.snapshot(kind);
        self.editor.end(Terminator::Exit(snapshot));
    }

    pub fn exit_unless(&mut self, condition: Condition, kind: ExitKind) {
        let snapshot = self.snapshot(kind);
        self.editor.guard(condition, snapshot);
    }

    /// Deoptimises unless the condition holds. The current operation must have had no effect yet.
    pub fn guard(&mut self, condition: Condition) {
        if self.editor.decide(condition) != Some(true) {
            let snapshot =
                self.state.snapshot.unwrap_or_else(|| self.snapshot(ExitKind::Deoptimised));
            self.state.snapshot = Some(snapshot);
            self.editor.guard(condition, snapshot);
        }
    }

    /// Runs `build` as if the current operation were done.
    pub fn after_operation(&mut self, build: impl FnOnce(&mut Self)) {
        self.activation().pc += 1;
        build(self);
        self.activation().pc -= 1;
    }
}

/// Cycles and interrupts.
impl Builder<'_> {
    /// The fuel, with all the cycles so far taken from it.
    pub fn settled_fuel(&mut self) -> Value {
        let ticks = std::mem::take(&mut self.state.ticks);
        let fuel = self.binary_with(Binary::Sub, self.get(Variable::FUEL), ticks);
        self.set(Variable::FUEL, fuel);
        fuel
    }

    /// Leaves the last cycles to the interpreter, which stops at the very instruction.
    pub fn check_fuel(&mut self, snapshot: impl FnOnce(&mut Self) -> SnapshotId) {
        if self.counts_cycles() {
            let enough = Condition::new(self.settled_fuel(), Compare::SGe, self.margin);
            let snapshot = snapshot(self);
            self.editor.guard(enough, snapshot);
            self.state.unchecked = 0;
        }
    }

    /// Gives the load of the flag.
    pub fn poll_interrupt(&mut self, snapshot: SnapshotId) -> Value {
        let field = self.context_field::<usize>(offset_of!(Context, addresses.interrupt));
        let address = self.load_fixed(field);
        let flag = self.load(Address::field::<bool>(address, 0));
        let is_clear = self.compare_with(flag, Compare::Eq, 0);
        self.editor.guard(is_clear, snapshot);
        flag
    }
}
