//! From a graph of blocks to nested control flow, which is all that WebAssembly has.
//!
//! A jump back continues a `loop`, and a jump forward leaves a `block` that ends just before its
//! target. They nest as the dominator tree does; see Norman Ramsey, "Beyond Relooper" (2022).

use crate::ssa::{Block, Function, Terminator};

/// What a function's code is made of, in order.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    /// Opens the `loop` that this block is the header of.
    Loop(Block),
    /// Opens the `block` that this one comes after.
    Before(Block),
    /// A block's nodes and its end. For a branch that opens an `if`, with the first way in it.
    Code(Block),
    End,
}

/// `None` if a loop has more than one way in.
pub(super) fn nest(function: &Function) -> Option<Vec<Piece>> {
    enum Task {
        Tree(Block),
        Write(Piece),
    }
    use Task::{Tree, Write};

    let tree = DominatorTree::of(function)?;
    let mut pieces = Vec::new();
    // A stack, so tasks go on it last first. Recursion could be thousands of blocks deep.
    let mut tasks = vec![Tree(Block::ENTRY)];
    while let Some(task) = tasks.pop() {
        let block = match task {
            Tree(block) => block,
            Write(piece) => {
                pieces.push(piece);
                continue;
            }
        };
        if tree.is_header[block.index()] {
            pieces.push(Piece::Loop(block));
            tasks.push(Write(Piece::End));
        }
        for &later in tree.labelled[block.index()].iter().rev() {
            pieces.push(Piece::Before(later));
            tasks.extend([Tree(later), Write(Piece::End)]);
        }
        pieces.push(Piece::Code(block));
        match function.block(block).end {
            Terminator::Jump(to, _) if !tree.has_label[to.index()] && !tree.is_back(block, to) => {
                tasks.push(Tree(to));
            }
            Terminator::Branch(_, then, otherwise) => {
                tasks.extend([Tree(otherwise), Write(Piece::End), Tree(then)]);
            }
            _ => {}
        }
    }
    Some(pieces)
}

struct DominatorTree {
    /// Each block's place in reverse postorder.
    rank: Vec<usize>,
    is_header: Vec<bool>,
    /// Whether it needs a `block`: ways meet there, or a guard or a switch leads there.
    has_label: Vec<bool>,
    /// Each block's children that do, in order.
    labelled: Vec<Vec<Block>>,
}

impl DominatorTree {
    fn of(function: &Function) -> Option<Self> {
        let count = function.blocks.len();
        let mut tree = Self {
            rank: vec![0; count],
            is_header: vec![false; count],
            has_label: vec![false; count],
            labelled: vec![Vec::new(); count],
        };
        let order = function.order();
        order.iter().enumerate().for_each(|(rank, block)| tree.rank[block.index()] = rank);
        let mut parents: Vec<Option<Block>> = vec![None; count];
        for &block in &order {
            let end = &function.block(block).end;
            for to in end.successors() {
                if tree.is_back(block, to) {
                    tree.is_header[to.index()] = true;
                    (tree.common(&parents, block, to) == to).then_some(())?;
                    continue;
                }
                let earlier = parents[to.index()];
                tree.has_label[to.index()] =
                    earlier.is_some() || matches!(end, Terminator::Switch(..));
                parents[to.index()] =
                    Some(earlier.map_or(block, |other| tree.common(&parents, block, other)));
            }
            if let Some(parent) = parents[block.index()].filter(|_| tree.has_label[block.index()]) {
                tree.labelled[parent.index()].push(block);
            }
        }
        // Guards anywhere may share an exit, so these come after all the rest.
        let exits = function.snapshots.iter().filter_map(|snapshot| snapshot.block);
        tree.labelled[Block::ENTRY.index()].extend(exits);
        Some(tree)
    }

    fn is_back(&self, from: Block, to: Block) -> bool {
        self.rank[to.index()] <= self.rank[from.index()]
    }

    /// The nearest block that dominates both.
    fn common(&self, parents: &[Option<Block>], mut a: Block, mut b: Block) -> Block {
        while a != b {
            let later = if self.is_back(a, b) { &mut a } else { &mut b };
            *later = parents[later.index()].unwrap_or(Block::ENTRY);
        }
        a
    }
}
