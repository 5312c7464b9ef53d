//! The shape of a program: what can follow what, who calls whom, and who shares a global.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::inputs::each_input;
use crate::flags::Flags;
use crate::ir::Mode;
use crate::lower::{FlowFacts, successors};
use crate::opcode::{Flow, ParamKind, Role};
use crate::operand::{Operand, Place};
use crate::program::{Assembled, Routine, Slot};
use crate::register::{Bank, Register};

/// An index of [`Graph::units`].
pub(super) type UnitId = usize;
pub(super) const ROOT: UnitId = 0;

/// Code that shares a frame: as a rule, the root or one `proc`.
#[derive(Default)]
pub(super) struct Unit {
    pub slots: Vec<u32>,
    /// The registers that it writes, each with the first slot that does.
    pub writes: HashMap<Register, u32>,
    /// How many routines start in it.
    pub entries: usize,
    /// The slots that call it by name.
    pub callers: Vec<u32>,
    pub returns: Vec<u32>,
    /// The most values that a `ret` has.
    pub results: usize,
    /// Whether the root leads to it.
    pub is_used: bool,
    /// Whether a routine value leads to it, so that it may run at any time, as a coroutine does.
    pub is_background: bool,
}

pub(super) struct Graph<'a> {
    pub program: &'a Assembled,
    pub units: Vec<Unit>,
    /// The first slots of the routines that are used as values, which anything may call at any
    /// time.
    pub open_entries: Vec<u32>,
    /// The slots that name each global.
    pub global_uses: HashMap<Register, Vec<u32>>,
    unit_of: Vec<Option<u32>>,
    is_skip_target: Vec<bool>,
    settable: HashMap<&'static str, Flags>,
}

impl<'a> Graph<'a> {
    pub fn new(program: &'a Assembled) -> Self {
        let facts = FlowFacts::new(program, Mode::Observed);
        let registry = &program.registry;
        let mut graph = Self {
            program,
            units: facts.units.into_iter().map(|slots| Unit { slots, ..Unit::default() }).collect(),
            open_entries: Vec::new(),
            global_uses: HashMap::new(),
            unit_of: vec![None; program.slots.len() + 1],
            is_skip_target: facts.slots.iter().map(|slot| slot.skip_target).collect(),
            settable: (registry.opcodes())
                .filter_map(|(_, opcode)| Some((opcode.name(), registry.settable_flags(opcode)?)))
                .collect(),
        };
        for (id, unit) in graph.units.iter().enumerate() {
            unit.slots.iter().for_each(|&index| graph.unit_of[index as usize] = Some(id as u32));
        }
        for routine in &program.routines {
            let unit = graph.unit(routine.slot);
            graph.units[unit].entries += 1;
        }
        (0..program.end()).for_each(|index| graph.take_in(index));
        graph.find_open_entries();
        graph.find_used_units();
        graph
    }

    fn take_in(&mut self, index: u32) {
        if !self.is_reachable(index) {
            return;
        }
        let slot = self.program.slot(index);
        if let Some(routine) = self.callee(index) {
            let callee = self.unit(routine.slot);
            self.units[callee].callers.push(index);
        }
        let unit = self.unit(index);
        let unit = &mut self.units[unit];
        slot.written().for_each(|register| _ = unit.writes.entry(register).or_insert(index));
        if slot.opcode.behaviour.role == Role::Return {
            unit.returns.push(index);
            unit.results = unit.results.max(slot.operands.len());
        }
        each_register(slot, |register| {
            if register.bank() == Bank::Global {
                self.global_uses.entry(register).or_default().push(index);
            }
        });
    }

    fn find_open_entries(&mut self) {
        let program = self.program;
        let mut is_value = vec![true; program.links.routines.len()];
        for slot in &program.slots {
            if let (Role::Call | Role::Try, [Operand::Value(Place::Routine(mention), _), ..]) =
                (slot.opcode.behaviour.role, &slot.operands[..])
            {
                is_value[mention.0 as usize] = false;
            }
        }
        let values = program.links.routines.iter().zip(is_value).filter(|&(_, it)| it);
        self.open_entries = values.map(|(id, _)| program.routines[id.index()].slot).collect();
        self.open_entries.sort_unstable();
        self.open_entries.dedup();
    }

    fn find_used_units(&mut self) {
        let by_name = self.called_from(vec![ROOT]);
        let open = self.open_entries.iter().map(|&entry| self.unit(entry));
        let by_value = self.called_from(open.collect());
        // A file that is only a part of a program may have a table of routines, and call none.
        let are_values_used = (self.reachable_slots())
            .any(|(index, _)| by_name[self.unit(index)] && self.may_use_routine_value(index));
        for (id, unit) in self.units.iter_mut().enumerate() {
            unit.is_background = by_value[id];
            unit.is_used = by_name[id] || by_value[id] && are_values_used;
        }
    }

    /// For each unit, whether these lead to it.
    fn called_from(&self, mut work: Vec<UnitId>) -> Vec<bool> {
        let mut is_called = vec![false; self.units.len()];
        while let Some(id) = work.pop() {
            if !std::mem::replace(&mut is_called[id], true) {
                work.extend(self.units[id].slots.iter().filter_map(|&it| self.called_unit(it)));
            }
        }
        is_called
    }

