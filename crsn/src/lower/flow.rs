//! What can follow what in the flat list: the units, and where flags are needed.

use std::num::NonZeroU32;

use smallvec::SmallVec;

use crate::flags::Flags;
use crate::ir::Mode;
use crate::ir::dataflow::Graph;
use crate::opcode::Flow;
use crate::operand::{Operand, Place};
use crate::program::{Assembled, Slot};

/// The distance of a skip that is known at assembly.
pub(crate) fn constant_skip(slot: &Slot) -> Option<i64> {
    match (slot.opcode.behaviour.flow, slot.operands.first()) {
        (Flow::Skip, Some(Operand::Value(Place::Constant(distance), _))) => {
            Some(distance.cast_signed())
        }
        _ => None,
    }
}

pub(super) fn is_computed_skip(slot: &Slot) -> bool {
    slot.opcode.behaviour.flow == Flow::Skip && constant_skip(slot).is_none()
}

pub(super) fn always_sets_flags(slot: &Slot) -> bool {
    !slot.opcode.behaviour.keeps_flags && !slot.is_conditional()
}

/// The slots that can run next in the same frame, those of a computed skip aside.
pub(crate) fn successors(program: &Assembled, index: u32) -> SmallVec<[u32; 2]> {
    let slot = program.slot(index);
    let flow = slot.opcode.behaviour.flow;
    let mut next = SmallVec::new();
    if slot.is_conditional() || matches!(flow, Flow::Next | Flow::Table) {
        next.push(index + 1);
    }
    if matches!(flow, Flow::Jump | Flow::Table) {
        next.extend(slot.operands.iter().filter_map(|operand| match operand {
            Operand::Label(mention) => {
                Some(program.links.label(*mention)).filter(|to| !to.barred).map(|to| to.slot)
            }
            _ => None,
        }));
    }
    next.extend(constant_skip(slot).and_then(|distance| program.blocks.skip(index, distance).ok()));
    next
}

/// What lowering needs to know about one slot.
#[derive(Clone, Copy, Default)]
pub(crate) struct SlotFacts {
    pub reachable: bool,
    /// A computed skip may land here.
    pub skip_target: bool,
    /// How many slots the innermost loop around it has.
    pub loop_length: Option<NonZeroU32>,
    /// The slot before it on its only way in, if that way holds nothing but tests and jumps since
    /// the flags were set. Its condition can then test their formula.
    pub inherits_from: Option<u32>,
    /// The flags that conditions test by this slot's formula, here or further along.
    pub tested: Flags,
    /// The flags that must be in the flags register after it.
    pub stored: Flags,
}

pub(crate) struct FlowFacts {
    /// Also for the slot past the last.
    pub slots: Vec<SlotFacts>,
    /// The reachable slots of each unit, in order. The root's unit is first.
    pub units: Vec<Vec<u32>>,
}

impl FlowFacts {
    pub fn new(program: &Assembled, mode: Mode) -> Self {
        let mut facts =
            Self { slots: vec![SlotFacts::default(); program.slots.len() + 1], units: Vec::new() };
        let edges = facts.find_units(program);
        facts.find_loops(&edges);
        if mode.is_optimised() {
            let graph = Graph::new(facts.slots.len(), edges.into_iter());
            facts.find_inheritance(program, &graph);
            facts.find_stored_flags(program, &graph);
        } else {
            facts.slots.iter_mut().for_each(|slot| slot.stored = Flags::all());
        }
        facts
    }

    /// Walks from the root and from every routine, joining slots that share a frame. Returns the
    /// edges walked.
    fn find_units(&mut self, program: &Assembled) -> Vec<(u32, u32)> {
        let mut edges = Vec::with_capacity(program.slots.len());
        let mut sets = DisjointSets((0..=program.end()).collect());
        let mut segment_slots: Option<Vec<Vec<u32>>> = None;
        let mut work: Vec<u32> =
            program.routines.iter().map(|routine| routine.slot).chain([0]).collect();
        while let Some(index) = work.pop() {
            if std::mem::replace(&mut self.slots[index as usize].reachable, true)
                || index == program.end()
            {
                continue;
            }
            let mut next = successors(program, index);
            edges.extend(next.iter().map(|&to| (index, to)));
            if is_computed_skip(program.slot(index)) {
                let all = segment_slots.get_or_insert_with(|| slots_by_segment(program));
                // Taking the list means that the segment's other skips do not walk it again.
                let landings =
                    std::mem::take(&mut all[program.blocks.segment_of[index as usize].0 as usize]);
                landings.iter().for_each(|&to| self.slots[to as usize].skip_target = true);
                next.extend(landings);
            }
            for to in next {
                work.push(to);
                if to != program.end() {
                    sets.join(index, to);
                }
            }
        }

        let mut unit_of_set = vec![None; program.slots.len()];
        for index in (0..program.end()).filter(|&index| self.slots[index as usize].reachable) {
            let unit = *unit_of_set[sets.find(index) as usize].get_or_insert(self.units.len());
            self.units.resize_with(self.units.len().max(unit + 1), Vec::new);
            self.units[unit].push(index);
        }
        self.units.resize_with(self.units.len().max(1), Vec::new);
        edges
    }

