//! The form itself: blocks of nodes, each of which defines one value once.

use hashbrown::HashMap;

use super::helpers::Helper;
use crate::ir::{Binary, Compare, Pc, Unary};

/// A node's result, and its place in [`Function::nodes`]. Every value is 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Block(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SnapshotId(pub u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Block {
    pub const ENTRY: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Condition {
    pub compare: Compare,
    pub a: Value,
    pub b: Value,
}

impl Condition {
    pub fn new(a: Value, compare: Compare, b: Value) -> Self {
        Self { compare, a, b }
    }

    pub fn negated(self) -> Self {
        Self { compare: self.compare.negated(), ..self }
    }

    pub fn swapped(self) -> Self {
        Self::new(self.b, self.compare.swapped(), self.a)
    }
}

/// `size` bytes at `base + index * size + offset`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    pub base: Value,
    pub index: Option<Value>,
    pub offset: i32,
    pub size: u8,
}

impl Address {
    /// A field of type `T`.
    pub fn field<T>(base: Value, offset: usize) -> Self {
        Self { base, index: None, offset: offset as i32, size: size_of::<T>() as u8 }
    }

    /// The word that is this many words from `base`.
    pub fn word(base: Value, words: isize) -> Self {
        Self { base, index: None, offset: 8 * words as i32, size: 8 }
    }

    pub fn element(base: Value, index: Value, size: u8) -> Self {
        Self { base, index: Some(index), offset: 0, size }
    }
}

/// An address that only the back end knows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Helper(Helper),
    /// A call site's function, and the first argument that it expects.
    EntryPoint(u32),
    Data(u32),
    /// The function of the `Pure` operation there.
    Pure(Pc),
    /// The table of compiled routines.
    Routines,
    /// One of [`Function::exits`].
    Exit(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum CallTarget {
    /// A Rust function, which gives one word.
    Rust(Value),
    /// A compiled routine, which gives what this function does.
    Routine(Value),
    Itself,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// These first ones belong to no block: a back end makes each where it is used.
    Constant(u64),
    Symbol(Symbol),
    /// The address of the machine's context.
    Context,
    Parameter(u8),

    /// A parameter of a block, which each jump there gives a value.
    Phi,
    /// Stands for the state of some of the memory, and is no code. Whatever may change that memory
    /// starts a new epoch.
    Epoch,
    Unary(Unary, Value),
    /// A divisor is neither 0 nor, if it is signed, -1.
    Binary(Binary, Value, Value),
    Select(Condition, Value, Value),
    /// With an epoch it is safe anywhere and gives the same throughout that, so it can be moved
    /// and shared just as arithmetic can.
    Load(Address, Option<Value>),
    Store(Address, Value),
    /// Leaves by the snapshot unless the condition holds.
    Guard(Condition, SnapshotId),
    /// Its value is the first result.
    Call(CallTarget, Box<[Value]>),
    /// A later result of a call.
    Result(Value, u8),
    /// It has been replaced by that value; see [`Function::resolve_aliases`].
    Alias(Value),
}

#[derive(Clone, Default)]
pub(crate) enum Terminator {
    /// Only a jump gives values to phis, so a block that a branch leads to has no other way in.
    Jump(Block, Vec<Value>),
    Branch(Condition, Block, Block),
    /// To the block at that index, or to the last if there is none.
    Switch(Value, Vec<Block>),
    Return(Vec<Value>),
    Exit(SnapshotId),
    #[default]
    Unfinished,
}

#[derive(Default)]
pub(crate) struct BlockData {
    pub phis: Vec<Value>,
    pub body: Vec<Value>,
    pub end: Terminator,
    pub is_cold: bool,
}

/// Why compiled code hands its frames back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExitKind {
    /// It has come to the end of its fragment.
    Left,
    /// The operation is one that it cannot do.
    Unsupported,
    /// A guard has failed.
    Deoptimised,
    /// The machine is interrupted, due for a collection, or near a limit that only the interpreter
    /// keeps exactly.
    Safepoint,
    /// The operation was tried, and its stop is in the context.
    Stopped,
    /// It has just yielded.
    TurnEnded,
    /// The operation is a `ret` from the frame on which it was entered.
    Returning,
    /// The operation is a call, and the callee has exited.
    InCall,
}

/// What the interpreter's frames would hold at some point.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub kind: ExitKind,
    /// The function's own and then the inlined ones: where each is, and its values by offset.
    pub frames: Vec<(Pc, Vec<(i16, Value)>)>,
    /// The fuel, and the cycles that are not yet taken from it.
    pub fuel: Option<(Value, u64)>,
    /// For [`ExitKind::InCall`], what the callee gave as its status.
    pub callee: Option<Value>,
    /// The block that writes it back, once that is made.
    pub block: Option<Block>,
}

