//! Following values through the whole program, until nothing new is found.
//!
//! Each block has a value for each register that its unit names. A call hands its arguments and the
//! globals to the routine's first block, and waits for what its `ret`s give. What is written to a
//! global is also gathered in one place, for the routines that cannot tell when that happened.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::evidence::Evidence;
use super::graph::{Budget, Graph, ROOT, UnitId, each_register};
use super::sorts::{Sorts, Standing, Value};
use crate::opcode::{Flow, Role};
use crate::register::{Bank, Register};

/// A changed value has its whole block looked at again.
const LONGEST_BLOCK: u32 = 32;
/// How many registers are followed in a unit of any length, and in a short one.
const WIDTHS: Range<usize> = 64..512;
const VALUES_FOR_EACH_UNIT: usize = 1 << 19;

/// A value for each of a unit's [`Frame::registers`].
pub(super) type State = Vec<Value>;

pub(super) struct Block {
    pub slots: Range<u32>,
    /// `None` until a way to it is found.
    pub state: Option<State>,
    is_queued: bool,
}

/// The registers that are followed in a unit, and what its callers get.
#[derive(Default)]
pub(super) struct Frame {
    pub registers: Vec<Register>,
    pub positions: HashMap<Register, usize>,
    /// The positions of the globals that a call may change.
    pub shared: Vec<usize>,
    pub exit: Option<Exit>,
}

/// What holds at all of a unit's `ret`s.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Exit {
    pub results: Vec<Value>,
    /// How many of them there are for sure.
    pub fewest: usize,
    /// A bit for each argument that has been deleted.
    pub deleted: u16,
    /// A value for each of [`Frame::shared`].
    pub globals: Vec<Value>,
}

pub(super) struct Solver<'a> {
    pub graph: &'a Graph<'a>,
    pub evidence: &'a Evidence,
    pub frames: Vec<Frame>,
    pub blocks: Vec<Block>,
    /// All that each global holds at any time.
    pub globals: HashMap<Register, Value>,
    /// What each global is given other than by calculating with it, as in `(add x 1)`.
    pub assigned: HashMap<Register, Sorts>,
    block_of: Vec<u32>,
    queue: BinaryHeap<Reverse<u32>>,
}

impl<'a> Solver<'a> {
    /// `None` if it would take too long.
    pub fn solve(graph: &'a Graph<'a>, evidence: &'a Evidence) -> Option<Self> {
        let program = graph.program;
        let mut solver = Self {
            graph,
            evidence,
            frames: Vec::new(),
            blocks: Vec::new(),
            globals: HashMap::new(),
            assigned: HashMap::new(),
            block_of: vec![0; program.slots.len()],
            queue: BinaryHeap::new(),
        };
        solver.globals = graph.global_uses.keys().map(|&it| (it, solver.initial(it))).collect();
        solver.assigned = solver.globals.iter().map(|(&it, value)| (it, value.sorts)).collect();
        solver.find_blocks();
        solver.choose_registers();
        solver.seed();
        let mut budget = Budget::new(program, 2000);
        while let Some(Reverse(id)) = solver.queue.pop() {
            budget.spend(solver.run(id as usize))?;
        }
        Some(solver)
    }

    fn find_blocks(&mut self) {
        let graph = self.graph;
        let program = graph.program;
        let mut is_start = vec![false; program.slots.len() + 1];
        let entries = program.routines.iter().map(|routine| routine.slot);
        let macro_starts = program.links.clearings.iter().map(|clearing| clearing.slots.start);
        entries.chain(macro_starts).for_each(|index| is_start[index as usize] = true);
        for (index, slot) in graph.reachable_slots() {
            let behaviour = slot.opcode.behaviour;
            is_start[index as usize] |= graph.is_skip_target(index);
            if slot.is_conditional() || behaviour.flow != Flow::Next || behaviour.role == Role::Call
            {
                graph.next(index).into_iter().for_each(|to| is_start[to as usize] = true);
            }
        }
        for (index, _) in graph.reachable_slots() {
            match self.blocks.last_mut() {
                Some(Block { slots, .. })
                    if !is_start[index as usize]
                        && slots.end == index
                        && index - slots.start < LONGEST_BLOCK =>
                {
                    slots.end += 1;
                }
                _ => {
                    let block = Block { slots: index..index + 1, state: None, is_queued: false };
                    self.blocks.push(block);
                }
            }
            self.block_of[index as usize] = self.blocks.len() as u32 - 1;
        }
    }

