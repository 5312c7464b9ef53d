//! Drops whatever no effect depends on, and the epochs, whose work is done.

use hashbrown::HashMap;

use crate::ssa::graph::{Function, Node, Terminator};

pub(in crate::ssa) fn remove_dead_code(function: &mut Function) {
    for node in &mut function.nodes {
        if let Node::Load(_, epoch) = node {
            *epoch = None;
        }
    }
    let mut given: HashMap<_, Vec<_>> = HashMap::new();
    let mut work = Vec::new();
    for block in function.order_with_exits() {
        let block = function.block(block);
        work.extend(block.body.iter().filter(|&&value| function.node(value).has_effect()));
        if let Terminator::Jump(to, values) = &block.end {
            for (&phi, &value) in function.block(*to).phis.iter().zip(values) {
                given.entry(phi).or_default().push(value);
            }
        } else {
            work.extend(block.end.clone().operands_mut().map(|value| *value));
        }
    }
    let mut is_live = vec![false; function.nodes.len()];
    while let Some(value) = work.pop() {
        if !std::mem::replace(&mut is_live[value.index()], true) {
            function.node(value).each_operand(|operand| work.push(operand));
            work.extend(given.get(&value).into_iter().flatten());
        }
    }
    function.retain(|value| is_live[value.index()]);
}
