//! The cycles of each chain of calls, for the flame graph. Its size is bounded whatever the program
//! does.

use std::collections::HashMap;

/// An index of a profile's routines. The default is the root.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct RoutineId(pub usize);

/// Calls past either limit count toward their caller.
const DEEPEST: usize = 64;
const MOST_NODES: usize = 50_000;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct NodeId(usize);

impl NodeId {
    /// Stands for no routine: the root and the coroutines are its children.
    pub const TOP: Self = Self(0);
}

#[derive(Default)]
struct Node {
    parent: NodeId,
    routine: RoutineId,
    depth: usize,
    cycles: u64,
}

pub(super) struct CallTree {
    nodes: Vec<Node>,
    children: HashMap<(NodeId, RoutineId), NodeId>,
}

impl CallTree {
    pub fn new() -> Self {
        Self { nodes: vec![Node::default()], children: HashMap::new() }
    }

    pub fn child(&mut self, parent: NodeId, routine: RoutineId) -> NodeId {
        let depth = self.nodes[parent.0].depth + 1;
        if depth > DEEPEST || self.nodes.len() > MOST_NODES && parent != NodeId::TOP {
            return self.children.get(&(parent, routine)).copied().unwrap_or(parent);
        }
        *self.children.entry((parent, routine)).or_insert_with(|| {
            self.nodes.push(Node { parent, routine, depth, cycles: 0 });
            NodeId(self.nodes.len() - 1)
        })
    }

    pub fn add(&mut self, node: NodeId, cycles: u64) {
        self.nodes[node.0].cycles += cycles;
    }

    /// A line such as `<root>;draw/0;plot/2 1200` for each chain that has cycles of its own.
    pub fn folded<'a>(&self, name: impl Fn(RoutineId) -> &'a str) -> Vec<String> {
        let line = |node: &Node| {
            let chain = std::iter::successors(Some(node), |node| Some(&self.nodes[node.parent.0]))
                .take(node.depth);
            let mut names: Vec<_> = chain.map(|node| name(node.routine)).collect();
            names.reverse();
            format!("{} {}", names.join(";"), node.cycles)
        };
        self.nodes.iter().filter(|node| node.cycles > 0).map(line).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_past_the_deepest_counts_toward_its_caller() {
        let mut tree = CallTree::new();
        let last_but_one =
            (1..DEEPEST).fold(NodeId::TOP, |node, level| tree.child(node, RoutineId(level)));
        let last = tree.child(last_but_one, RoutineId(0));
        assert!(last != last_but_one);
        assert!(tree.child(last, RoutineId(1)) == last);
    }

    #[test]
    fn a_full_tree_keeps_the_chains_that_it_has() {
        let mut tree = CallTree::new();
        let root = tree.child(NodeId::TOP, RoutineId(0));
        let callees: Vec<_> =
            (1..MOST_NODES).map(|routine| tree.child(root, RoutineId(routine))).collect();
        assert!(!callees.contains(&root));
        assert!(tree.child(root, RoutineId(MOST_NODES)) == root);
        assert!(tree.child(root, RoutineId(1)) == callees[0]);
    }
}
