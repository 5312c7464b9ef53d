//! What the builder knows at one point of the program.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::ir::{Module, Pc, Reg, RegSet, RegionId};
use crate::ssa::fragment::Fragment;
use crate::ssa::graph::{Block, SnapshotId, Value};

/// One of the things that have a value at each point: a register, or one of those below.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Variable(pub usize);

impl Variable {
    /// The epoch of the object table: where it is, which arrays are live, and their modes.
    pub const TABLE: Self = Self(Reg::TRACKED);
    /// The epoch of every array's address and length.
    pub const SHAPES: Self = Self(Reg::TRACKED + 1);
    pub const FUEL: Self = Self(Reg::TRACKED + 2);

    /// The epoch of a region's address and size.
    pub fn region(id: RegionId) -> Self {
        Self(Reg::TRACKED + 3 + usize::from(id.0))
    }
}

impl From<Reg> for Variable {
    fn from(reg: Reg) -> Self {
        Self(reg.number())
    }
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// By [`Variable`], with the innermost frame's registers.
    pub values: Vec<Value>,
    /// The cycles that have run and are not yet taken from the fuel. That is done once for many.
    pub ticks: u64,
    /// The most cycles since the fuel was last looked at.
    pub unchecked: u64,
    /// The globals whose values are at hand.
    pub globals: SmallVec<[(u32, Value); 4]>,
    /// An earlier point that the interpreter could as well go back to, since nothing has had an
    /// effect since then. Sharing it saves each guard an exit of its own.
    pub snapshot: Option<SnapshotId>,
}

/// One way by which the program can come to an operation: a block that is not yet ended.
#[derive(Clone)]
pub(super) struct Edge {
    pub block: Block,
    pub state: State,
}

pub(super) type Frames = Vec<(Pc, Vec<(i16, Value)>)>;

/// The function's own frame, or an inlined one.
pub(super) struct Activation {
    pub fragment: Fragment,
    /// The operation that is being built.
    pub pc: Pc,
    /// The frames around it, as a snapshot has them.
    pub callers: Rc<Frames>,
    /// The block that all its code is reached through.
    pub first_block: Block,
    /// The ways into operations that are still to be built.
    pub pending: BTreeMap<Pc, Vec<Edge>>,
    /// For each operation that something jumps back to, the loop headers made for it so far.
    pub headers: HashMap<Pc, Vec<Block>>,
    /// The ways out of an inlined routine, each with its count of results.
    pub returns: Vec<(Edge, usize)>,
}

/// The registers that are live after each operation, worked out once for each unit.
#[derive(Default)]
pub(crate) struct Liveness(HashMap<usize, Arc<[RegSet]>>);

impl Liveness {
    pub(super) fn after(&mut self, module: &Module, pc: Pc) -> RegSet {
        let unit = module.unit_at(pc);
        let live = self.0.entry(module.unit_index(pc)).or_insert_with(|| {
            let before = |pc, after| module.live_before(unit, module.inst(pc), after);
            module.flow_backwards(&unit.range, before).into()
        });
        live[(pc - unit.range.start) as usize]
    }

    pub(super) fn before(&mut self, module: &Module, pc: Pc) -> RegSet {
        module.live_before(module.unit_at(pc), module.inst(pc), self.after(module, pc))
    }
}
