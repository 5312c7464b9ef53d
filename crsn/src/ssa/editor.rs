//! Adding nodes to a graph without adding what is known already.
//!
//! A pure node that a dominating block has is used again (global value numbering), and a condition
//! that a dominating branch or guard has decided is not tested again. The builder writes through
//! this, and so does the pass that goes over the graph once more is known.

use hashbrown::HashMap;

use super::dominators::Dominators;
use super::fold::{Nodes, fold};
use super::graph::{Block, Condition, Function, Node, SnapshotId, Terminator, Value};
use crate::ir::Compare;

pub(super) struct Editor {
    pub function: Function,
    pub dominators: Dominators,
    /// Where nodes go.
    pub block: Block,
    /// Whether a guard may be made to fail sooner than the program would.
    pub moves_guards: bool,
    numbers: HashMap<Node, (Value, Block)>,
    /// Each holds in the blocks that this one dominates.
    facts: HashMap<Condition, Block>,
    /// The latest guard that a value is above a constant, as a length is above an index.
    lower_bounds: HashMap<Value, (Value, Block)>,
}

impl Nodes for Editor {
    fn function(&mut self) -> &mut Function {
        &mut self.function
    }

    fn add(&mut self, mut node: Node) -> Value {
        if node.is_floating() {
            return self.function.new_value(node);
        }
        if let Node::Select(condition, then, otherwise) = node
            && let Some(holds) = self.decide(condition)
        {
            return if holds { then } else { otherwise };
        }
        if let Some(value) = fold(self, &mut node) {
            return value;
        }
        if !node.is_pure() {
            return self.function.append(self.block, node);
        }
        if let Some(&(value, _)) = self.numbers.get(&node).filter(|it| self.is_within(it.1)) {
            return value;
        }
        let value = self.function.append(self.block, node.clone());
        self.numbers.insert(node, (value, self.block));
        value
    }
}

impl Editor {
    pub fn new(moves_guards: bool) -> Self {
        let mut function = Function::default();
        Self {
            block: function.new_block(false),
            function,
            dominators: Dominators::new(),
            moves_guards,
            numbers: HashMap::new(),
            facts: HashMap::new(),
            lower_bounds: HashMap::new(),
        }
    }

    /// Before going over the graph again.
    pub fn forget(&mut self) {
        self.numbers.clear();
        self.facts.clear();
        self.lower_bounds.clear();
    }

    fn is_within(&self, block: Block) -> bool {
        self.dominators.dominates(block, self.block)
    }

    pub fn new_block(&mut self, dominator: Block, is_cold: bool) -> Block {
        self.dominators.push(dominator);
        self.function.new_block(is_cold)
    }

    pub fn end(&mut self, terminator: Terminator) {
        if let Terminator::Branch(condition, then, otherwise) = terminator {
            self.facts.insert(condition, then);
            self.facts.insert(condition.negated(), otherwise);
        }
        self.function.block_mut(self.block).end = terminator;
    }

    /// Notes something that holds from here on.
    pub fn assume(&mut self, condition: Condition) {
        self.facts.insert(condition, self.block);
    }

    /// Whether a condition holds here, if that is known.
    pub fn decide(&self, condition: Condition) -> Option<bool> {
        let constants = [condition.a, condition.b].map(|value| self.function.as_constant(value));
        if let [Some(a), Some(b)] = constants {
            return Some(condition.compare.holds(a, b));
        }
        let is_fact = |fact| self.facts.get(&fact).is_some_and(|&block| self.is_within(block));
        let holds = |condition: Condition| {
            let is_below_bound =
                |(value, bound)| self.lower_bound(value).is_some_and(|it| it.0 >= bound);
            is_fact(condition)
                || is_fact(condition.swapped())
                || self.as_lower_bound(condition).is_some_and(is_below_bound)
        };
        if holds(condition) { Some(true) } else { holds(condition.negated()).then_some(false) }
    }

    /// The two sides of a condition that says `value > constant`.
    fn as_lower_bound(&self, condition: Condition) -> Option<(Value, u64)> {
        let above =
            [condition, condition.swapped()].into_iter().find(|it| it.compare == Compare::UGt)?;
        Some((above.a, self.function.as_constant(above.b)?))
    }

    /// What a guard has shown a value to be above, the guard, and its block.
    fn lower_bound(&self, value: Value) -> Option<(u64, Value, Block)> {
        let &(guard, block) = self.lower_bounds.get(&value).filter(|it| self.is_within(it.1))?;
        let &Node::Guard(condition, _) = self.function.node(guard) else { return None };
        Some((self.as_lower_bound(condition)?.1, guard, block))
    }

    pub fn guard(&mut self, condition: Condition, snapshot: SnapshotId) {
        if self.decide(condition) == Some(true) {
            return;
        }
        self.assume(condition);
        let bounded = self.as_lower_bound(condition).map(|(value, _)| value);
        // One check of the highest index does for all the fields of a record.
        if let Some((_, earlier, block)) = bounded.and_then(|value| self.lower_bound(value))
            && block == self.block
            && self.moves_guards
            && let Node::Guard(weaker, _) = &mut self.function.nodes[earlier.index()]
        {
            *weaker = condition;
            return;
        }
        let guard = self.function.append(self.block, Node::Guard(condition, snapshot));
        self.lower_bounds.extend(bounded.map(|value| (value, (guard, self.block))));
    }
}
