//! If-conversion: a branch that only chooses between a few cheap values works out both, and
//! selects. A select cannot be mispredicted.

use hashbrown::HashMap;

use crate::ir::{Binary, Unary};
use crate::ssa::graph::{Block, Function, Node, Terminator, Value};

/// In nodes of both arms together, and the selects.
const MOST_WORK: usize = 12;

/// One side of a branch, up to where it jumps.
#[derive(Clone)]
struct Arm {
    /// A block of its own, and perhaps one after it that other ways share.
    blocks: Vec<Block>,
    to: Block,
}

pub(in crate::ssa) fn convert_to_selects(function: &mut Function) {
    let order = function.order();
    let mut ways_in: Vec<_> = function.predecessors(&order).iter().map(Vec::len).collect();
    // Inner branches go first, so that what is left of them can be an arm of an outer one.
    for &block in order.iter().rev() {
        while convert(function, block, &mut ways_in)
            || absorb_successor(function, block, &mut ways_in)
        {}
    }
    function.resolve_aliases();
    function.is_float.resize(function.nodes.len(), false);
}

fn is_cheap(node: &Node) -> bool {
    match node {
        Node::Binary(op, ..) => !op.is_float() && !op.is_division() && *op != Binary::MulHigh,
        Node::Unary(op, _) => *op == Unary::Abs,
        node => matches!(node, Node::Select(..)),
    }
}

/// Where a block that only does cheap work jumps.
fn destination(function: &Function, block: Block) -> Option<Block> {
    let block = function.block(block);
    let Terminator::Jump(to, _) = block.end else { return None };
    (!block.is_cold && block.body.iter().all(|&value| is_cheap(function.node(value)))).then_some(to)
}

/// The ways to read a side of a branch as an arm, shortest first.
fn arms(function: &Function, block: Block) -> impl Iterator<Item = Arm> + use<> {
    let short = destination(function, block).map(|to| Arm { blocks: vec![block], to });
    let long = short
        .as_ref()
        .and_then(|it| Some(Arm { blocks: vec![block, it.to], to: destination(function, it.to)? }));
    short.into_iter().chain(long)
}

fn convert(function: &mut Function, block: Block, ways_in: &mut [usize]) -> bool {
    let Terminator::Branch(condition, then, otherwise) = function.block(block).end else {
        return false;
    };
    let mut pairs =
        arms(function, then).flat_map(|a| arms(function, otherwise).map(move |b| [a.clone(), b]));
    // A shared block's values are copied, so nothing after it may use them.
    let is_sound = |[a, b]: &[Arm; 2]| a.to == b.to && (a.blocks.len() == 1 || b.blocks.len() == 1);
    let Some(pair) = pairs.find(is_sound) else { return false };
    let to = pair[0].to;

    let last_values =
        pair.each_ref().map(|arm| function.arguments(arm.blocks[arm.blocks.len() - 1]));
    let phis = function.block(to).phis.iter().zip(last_values[0].iter().zip(last_values[1]));
    let chosen: Vec<_> =
        phis.filter(|(_, (a, b))| function.resolve(**a) != function.resolve(**b)).collect();
    let work: usize =
        pair.iter().flat_map(|arm| &arm.blocks).map(|&it| function.block(it).body.len()).sum();
    // Selecting a float takes a jump anyway.
    if work + chosen.len() > MOST_WORK
        || chosen.iter().any(|(phi, _)| function.is_float[phi.index()])
    {
        return false;
    }

    let [then, otherwise] = pair.map(|arm| copy_into(function, block, &arm, ways_in));
    let values = then.into_iter().zip(otherwise).map(|(a, b)| {
        if a == b { a } else { function.append(block, Node::Select(condition, a, b)) }
    });
    function.block_mut(block).end = Terminator::Jump(to, values.collect());
    ways_in[to.index()] += 1;
    true
}

/// Gives the values that the arm would have jumped with.
fn copy_into(
    function: &mut Function,
    block: Block,
    arm: &Arm,
    ways_in: &mut [usize],
) -> Vec<Value> {
    let mut copies = HashMap::new();
    let mut values = Vec::new();
    for &part in &arm.blocks {
        copies.extend(function.block(part).phis.iter().copied().zip(values));
        let copy_of = |function: &Function, copies: &HashMap<_, _>, value| {
            let value = function.resolve(value);
            copies.get(&value).copied().unwrap_or(value)
        };
        for value in function.block(part).body.clone() {
            let mut node = function.node(value).clone();
            node.each_operand_mut(|operand| *operand = copy_of(function, &copies, *operand));
            copies.insert(value, function.append(block, node));
        }
        values =
            function.arguments(part).iter().map(|&it| copy_of(function, &copies, it)).collect();
    }
    for part in arm.blocks.iter().chain([&arm.to]) {
        ways_in[part.index()] -= 1;
        if ways_in[part.index()] > 0 {
            break;
        }
    }
    values
}

/// Joins a block with the one that it jumps to, if nothing else does.
fn absorb_successor(function: &mut Function, block: Block, ways_in: &mut [usize]) -> bool {
    let Terminator::Jump(to, _) = function.block(block).end else { return false };
    if ways_in[to.index()] != 1 || function.block(to).is_cold != function.block(block).is_cold {
        return false;
    }
    let next = std::mem::take(function.block_mut(to));
    for (phi, value) in next.phis.into_iter().zip(function.arguments(block).to_vec()) {
        function.nodes[phi.index()] = Node::Alias(value);
    }
    function.block_mut(block).body.extend(next.body);
    function.block_mut(block).end = next.end;
    true
}
