//! A backward dataflow solver, for the liveness of flags and of registers.

use std::ops::BitOr;

/// A set that only grows, with few enough members that revisiting a node for each stays linear.
pub(crate) trait Facts: Copy + Default + Eq + BitOr<Output = Self> {}

impl<T: Copy + Default + Eq + BitOr<Output = T>> Facts for T {}

/// Each node's predecessors, all in one array.
pub(crate) struct Graph {
    starts: Vec<u32>,
    predecessors: Vec<u32>,
}

impl Graph {
    /// From `(from, to)` pairs.
    pub fn new(nodes: usize, edges: impl Iterator<Item = (u32, u32)>) -> Self {
        let edges: Vec<_> = edges.collect();
        let mut starts = vec![0; nodes + 1];
        for &(_, to) in &edges {
            starts[to as usize] += 1;
        }
        for node in 1..=nodes {
            starts[node] += starts[node - 1];
        }
        // Each entry now marks its node's end, and counts down to its start as the node is filled.
        let mut predecessors = vec![0; edges.len()];
        for (from, to) in edges {
            starts[to as usize] -= 1;
            predecessors[starts[to as usize] as usize] = from;
        }
        Self { starts, predecessors }
    }

    pub fn predecessors(&self, node: u32) -> &[u32] {
        &self.predecessors
            [self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// The facts after each node, given how to get those before it.
    pub fn solve_backwards<T: Facts>(&self, before: impl Fn(u32, T) -> T) -> Vec<T> {
        let nodes = self.starts.len() - 1;
        let mut after = vec![T::default(); nodes];
        let mut queued = vec![true; nodes];
        let mut work: Vec<u32> = (0..nodes as u32).collect();
        while let Some(node) = work.pop() {
            queued[node as usize] = false;
            let facts = before(node, after[node as usize]);
            for &from in self.predecessors(node) {
                let grown = after[from as usize] | facts;
                let changed = std::mem::replace(&mut after[from as usize], grown) != grown;
                if changed && !std::mem::replace(&mut queued[from as usize], true) {
                    work.push(from);
                }
            }
        }
        after
    }
}