/// What is left of a snapshot at run time: where the values that it has spilled belong.
pub(crate) struct ExitPoint {
    pub kind: ExitKind,
    pub frames: Vec<(Pc, Vec<i16>)>,
    pub spilled: usize,
    /// Where the frame is, if there is only one and none of its values is spilled.
    pub in_place: Option<Pc>,
}

pub(crate) struct Loop {
    pub header: Block,
    /// The state at the start of each round.
    pub snapshot: SnapshotId,
    /// The load of the interrupt flag there.
    pub poll: Value,
}

/// It takes the number of calls that it may still nest, the fuel if cycles are counted, and then
/// its first arguments or, if it is entered on the stack, the frame's address. It gives a status,
/// its first result and the fuel. The status is its count of results, or an exit's address.
#[derive(Default)]
pub(crate) struct Function {
    pub nodes: Vec<Node>,
    pub blocks: Vec<BlockData>,
    pub snapshots: Vec<Snapshot>,
    /// Outer ones before those in them.
    pub loops: Vec<Loop>,
    pub exits: Vec<ExitPoint>,
    pub parameters: usize,
    pub results: usize,
    /// The most cycles that it runs between two looks at the fuel.
    pub margin: u64,
    /// Which values are best kept in float registers.
    pub is_float: Vec<bool>,
    floating: HashMap<Node, Value>,
}

impl Node {
    pub fn is_floating(&self) -> bool {
        matches!(self, Self::Constant(_) | Self::Symbol(_) | Self::Context | Self::Parameter(_))
    }

    /// Whether its value follows from its operands alone.
    pub fn is_pure(&self) -> bool {
        matches!(
            self,
            Self::Unary(..) | Self::Binary(..) | Self::Select(..) | Self::Load(_, Some(_))
        )
    }

    /// Whether it may also run where the program would not have come to it.
    pub fn is_movable(&self) -> bool {
        self.is_pure() && !matches!(self, Self::Binary(op, ..) if op.is_division())
    }

    pub fn has_effect(&self) -> bool {
        matches!(self, Self::Store(..) | Self::Guard(..) | Self::Call(..))
    }

    pub fn each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Self::Unary(_, a) | Self::Result(a, _) | Self::Alias(a) => visit(a),
            Self::Binary(_, a, b) | Self::Guard(Condition { a, b, .. }, _) => {
                [a, b].into_iter().for_each(visit);
            }
            Self::Select(Condition { a, b, .. }, then, otherwise) => {
                [a, b, then, otherwise].into_iter().for_each(visit);
            }
            Self::Load(Address { base, index, .. }, epoch) => {
                [base].into_iter().chain(index).chain(epoch).for_each(visit);
            }
            Self::Store(Address { base, index, .. }, value) => {
                [base, value].into_iter().chain(index).for_each(visit);
            }
            Self::Call(target, arguments) => {
                if let CallTarget::Rust(address) | CallTarget::Routine(address) = target {
                    visit(address);
                }
                arguments.iter_mut().for_each(visit);
            }
            _ => {}
        }
    }

    pub fn each_operand(&self, mut visit: impl FnMut(Value)) {
        self.clone().each_operand_mut(|value| visit(*value));
    }
}

impl Terminator {
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = Block> + '_ {
        let (few, many): ([_; 2], &[Block]) = match self {
            Self::Jump(to, _) => ([Some(*to), None], &[]),
            Self::Branch(_, then, otherwise) => ([Some(*then), Some(*otherwise)], &[]),
            Self::Switch(_, targets) => ([None; 2], targets),
            _ => ([None; 2], &[]),
        };
        few.into_iter().flatten().chain(many.iter().copied())
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let (few, many): ([_; 2], &mut [Value]) = match self {
            Self::Jump(_, values) | Self::Return(values) => ([None, None], values),
            Self::Branch(Condition { a, b, .. }, ..) => ([Some(a), Some(b)], &mut []),
            Self::Switch(index, _) => ([Some(index), None], &mut []),
            _ => ([None, None], &mut []),
        };
        few.into_iter().flatten().chain(many)
    }
}

impl Snapshot {
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let in_frames = self.frames.iter_mut().flat_map(|(_, values)| values).map(|it| &mut it.1);
        in_frames.chain(self.fuel.as_mut().map(|fuel| &mut fuel.0)).chain(&mut self.callee)
    }
}

impl Function {
    pub fn node(&self, value: Value) -> &Node {
        &self.nodes[value.index()]
    }

