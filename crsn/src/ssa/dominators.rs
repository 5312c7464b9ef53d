//! The dominator tree: one block dominates another if every way there leads through it.
//!
//! The builder knows all the ways into a block when it makes it, those from inside its own loop
//! aside, so the tree grows along with the graph.

use super::graph::Block;

#[derive(Clone, Copy)]
struct Link {
    parent: Block,
    /// An ancestor further up, spaced so that any other is a logarithmic number of steps away.
    shortcut: Block,
    depth: u32,
}

pub(super) struct Dominators(Vec<Link>);

impl Dominators {
    /// With the entry block alone.
    pub fn new() -> Self {
        Self(vec![Link { parent: Block::ENTRY, shortcut: Block::ENTRY, depth: 0 }])
    }

    fn link(&self, block: Block) -> Link {
        self.0[block.index()]
    }

    /// Adds the next block.
    pub fn push(&mut self, parent: Block) {
        let near = self.link(parent);
        let middle = self.link(near.shortcut);
        let is_even = near.depth - middle.depth == middle.depth - self.link(middle.shortcut).depth;
        let shortcut = if is_even { middle.shortcut } else { parent };
        self.0.push(Link { parent, shortcut, depth: near.depth + 1 });
    }

    pub fn dominates(&self, above: Block, mut block: Block) -> bool {
        let depth = self.link(above).depth;
        while self.link(block).depth > depth {
            let Link { parent, shortcut, .. } = self.link(block);
            block = if self.link(shortcut).depth >= depth { shortcut } else { parent };
        }
        block == above
    }

    /// The nearest block that dominates both.
    pub fn common(&self, mut a: Block, b: Block) -> Block {
        while !self.dominates(a, b) {
            a = self.link(a).parent;
        }
        a
    }
}
