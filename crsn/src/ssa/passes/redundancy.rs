//! Adds every node to the graph again, so that what has become known since it was built counts.

use crate::ssa::editor::Editor;
use crate::ssa::fold::Nodes;
use crate::ssa::graph::{Node, Terminator};

pub(in crate::ssa) fn remove_redundancy(editor: &mut Editor) {
    editor.forget();
    for block in editor.function.order() {
        editor.block = block;
        for value in std::mem::take(&mut editor.function.block_mut(block).body) {
            let mut node = editor.function.node(value).clone();
            node.each_operand_mut(|operand| *operand = editor.function.resolve(*operand));
            if let Node::Guard(condition, snapshot) = node {
                editor.guard(condition, snapshot);
            } else {
                editor.function.nodes[value.index()] = Node::Alias(editor.add(node));
            }
        }

        let mut end = std::mem::take(&mut editor.function.block_mut(block).end);
        end.operands_mut().for_each(|operand| *operand = editor.function.resolve(*operand));
        if let Terminator::Branch(condition, then, otherwise) = end
            && let Some(holds) = editor.decide(condition)
        {
            end = Terminator::Jump(if holds { then } else { otherwise }, Vec::new());
        }
        editor.end(end);
    }
    editor.function.resolve_aliases();
}