    fn may_use_routine_value(&self, index: u32) -> bool {
        let slot = self.program.slot(index);
        let mut routines = usize::from(slot.opcode.behaviour.role == Role::CallValue);
        each_input(slot, |input| routines += usize::from(matches!(input.place, Place::Routine(_))));
        routines > usize::from(self.callee(index).is_some())
    }

    /// From the start, or from that of any routine.
    pub fn is_reachable(&self, index: u32) -> bool {
        self.unit_of[index as usize].is_some()
    }

    /// That of a reachable slot.
    pub fn unit(&self, index: u32) -> UnitId {
        self.unit_of[index as usize].expect("the slot is reachable") as UnitId
    }

    /// Whether a computed skip may land here, so that nothing is known.
    pub fn is_skip_target(&self, index: u32) -> bool {
        self.is_skip_target[index as usize]
    }

    pub fn reachable_slots(&self) -> impl Iterator<Item = (u32, &'a Slot)> {
        (0..).zip(&self.program.slots).filter(|&(index, _)| self.is_reachable(index))
    }

    /// The routine that a slot calls by name.
    pub fn callee(&self, index: u32) -> Option<&'a Routine> {
        let slot = self.program.slot(index);
        match (slot.opcode.behaviour.role, slot.operands.first()) {
            (Role::Call | Role::Try, Some(&Operand::Value(Place::Routine(mention), _))) => {
                Some(&self.program.routines[self.program.links.routine(mention).index()])
            }
            _ => None,
        }
    }

    pub fn called_unit(&self, index: u32) -> Option<UnitId> {
        self.callee(index).map(|routine| self.unit(routine.slot))
    }

    /// The slots that can come next in this frame.
    pub fn next(&self, index: u32) -> SmallVec<[u32; 2]> {
        let mut next = successors(self.program, index);
        next.retain(|to| *to != self.program.end());
        next
    }

    /// Those of them that come next if the slot's condition holds.
    pub fn next_if_run(&self, index: u32) -> SmallVec<[u32; 2]> {
        let slot = self.program.slot(index);
        let mut next = successors(self.program, index);
        let goes_on = matches!(slot.opcode.behaviour.flow, Flow::Next | Flow::Table);
        if slot.is_conditional() && !goes_on {
            next.remove(0);
        }
        next.retain(|to| *to != self.program.end());
        next
    }

    /// The slot that comes next if this one has a condition, and that fails.
    pub fn next_if_passed_over(&self, index: u32) -> Option<u32> {
        Some(index + 1)
            .filter(|&to| self.program.slot(index).is_conditional() && to != self.program.end())
    }

    /// Whether the instruction's row is known to tell all that it does.
    pub fn is_described(&self, slot: &Slot) -> bool {
        self.settable.contains_key(slot.opcode.name())
    }

    /// The flags that an instruction may set, if it does not leave them alone.
    pub fn settable_flags(&self, slot: &Slot) -> Flags {
        let mut flags = self.settable.get(slot.opcode.name()).copied().unwrap_or(Flags::all());
        for (position, operand) in slot.operands.iter().enumerate() {
            let kind = slot.form().param(position).kind;
            operand.each_leaf(&mut |leaf| match kind {
                _ if !leaf.consumes() => {}
                ParamKind::Object => {}
                ParamKind::Write | ParamKind::Sink if matches!(operand, Operand::Object(..)) => {
                    flags |= Flags::FAILURE;
                }
                _ => flags |= Flags::FAILURE | Flags::EMPTY_READ,
            });
        }
        flags
    }

    /// Whether it is there for its flags alone, as `cmp` and `(and _ r0 1)` are.
    pub fn is_test(&self, slot: &Slot) -> bool {
        let is_destination = |position| slot.form().param(position).is_destination();
        let mut destinations = (0..slot.operands.len()).filter(|&it| is_destination(it));
        let own_flags = self.settable.get(slot.opcode.name()).copied().unwrap_or(Flags::all());
        !slot.opcode.behaviour.keeps_flags
            && own_flags.intersects(Flags::ORDER | Flags::SIGN)
            && destinations.all(|position| matches!(slot.operands[position], Operand::Discard))
    }
}

/// Visits the registers that an instruction names, for any purpose.
pub(super) fn each_register(slot: &Slot, mut visit: impl FnMut(Register)) {
    each_input(slot, |input| input.register().into_iter().for_each(&mut visit));
    slot.written().for_each(visit);
}

/// The work that a search may do. No program that a person writes comes near it, but it keeps the
/// time in step with the length of any program.
pub(super) struct Budget(usize);

impl Budget {
    pub fn new(program: &Assembled, steps_per_slot: usize) -> Self {
        const SHORTEST: usize = 5000;
        Self(program.slots.len().max(SHORTEST).saturating_mul(steps_per_slot))
    }

    /// `None` once it is used up.
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.0 = self.0.saturating_sub(steps);
        (self.0 > 0).then_some(())
    }
}