    fn find_loops(&mut self, edges: &[(u32, u32)]) {
        let mut loop_ends = vec![0; self.slots.len()];
        for &(from, to) in edges.iter().filter(|(from, to)| to <= from) {
            loop_ends[to as usize] = loop_ends[to as usize].max(from + 1);
        }
        let mut open = Vec::new();
        for ((index, slot), end) in (0..).zip(&mut self.slots).zip(loop_ends) {
            open.push(index..end);
            while open.pop_if(|innermost| innermost.end <= index).is_some() {}
            slot.loop_length = open.last().and_then(|it| NonZeroU32::new(it.end - it.start));
        }
    }

    fn find_inheritance(&mut self, program: &Assembled, graph: &Graph) {
        let mut is_entry = vec![false; self.slots.len()];
        program.routines.iter().for_each(|routine| is_entry[routine.slot as usize] = true);
        // A formula may name a register that is cleared on the way.
        program.links.clearings.iter().for_each(|it| is_entry[it.slots.start as usize] = true);
        for index in 1..program.end() {
            let &[from] = graph.predecessors(index) else { continue };
            if from >= index || is_entry[index as usize] || self.slots[index as usize].skip_target {
                continue;
            }
            let before = program.slot(from);
            let changes_nothing = matches!(before.opcode.behaviour.flow, Flow::Jump | Flow::Leave)
                || constant_skip(before).is_some();
            if always_sets_flags(before)
                || changes_nothing && self.slots[from as usize].inherits_from.is_some()
            {
                self.slots[index as usize].inherits_from = Some(from);
            }
        }
        for index in (0..program.end()).rev() {
            let SlotFacts { inherits_from: Some(from), tested, .. } = self.slots[index as usize]
            else {
                continue;
            };
            let slot = program.slot(index);
            let passed_on = if always_sets_flags(slot) { Flags::empty() } else { tested };
            self.slots[from as usize].tested |= passed_on | slot.condition.any_of;
        }
    }

    fn find_stored_flags(&mut self, program: &Assembled, graph: &Graph) {
        let stored = graph.solve_backwards(|index, after: Flags| {
            let Some(slot) = program.slots.get(index as usize) else { return Flags::empty() };
            if slot.opcode.behaviour.reads_flags || is_computed_skip(slot) {
                return Flags::all();
            }
            let inherits = self.slots[index as usize].inherits_from.is_some();
            let tested = if inherits { Flags::empty() } else { slot.condition.any_of };
            if always_sets_flags(slot) { tested } else { tested | after }
        });
        self.slots.iter_mut().zip(stored).for_each(|(slot, stored)| slot.stored = stored);
    }
}

fn slots_by_segment(program: &Assembled) -> Vec<Vec<u32>> {
    let mut slots = vec![Vec::new(); program.blocks.segments.len()];
    for (index, segment) in program.blocks.segment_of.iter().enumerate() {
        slots[segment.0 as usize].push(index as u32);
    }
    slots
}

/// Union-find: each element's parent.
struct DisjointSets(Vec<u32>);

impl DisjointSets {
    fn find(&mut self, mut element: u32) -> u32 {
        while self.0[element as usize] != element {
            let grandparent = self.0[self.0[element as usize] as usize];
            self.0[element as usize] = grandparent;
            element = grandparent;
        }
        element
    }

    fn join(&mut self, a: u32, b: u32) {
        let a = self.find(a);
        let b = self.find(b);
        self.0[a.max(b) as usize] = a.min(b);
    }
}
