//! The blocks of one loop, for the passes that work on loops.

use hashbrown::HashSet;

use crate::ssa::editor::Editor;
use crate::ssa::graph::{Block, Function, Value};

pub(super) struct NaturalLoop {
    /// Its place in [`Function::loops`].
    pub index: usize,
    /// The one block outside that jumps to its header.
    pub preheader: Block,
    /// Those inside that do.
    pub latches: Vec<Block>,
    /// Each after those that dominate it, so the header is first.
    pub blocks: Vec<Block>,
}

impl NaturalLoop {
    /// The loops that can still go round, inner ones first.
    pub fn all(editor: &Editor) -> Vec<Self> {
        let function = &editor.function;
        let order = function.order();
        let predecessors = function.predecessors(&order);
        let mut rank = vec![0; function.blocks.len()];
        order.iter().enumerate().for_each(|(at, block)| rank[block.index()] = at);

        let loops = function.loops.iter().map(|it| it.header).enumerate().rev();
        let natural = loops.filter_map(|(index, header)| {
            let is_inside = |block: &Block| editor.dominators.dominates(header, *block);
            let (latches, outside): (Vec<_>, Vec<_>) =
                predecessors[header.index()].iter().copied().partition(is_inside);
            let (&[preheader], false) = (&outside[..], latches.is_empty()) else { return None };
            let mut inside: HashSet<_> = HashSet::from([header]);
            let mut work = latches.clone();
            while let Some(block) = work.pop() {
                if inside.insert(block) {
                    work.extend(&predecessors[block.index()]);
                }
            }
            let mut blocks: Vec<_> = inside.into_iter().collect();
            blocks.sort_unstable_by_key(|block| rank[block.index()]);
            Some(Self { index, preheader, latches, blocks })
        });
        natural.collect()
    }

    /// The values that are defined in it.
    pub fn values(&self, function: &Function) -> HashSet<Value> {
        let blocks = self.blocks.iter().map(|&block| function.block(block));
        blocks.flat_map(|block| block.phis.iter().chain(&block.body)).copied().collect()
    }
}
