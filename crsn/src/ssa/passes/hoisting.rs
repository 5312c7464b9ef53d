//! Loop-invariant code motion: what is the same in every round is done once, before the loop.
//!
//! That takes the look-up of an array out of a loop that indexes it, and the guard that the handle
//! is good. A guard that has moved leaves for the start of the loop.

use super::natural_loop::NaturalLoop;
use crate::ssa::editor::Editor;
use crate::ssa::graph::{ExitKind, Function, Node, SnapshotId};

pub(in crate::ssa) fn hoist_invariants(editor: &mut Editor) {
    for found in NaturalLoop::all(editor) {
        let function = &mut editor.function;
        let mut varying = found.values(function);
        let mut before_loop = None;
        for &block in &found.blocks {
            if function.block(block).is_cold {
                continue;
            }
            for value in std::mem::take(&mut function.block_mut(block).body) {
                let node = function.node(value);
                let mut moves = match node {
                    Node::Guard(_, snapshot) => {
                        editor.moves_guards
                            && function.snapshot(*snapshot).kind == ExitKind::Deoptimised
                    }
                    _ => node.is_movable(),
                };
                node.each_operand(|operand| moves &= !varying.contains(&operand));
                if let (true, &Node::Guard(condition, _)) = (moves, node) {
                    let snapshot =
                        *before_loop.get_or_insert_with(|| first_round(function, &found));
                    function.nodes[value.index()] = Node::Guard(condition, snapshot);
                }
                if moves {
                    varying.remove(&value);
                }
                function.block_mut(if moves { found.preheader } else { block }).body.push(value);
            }
        }
    }
}

/// The loop's own snapshot, with the values that it has when the loop is entered.
fn first_round(function: &mut Function, found: &NaturalLoop) -> SnapshotId {
    let phis = &function.block(found.blocks[0]).phis;
    let mut snapshot = function.snapshot(function.loops[found.index].snapshot).clone();
    for value in snapshot.values_mut() {
        if let Some(position) = phis.iter().position(|phi| phi == value) {
            *value = function.arguments(found.preheader)[position];
        }
    }
    function.new_snapshot(snapshot)
}
