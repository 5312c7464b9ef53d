//! Where ways through the program part and meet.
//!
//! Ways that come to one operation are kept apart for as long as that takes no code. So a branch
//! on what one way has just found out, as a test of a flag is, costs that way nothing.

use super::builder::{Builder, Loops};
use super::state::{Edge, Variable};
use crate::ir::{Binary, Pc, Reg};
use crate::ssa::fold::Nodes;
use crate::ssa::graph::{Block, Condition, ExitKind, Loop, Node, Terminator, Value};

/// The ways on which an operation's quick case does not apply.
pub(super) enum Misses {
    /// They have not been seen, so they deoptimise.
    Unexpected,
    Expected {
        edges: Vec<Edge>,
        are_cold: bool,
    },
}

impl Misses {
    pub fn new(are_expected: bool, are_cold: bool) -> Self {
        if are_expected { Self::Expected { edges: Vec::new(), are_cold } } else { Self::Unexpected }
    }
}

impl Builder<'_> {
    /// Puts the current way aside.
    pub fn suspend(&mut self) -> Edge {
        Edge { block: self.editor.block, state: std::mem::take(&mut self.state) }
    }

    pub fn resume(&mut self, edge: Edge) {
        self.editor.block = edge.block;
        self.state = edge.state;
    }

    /// A new way that starts where the current one is.
    pub fn successor(&mut self, is_cold: bool) -> Edge {
        let block = self.editor.block;
        let is_cold = is_cold || self.editor.function.block(block).is_cold;
        Edge { block: self.editor.new_block(block, is_cold), state: self.state.clone() }
    }

    /// Goes on where the condition holds, and gives the other way.
    pub fn fork(&mut self, condition: Condition, other_is_cold: bool) -> Edge {
        let then = self.successor(false);
        let otherwise = self.successor(other_is_cold);
        self.editor.end(Terminator::Branch(condition, then.block, otherwise.block));
        self.resume(then);
        otherwise
    }

    /// Goes on where the condition holds.
    pub fn expect(&mut self, condition: Condition, misses: &mut Misses) {
        match misses {
            _ if self.editor.decide(condition) == Some(true) => {}
            Misses::Unexpected => self.guard(condition),
            Misses::Expected { edges, are_cold } => edges.push(self.fork(condition, *are_cold)),
        }
    }

    /// Builds what the operation does on those ways, if there are any.
    pub fn otherwise(&mut self, misses: Misses, build: impl FnOnce(&mut Self)) {
        if let Misses::Expected { edges, .. } = misses
            && self.merge(edges)
        {
            build(self);
            self.go_on();
        }
    }

    /// Ends the current way at the next operation.
    pub fn go_on(&mut self) {
        self.go_to(self.pc() + 1);
    }

    pub fn go_to(&mut self, pc: Pc) {
        let mut headers =
            self.activation().headers.get(&pc).cloned().unwrap_or_default().into_iter();
        let is_inside = |&header: &Block| {
            self.loops == Loops::AsWritten
                || self.editor.dominators.dominates(header, self.editor.block)
        };
        match headers.rfind(is_inside) {
            Some(header) => self.jump_to_header(header, pc),
            None => {
                let edge = self.suspend();
                self.activation().pending.entry(pc).or_default().push(edge);
            }
        }
    }

    /// Those whose values matter at an operation.
    fn variables(&mut self, pc: Pc) -> Vec<Variable> {
        let registers = self.liveness.before(self.module, pc).iter().map(Variable::from);
        let last = Reg::TRACKED + 3 + self.request.executable.regions.len();
        registers.chain((Reg::TRACKED..last).map(Variable)).collect()
    }

    /// Goes on where these ways meet, before the current operation. Returns whether there are any.
    pub fn merge(&mut self, mut edges: Vec<Edge>) -> bool {
        if edges.len() < 2 {
            return edges.pop().map(|edge| self.resume(edge)).is_some();
        }
        let is_cold = |edge: &Edge| self.editor.function.block(edge.block).is_cold;
        let warm = edges.iter().find(|edge| !is_cold(edge));
        let all_are_cold = warm.is_none();
        let mut state = warm.unwrap_or(&edges[0]).state.clone();
        let mut dominator = edges[0].block;
        for edge in &mut edges {
            dominator = self.editor.dominators.common(edge.block, dominator);
            // The usual way keeps its count of cycles, and the others make up the difference.
            self.editor.block = edge.block;
            let fuel = &mut edge.state.values[Variable::FUEL.0];
            *fuel = self.editor.binary_with(
                Binary::Sub,
                *fuel,
                edge.state.ticks.wrapping_sub(state.ticks),
            );
            state.unchecked = state.unchecked.max(edge.state.unchecked);
            state.globals.retain(|known| edge.state.globals.contains(known));
            state.snapshot = state.snapshot.filter(|&it| edge.state.snapshot == Some(it));
        }

        let block = self.editor.new_block(dominator, all_are_cold);
        let mut differing = self.variables(self.pc());
        let agrees = |edge: &Edge, it: Variable| edge.state.values[it.0] == state.values[it.0];
        differing.retain(|&variable| !edges.iter().all(|edge| agrees(edge, variable)));
        for edge in edges {
            let values = differing.iter().map(|variable| edge.state.values[variable.0]).collect();
            self.editor.function.block_mut(edge.block).end = Terminator::Jump(block, values);
        }
        self.resume(Edge { block, state });
        self.add_phis(&differing);
        true
    }

    fn add_phis(&mut self, variables: &[Variable]) {
        for &variable in variables {
            let phi = self.function().new_value(Node::Phi);
            self.editor.function.block_mut(self.editor.block).phis.push(phi);
            self.set(variable, phi);
        }
    }

    fn jump_to_header(&mut self, header: Block, pc: Pc) {
        self.settled_fuel();
        let values: Vec<Value> = self.variables(pc).into_iter().map(|it| self.get(it)).collect();
        self.editor.end(Terminator::Jump(header, values));
    }

    /// Starts a loop at the current operation. Which variables it changes is not yet known, so
    /// each gets a phi.
    pub fn start_loop(&mut self) {
        let pc = self.pc();
        let dominator = match self.loops {
            Loops::Natural => self.editor.block,
            Loops::AsWritten => self.activation().first_block,
        };
        let header = self.editor.new_block(dominator, false);
        self.jump_to_header(header, pc);
        self.activation().headers.entry(pc).or_default().push(header);
        self.editor.block = header;
        let variables = self.variables(pc);
        self.add_phis(&variables);
        self.state.globals.clear();

        let snapshot = self.snapshot(ExitKind::Deoptimised);
        self.state.snapshot = Some(snapshot);
        self.check_fuel(|_| snapshot);
        let poll = self.poll_interrupt(snapshot);
        self.function().loops.push(Loop { header, snapshot, poll });
    }
}