    pub fn block(&self, block: Block) -> &BlockData {
        &self.blocks[block.index()]
    }

    pub fn block_mut(&mut self, block: Block) -> &mut BlockData {
        &mut self.blocks[block.index()]
    }

    pub fn snapshot(&self, id: SnapshotId) -> &Snapshot {
        &self.snapshots[id.0 as usize]
    }

    /// A value that is in no block yet.
    pub fn new_value(&mut self, node: Node) -> Value {
        let next = Value(self.nodes.len() as u32);
        let value = if node.is_floating() {
            *self.floating.entry(node.clone()).or_insert(next)
        } else {
            next
        };
        if value == next {
            self.nodes.push(node);
        }
        value
    }

    pub fn append(&mut self, block: Block, node: Node) -> Value {
        let value = self.new_value(node);
        self.block_mut(block).body.push(value);
        value
    }

    pub fn new_block(&mut self, is_cold: bool) -> Block {
        self.blocks.push(BlockData { is_cold, ..BlockData::default() });
        Block(self.blocks.len() as u32 - 1)
    }

    pub fn new_snapshot(&mut self, snapshot: Snapshot) -> SnapshotId {
        self.snapshots.push(snapshot);
        SnapshotId(self.snapshots.len() as u32 - 1)
    }

    pub fn constant(&mut self, constant: u64) -> Value {
        self.new_value(Node::Constant(constant))
    }

    pub fn as_constant(&self, value: Value) -> Option<u64> {
        if let Node::Constant(constant) = self.node(value) { Some(*constant) } else { None }
    }

    pub fn resolve(&self, value: Value) -> Value {
        resolve(&self.nodes, value)
    }

    /// Makes every use of a replaced value a use of its replacement, and takes it out of its block.
    pub fn resolve_aliases(&mut self) {
        let targets: Vec<_> =
            (0..self.nodes.len() as u32).map(|it| self.resolve(Value(it))).collect();
        let update = |value: &mut Value| *value = targets[value.index()];
        self.retain(|value| targets[value.index()] == value);
        self.nodes.iter_mut().for_each(|node| node.each_operand_mut(update));
        self.blocks.iter_mut().flat_map(|block| block.end.operands_mut()).for_each(update);
        self.snapshots.iter_mut().flat_map(Snapshot::values_mut).for_each(update);
        self.loops.iter_mut().for_each(|it| update(&mut it.poll));
    }

    /// Drops the other nodes and phis from their blocks, and what the jumps give those phis.
    pub fn retain(&mut self, keeps: impl Fn(Value) -> bool) {
        for index in 0..self.blocks.len() {
            if let Terminator::Jump(to, values) = &mut self.blocks[index].end {
                let to = *to;
                let values = std::mem::take(values).into_iter().zip(&self.block(to).phis);
                let kept = values.filter(|&(_, &phi)| keeps(phi)).map(|(value, _)| value).collect();
                self.blocks[index].end = Terminator::Jump(to, kept);
            }
        }
        for block in &mut self.blocks {
            block.phis.retain(|&phi| keeps(phi));
            block.body.retain(|&value| keeps(value));
        }
    }

    /// The blocks that can be reached, in reverse postorder: each comes after those that dominate
    /// it.
    pub fn order(&self) -> Vec<Block> {
        let mut is_seen = vec![false; self.blocks.len()];
        let mut order = Vec::new();
        let mut path = vec![(Block::ENTRY, self.block(Block::ENTRY).end.successors())];
        while let Some((block, successors)) = path.last_mut() {
            match successors.rfind(|next| !std::mem::replace(&mut is_seen[next.index()], true)) {
                Some(next) => path.push((next, self.block(next).end.successors())),
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }

    /// [`Function::order`], and then the blocks that guards leave by.
    pub fn order_with_exits(&self) -> Vec<Block> {
        let mut order = self.order();
        order.extend(self.snapshots.iter().filter_map(|snapshot| snapshot.block));
        order
    }

    /// By block. `order` has the blocks that count.
    pub fn predecessors(&self, order: &[Block]) -> Vec<Vec<Block>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for &block in order {
            self.block(block).end.successors().for_each(|to| predecessors[to.index()].push(block));
        }
        predecessors
    }

    /// What a block's jump gives to the phis where it goes.
    pub fn arguments(&self, block: Block) -> &[Value] {
        if let Terminator::Jump(_, values) = &self.block(block).end { values } else { &[] }
    }
}

fn resolve(nodes: &[Node], mut value: Value) -> Value {
    while let Node::Alias(next) = nodes[value.index()] {
        value = next;
    }
    value
}
