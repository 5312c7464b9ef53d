//! A phi that can only ever have one value is that value.

use crate::ssa::graph::{Function, Node};

pub(in crate::ssa) fn remove_trivial_phis(function: &mut Function) {
    let order = function.order();
    let predecessors = function.predecessors(&order);
    // One phi may be trivial only once another has gone, as in a loop within a loop.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &block in &order {
            for position in 0..function.block(block).phis.len() {
                let phi = function.block(block).phis[position];
                let mut given = (predecessors[block.index()].iter())
                    .map(|&from| function.resolve(function.arguments(from)[position]))
                    .filter(|&value| value != phi);
                if *function.node(phi) == Node::Phi
                    && let Some(only) = given.next()
                    && given.all(|value| value == only)
                {
                    function.nodes[phi.index()] = Node::Alias(only);
                    has_changed = true;
                }
            }
        }
    }
    function.resolve_aliases();
}