    fn choose_registers(&mut self) {
        let graph = self.graph;
        let program = graph.program;
        let mut block_counts = vec![0; graph.units.len()];
        self.blocks.iter().for_each(|block| block_counts[graph.unit(block.slots.start)] += 1);
        let is_root_only = |&(&global, uses): &(&Register, &Vec<u32>)| {
            let writes = |index| program.slot(index).written().any(|it| it == global);
            graph.units[ROOT].entries == 0
                && uses.iter().all(|&index| graph.unit(index) == ROOT || !writes(index))
        };
        let roots_own: HashMap<_, _> = graph.global_uses.iter().filter(is_root_only).collect();
        // Between any two instructions, one coroutine may change a global under another.
        let background = graph.units.iter().filter(|unit| unit.is_background);
        let volatile: HashSet<_> = background.flat_map(|unit| unit.writes.keys()).collect();

        for (id, unit) in graph.units.iter().enumerate() {
            let is_own = |global: Register| id == ROOT && roots_own.contains_key(&global);
            let is_steady = |global: Register| !unit.is_background && !volatile.contains(&global);
            let mut registers = Vec::new();
            for &index in &unit.slots {
                each_register(program.slot(index), |register| registers.push(register));
            }
            registers.retain(|&it| it.bank() != Bank::Global || is_own(it) || is_steady(it));
            registers.sort_unstable_by_key(|&it| (it.is_declared(), it));
            registers.dedup();
            let width = VALUES_FOR_EACH_UNIT / block_counts[id];
            registers.truncate(width.clamp(WIDTHS.start, WIDTHS.end));
            let is_shared = |it: Register| it.bank() == Bank::Global && !is_own(it);
            self.frames.push(Frame {
                positions: registers.iter().copied().zip(0..).collect(),
                shared: (0..registers.len()).filter(|&at| is_shared(registers[at])).collect(),
                registers: registers.as_slice().into(),
                exit: None,
            });
        }
    }

    fn seed(&mut self) {
        let graph = self.graph;
        let mut start = self.fresh_frame(ROOT, |_| Value::new(Sorts::ZERO, None));
        for (value, &register) in start.iter_mut().zip(&self.frames[ROOT].registers) {
            if register.bank() == Bank::Global {
                *value = self.initial(register);
            }
        }
        self.arrive(0, &start);
        // What no one calls, a host may, and it may write globals.
        let entries = graph.program.routines.iter().map(|routine| routine.slot);
        let unused = entries.filter(|&entry| !graph.units[graph.unit(entry)].is_used);
        for entry in unused.chain(graph.open_entries.iter().copied()) {
            let state = self.fresh_frame(graph.unit(entry), |_| Value::unknown());
            self.arrive(entry, &state);
        }
        for (index, _) in graph.reachable_slots().filter(|&(it, _)| graph.is_skip_target(it)) {
            let width = self.frames[graph.unit(index)].registers.len();
            self.arrive(index, &vec![Value::unknown(); width]);
        }
    }

    fn initial(&self, global: Register) -> Value {
        let program = self.graph.program;
        let sorts = match global.declared_number() {
            Some(number) => self.constant(program.variables[number].initial),
            // A host may have set it.
            None => Sorts::ZERO | Sorts::TESTED,
        };
        Value::new(sorts, None)
    }

    pub fn fresh_frame(&self, unit: UnitId, argument: impl Fn(usize) -> Value) -> State {
        let value = |register: &Register| match register.bank() {
            Bank::General => Value::new(Sorts::ZERO, None),
            Bank::Argument => {
                Value { argument: Some(register.index() as u8), ..argument(register.index()) }
            }
            Bank::Result => Value { standing: Standing::SPENT, ..Value::new(Sorts::ZERO, None) },
            Bank::Global => Value::new(Sorts::SHARED, None),
        };
        self.frames[unit].registers.iter().map(value).collect()
    }

    pub fn block_at(&self, index: u32) -> &Block {
        &self.blocks[self.block_of[index as usize] as usize]
    }

    /// Adds a way to the block that starts at a slot.
    pub fn arrive(&mut self, index: u32, state: &[Value]) {
        let is_news = match &mut self.blocks[self.block_of[index as usize] as usize].state {
            Some(known) => {
                known.iter_mut().zip(state).fold(false, |news, (old, &new)| old.join(new) | news)
            }
            none => none.replace(state.into()).is_none(),
        };
        if is_news {
            self.revisit(index);
        }
    }

    /// Has the block that a slot is in looked at again.
    pub fn revisit(&mut self, index: u32) {
        let id = self.block_of[index as usize];
        let block = &mut self.blocks[id as usize];
        if block.state.is_some() && !std::mem::replace(&mut block.is_queued, true) {
            self.queue.push(Reverse(id));
        }
    }

    /// Takes a block's state through it and on to the next ones. Returns the work done.
    fn run(&mut self, id: usize) -> usize {
        let graph = self.graph;
        let block = &mut self.blocks[id];
        block.is_queued = false;
        let slots = block.slots.clone();
        let mut state = block.state.clone().expect("only a block with a state is queued");
        let last = slots.end - 1;
        let mut work = state.len();
        for index in slots {
            work += 8 * (1 + graph.program.slot(index).operands.len());
            if let Some(to) = graph.next_if_passed_over(index) {
                self.follow(index, to, &state);
            }
            if !self.step(index, &mut state) {
                return work;
            }
        }
        for to in graph.next_if_run(last) {
            work += state.len();
            self.follow(last, to, &state);
        }
        work
    }

    fn follow(&mut self, from: u32, to: u32, state: &[Value]) {
        let links = &self.graph.program.links;
        let clearings = &links.clearings[links.clearings_at(to)];
        if clearings.is_empty() {
            return self.arrive(to, state);
        }
        let mut state = state.to_vec();
        let positions = &self.frames[self.graph.unit(to)].positions;
        for clearing in clearings.iter().filter(|clearing| !clearing.slots.contains(&from)) {
            for &position in clearing.locals.iter().filter_map(|local| positions.get(local)) {
                state[position] = Value::new(Sorts::ZERO, None);
            }
        }
        self.arrive(to, &state);
    }
}
