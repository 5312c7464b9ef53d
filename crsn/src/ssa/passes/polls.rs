//! A short loop that counts its way through an array, or up to a small constant, soon ends by
//! itself. So it need not look at the interrupt flag in each round: the loop around it does.

use std::mem::offset_of;

use super::natural_loop::NaturalLoop;
use crate::ir::{Binary, Compare};
use crate::runtime::WordArray;
use crate::ssa::editor::Editor;
use crate::ssa::graph::{Condition, Function, Node, Terminator, Value};

/// In nodes. With the longest array that memory holds, it still ends within a few seconds.
const LONGEST_LOOP: usize = 64;
const MOST_ROUNDS: u64 = 1 << 16;

pub(in crate::ssa) fn remove_needless_polls(editor: &mut Editor) {
    for found in NaturalLoop::all(editor) {
        if is_short(&editor.function, &found) && is_bounded(editor, &found) {
            let function = &mut editor.function;
            let poll = function.loops[found.index].poll;
            let nodes = &function.nodes;
            let polls =
                |value: &Value| matches!(nodes[value.index()], Node::Guard(it, _) if it.a == poll);
            function.blocks[found.blocks[0].index()].body.retain(|value| !polls(value));
        }
    }
}

fn is_short(function: &Function, found: &NaturalLoop) -> bool {
    let has_inner_loop = function.loops.iter().any(|it| found.blocks[1..].contains(&it.header));
    let blocks = found.blocks.iter().map(|&block| function.block(block));
    let usual: Vec<_> =
        blocks.filter(|block| !block.is_cold).flat_map(|block| &block.body).collect();
    let calls = |value: &&Value| matches!(function.node(**value), Node::Call(..));
    !has_inner_loop && usual.len() <= LONGEST_LOOP && !usual.iter().any(calls)
}

/// Whether each round must pass a test that a counter is below a bound.
fn is_bounded(editor: &Editor, found: &NaturalLoop) -> bool {
    let function = &editor.function;
    let varying = found.values(function);
    let sum = |value| match *function.node(value) {
        Node::Binary(Binary::Add, a, b) => Some([a, b]),
        _ => None,
    };
    let counts_up = |phi: Value| {
        let position = function.block(found.blocks[0]).phis.iter().position(|&it| it == phi);
        let is_step = |[a, b]: [Value; 2]| {
            a == phi && matches!(function.as_constant(b), Some(1..MOST_ROUNDS))
        };
        let steps = |at: usize| {
            found.latches.iter().all(|&it| sum(function.arguments(it)[at]).is_some_and(is_step))
        };
        position.is_some_and(steps)
    };
    let is_counter = |value| {
        let is_offset = |[a, b]: [Value; 2]| counts_up(a) && !varying.contains(&b);
        counts_up(value) || sum(value).is_some_and(|[a, b]| is_offset([a, b]) || is_offset([b, a]))
    };
    let is_bound = |value| match function.node(value) {
        Node::Constant(constant) => *constant <= MOST_ROUNDS,
        Node::Load(address, Some(_)) => {
            address.offset as usize == offset_of!(WordArray, len) && !varying.contains(&value)
        }
        _ => false,
    };
    let bounds = |it: Condition| {
        matches!(it.compare, Compare::ULt | Compare::ULe) && is_counter(it.a) && is_bound(it.b)
    };

    let in_every_round =
        |block| found.latches.iter().all(|&it| editor.dominators.dominates(block, it));
    found.blocks.iter().filter(|&&block| in_every_round(block)).any(|&block| {
        let block = function.block(block);
        let guards =
            |&value: &Value| matches!(*function.node(value), Node::Guard(it, _) if bounds(it));
        block.body.iter().any(guards)
            || matches!(block.end, Terminator::Branch(it, then, otherwise)
                if bounds(it) && in_every_round(then)
                    || bounds(it.negated()) && in_every_round(otherwise))
    })
}
