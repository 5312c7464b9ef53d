//! Which values to keep in float registers.
//!
//! A register of the machine is just 64 bits, so a load or a phi has no type of its own. Those that
//! feed each other take the type that most of their uses want, and a back end moves the bits across
//! wherever a use wants the other.

use crate::ssa::graph::{Condition, Function, Node, Terminator, Value};

pub(in crate::ssa) fn choose_types(function: &mut Function) {
    let count = function.nodes.len();
    let own_type = |value: Value| match function.node(value) {
        Node::Unary(op, _) => Some(op.gives_float()),
        Node::Binary(op, ..) => Some(op.is_float()),
        Node::Load(address, _) => (address.size != 8).then_some(false),
        Node::Phi | Node::Constant(_) => None,
        _ => Some(false),
    };
    let mut groups = Groups { parents: (0..count).collect(), votes: vec![0; count] };
    for block in function.order().into_iter().map(|block| function.block(block)) {
        let weight = i32::from(!block.is_cold);
        let mut vote = |value: Value, for_float: bool| {
            let group = groups.find(value.index());
            groups.votes[group] += if for_float { weight } else { -weight };
        };
        for &value in &block.body {
            match *function.node(value) {
                Node::Unary(op, a) => vote(a, op.reads_float()),
                Node::Binary(op, a, b) => [a, b].into_iter().for_each(|it| vote(it, op.is_float())),
                Node::Guard(Condition { compare, a, b }, _) => {
                    [a, b].into_iter().for_each(|it| vote(it, compare.is_float()));
                }
                Node::Store(address, _) => address.index.into_iter().for_each(|it| vote(it, false)),
                ref node => node.each_operand(|it| vote(it, false)),
            }
        }
        match &block.end {
            Terminator::Branch(it, ..) => {
                [it.a, it.b].into_iter().for_each(|side| vote(side, it.compare.is_float()))
            }
            Terminator::Jump(to, values) => {
                let given = function.block(*to).phis.iter().copied().zip(values.iter().copied());
                for (phi, value) in given.clone() {
                    own_type(value).inspect(|&is_float| vote(phi, is_float));
                }
                let is_free =
                    |value| own_type(value).is_none() && function.as_constant(value).is_none();
                given.filter(|it| is_free(it.1)).for_each(|(phi, value)| groups.join(phi, value));
            }
            _ => {}
        }
    }
    let is_float = (0..count).map(|index| {
        let group = groups.find(index);
        own_type(Value(index as u32)).unwrap_or(groups.votes[group] > 0)
    });
    function.is_float = is_float.collect();
}

/// Union-find, with each group's votes for floats less those for integers.
struct Groups {
    parents: Vec<usize>,
    votes: Vec<i32>,
}

impl Groups {
    fn find(&mut self, mut index: usize) -> usize {
        while self.parents[index] != index {
            self.parents[index] = self.parents[self.parents[index]];
            index = self.parents[index];
        }
        index
    }

    fn join(&mut self, a: Value, b: Value) {
        let [a, b] = [a, b].map(|value| self.find(value.index()));
        if a != b {
            self.parents[a] = b;
            self.votes[b] += self.votes[a];
        }
    }
}
