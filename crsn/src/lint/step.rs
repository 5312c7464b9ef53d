//! What one instruction does to the values in a frame.

use smallvec::SmallVec;

use super::graph::UnitId;
use super::inputs::{Usage, each_input, is_update, reads, register_at};
use super::solver::{Exit, Solver};
use super::sorts::{Sorts, Standing, Value};
use crate::opcode::{Gives, Role};
use crate::operand::{Operand, Place};
use crate::register::{BANK_SIZE, Bank, Register};

impl Solver<'_> {
    pub fn constant(&self, place: Place) -> Sorts {
        match place {
            Place::Constant(value) => self.evidence.sorts_of(self.graph.program, value),
            _ => Sorts::UNKNOWN,
        }
    }

    fn position(&self, index: u32, register: Register) -> Option<usize> {
        self.frames[self.graph.unit(index)].positions.get(&register).copied()
    }

    /// What the slot at `index` finds in a place.
    pub fn read(&self, index: u32, state: &[Value], place: Place) -> Value {
        let Place::Register(register) = place else {
            return Value::new(self.constant(place), Some(index));
        };
        let at_any_time = || self.globals.get(&register).copied().unwrap_or(Value::unknown());
        let Some(position) = self.position(index, register) else { return at_any_time() };
        let mut value = state[position];
        if value.sorts.contains(Sorts::SHARED) {
            value.sorts -= Sorts::SHARED;
            value.join(at_any_time());
            value.copied_at = state[position].copied_at;
        }
        value
    }

    fn operand(&self, index: u32, state: &[Value], position: usize) -> Value {
        match self.graph.program.slot(index).operands.get(position) {
            Some(&Operand::Value(place, _)) => self.read(index, state, place),
            Some(_) => Value::unknown(),
            None => Value::new(Sorts::ZERO, None),
        }
    }

    fn write(&mut self, index: u32, state: &mut [Value], position: usize, value: Value) {
        let graph = self.graph;
        let Some(register) = register_at(graph.program.slot(index), position) else { return };
        if let Some(position) = self.position(index, register) {
            state[position] = Value { standing: Standing::WRITTEN, ..value };
        }
        if let Some(assigned) = self.assigned.get_mut(&register)
            && !is_update(graph.program.slot(index), register)
        {
            // After a reset to 0, or a conversion in place, it has been of either sort.
            let is_turn =
                value.sorts.contains(Sorts::ZERO) || reads(graph.program.slot(index), register);
            *assigned |= if is_turn { Sorts::UNKNOWN } else { value.sorts };
        }
        if self.globals.get_mut(&register).is_some_and(|all| all.join(value.exported())) {
            graph.global_uses[&register].iter().for_each(|&user| self.revisit(user));
        }
    }

    /// Returns false for a call that is not known to come back.
    pub fn step(&mut self, index: u32, state: &mut [Value]) -> bool {
        let slot = self.graph.program.slot(index);
        self.note_reads(index, state);
        match slot.opcode.behaviour.role {
            Role::Plain => self.calculate(index, state),
            Role::Copy => self.copy(index, state),
            Role::Swap => {
                let [first, second] = [0, 1].map(|position| self.operand(index, state, position));
                self.write(index, state, 0, second);
                self.write(index, state, 1, first);
            }
            Role::Inspect => {
                // What is done with it next may depend on what it turns out to be.
                let inspected = register_at(slot, 1).and_then(|it| self.position(index, it));
                inspected.into_iter().for_each(|at| state[at].sorts |= Sorts::UNKNOWN);
                self.calculate(index, state);
            }
            Role::Delete => each_input(slot, |input| self.delete(index, state, input.place)),
            Role::Return => self.leave(index, state),
            Role::Call => return self.call(index, state),
            Role::Try => {
                self.call(index, &mut state.to_vec());
                self.lose_results(index, state);
            }
            Role::CallValue | Role::Join => self.lose_results(index, state),
        }
        true
    }

    fn note_reads(&self, index: u32, state: &mut [Value]) {
        let slot = self.graph.program.slot(index);
        let is_tested = index + 1 < self.graph.program.end()
            && self.graph.program.slot(index + 1).is_conditional();
        each_input(slot, |input| {
            let Some(register) = input.register() else { return };
            let Some(position) = self.position(index, register) else { return };
            let value = &mut state[position];
            if value.standing.contains(Standing::UNREAD) {
                value.standing = (value.standing - Standing::UNREAD) | Standing::SPENT;
            }
            if is_tested && input.usage != Usage::Object {
                value.sorts |= Sorts::TESTED;
            }
        });
    }

    fn calculate(&mut self, index: u32, state: &mut [Value]) {
        let slot = self.graph.program.slot(index);
        let destinations = (0..slot.operands.len()).filter(|&position| {
            slot.form().param(position).is_destination() && register_at(slot, position).is_some()
        });
        let result = |position| {
            let sorts = match slot.form().param(position).gives {
                Gives::Anything => Sorts::UNKNOWN,
                Gives::Bits => Sorts::BITS,
                Gives::Handle | Gives::NewObject => Sorts::HANDLE,
                Gives::Integer => self.arithmetic(index, state, Usage::Integer),
                Gives::Float => self.arithmetic(index, state, Usage::Float),
            };
            (position, Value::new(sorts, Some(index)))
        };
        for (position, value) in destinations.map(result).collect::<SmallVec<[_; 2]>>() {
            self.write(index, state, position, value);
        }
    }

    /// The result of calculating with integers, or with floats.
    fn arithmetic(&self, index: u32, state: &[Value], usage: Usage) -> Sorts {
        let (right, wrong) = match usage {
            Usage::Float => (Sorts::FLOAT, Sorts::INTEGER),
            _ => (Sorts::INTEGER, Sorts::FLOAT),
        };
        let slot = self.graph.program.slot(index);
        let mut result = right;
        each_input(slot, |input| {
            if input.usage != usage || input.position.is_none() {
                return;
            }
            let sorts = self.read(index, state, input.place).sorts - Sorts::TESTED;
            if sorts.intersects(wrong | Sorts::SPOILT) {
                result |= Sorts::SPOILT;
            }
            if (wrong | Sorts::SPOILT).contains(sorts) {
                result -= right;
            }
            // Adding 0 is how some machines copy.
            let is_copy = matches!(input.place, Place::Constant(0)) && input.position == Some(2);
            if usage == Usage::Integer && (is_copy || sorts.intersects(Sorts::BITS | Sorts::OBJECT))
            {
                result |= Sorts::BITS;
            }
        });
        result
    }

    fn copy(&mut self, index: u32, state: &mut [Value]) {
        let slot = self.graph.program.slot(index);
        let mut value = self.operand(index, state, 1);
        if let Some(source) = register_at(slot, 1).and_then(|it| self.position(index, it))
            && value.copied_at.is_none()
        {
            // Those from an earlier round of a loop hold another value.
            let earlier = state.iter_mut().filter(|other| other.copied_at == Some(index));
            earlier.for_each(|other| other.copied_at = None);
            value.copied_at = Some(index);
            state[source].copied_at = value.copied_at;
        }
        if index + 1 < self.graph.program.end()
            && self.graph.program.slot(index + 1).is_conditional()
        {
            value.sorts |= Sorts::TESTED;
        }
        self.write(index, state, 0, value);
    }

    fn delete(&self, index: u32, state: &mut [Value], place: Place) {
        let Place::Register(register) = place else { return };
        let Some(position) = self.position(index, register) else { return };
        let value = self.read(index, state, place);
        let sorts = (value.sorts - Sorts::TESTED)
            .replacing(Sorts::HANDLE | Sorts::BITS | Sorts::UNKNOWN, Sorts::DELETED)
            .replacing(Sorts::ZERO | Sorts::INTEGER | Sorts::FLOAT, Sorts::SPOILT);
        for (at, other) in state.iter_mut().enumerate() {
            if at == position || value.copied_at.is_some() && other.copied_at == value.copied_at {
                *other = Value { sorts, origin: Some(index), ..*other };
            }
        }
    }

    fn leave(&mut self, index: u32, state: &[Value]) {
        let graph = self.graph;
        let unit = graph.unit(index);
        let count = graph.program.slot(index).operands.len();
        let is_deleted = |number: usize| {
            let argument = Register::new(Bank::Argument, number);
            argument.and_then(|it| self.position(index, it)).is_some_and(|at| {
                state[at].argument == Some(number as u8)
                    && state[at].sorts.is_surely(Sorts::DELETED)
            })
        };
        let deleted = (0..BANK_SIZE).filter(|&it| is_deleted(it)).map(|it| 1 << it).sum();
        let mut exit = self.frames[unit].exit.clone().unwrap_or_else(|| Exit {
            results: vec![Value::default(); graph.units[unit].results],
            fewest: count,
            deleted,
            globals: vec![Value::default(); self.frames[unit].shared.len()],
        });
        for (global, &position) in exit.globals.iter_mut().zip(&self.frames[unit].shared) {
            global.join(state[position].in_another_frame());
        }
        exit.fewest = exit.fewest.min(count);
        exit.deleted &= deleted;
        for (position, result) in exit.results.iter_mut().enumerate().take(count) {
            result.join(self.operand(index, state, position).exported());
        }
        if self.frames[unit].exit.as_ref() != Some(&exit) {
            self.frames[unit].exit = Some(exit);
            graph.units[unit].callers.iter().for_each(|&caller| self.revisit(caller));
        }
    }

    fn call(&mut self, index: u32, state: &mut [Value]) -> bool {
        let graph = self.graph;
        let slot = graph.program.slot(index);
        let entry = graph.callee(index).expect("a call names a routine").slot;
        let caller = graph.unit(index);
        let callee = graph.unit(entry);
        let argument = |number| self.operand(index, state, 1 + number).exported();
        let mut start = self.fresh_frame(callee, argument);
        for &there in &self.frames[callee].shared {
            if let Some(here) = self.position(index, self.frames[callee].registers[there]) {
                start[there] = state[here].in_another_frame();
            }
        }
        self.arrive(entry, &start);
        let Some(exit) = &self.frames[callee].exit else { return false };

        each_input(slot, |input| {
            if input.argument_in(slot).is_some_and(|number| exit.deleted >> number & 1 == 1) {
                self.delete(index, state, input.place);
            }
        });
        self.lose_globals(caller, state);
        for (&value, &there) in exit.globals.iter().zip(&self.frames[callee].shared) {
            let here = self.position(index, self.frames[callee].registers[there]);
            // The root knows more of a global that it alone writes, but for what is deleted.
            let is_news = |here: &usize| {
                self.frames[caller].shared.binary_search(here).is_ok()
                    || value.sorts.is_surely(Sorts::DELETED)
            };
            if let Some(here) = here.filter(is_news) {
                state[here] = value;
            }
        }
        for (value, register) in state.iter_mut().zip(&self.frames[caller].registers) {
            if register.bank() != Bank::Result {
                continue;
            }
            match exit.results.get(register.index()) {
                Some(&result) => {
                    let result = Value { standing: Standing::UNREAD, ..result };
                    if register.index() < exit.fewest {
                        *value = result;
                    } else if !result.sorts.is_empty() {
                        value.join(result);
                    }
                }
                None if value.standing.contains(Standing::SPENT) => {
                    value.standing = (value.standing - Standing::SPENT) | Standing::MISSING;
                }
                None => {}
            }
        }
        true
    }

    fn lose_globals(&self, unit: UnitId, state: &mut [Value]) {
        let shared = &self.frames[unit].shared;
        shared.iter().for_each(|&position| state[position] = Value::new(Sorts::SHARED, None));
    }

    fn lose_results(&self, index: u32, state: &mut [Value]) {
        let unit = self.graph.unit(index);
        self.lose_globals(unit, state);
        for (value, register) in state.iter_mut().zip(&self.frames[unit].registers) {
            if register.bank() == Bank::Result {
                *value = Value::unknown();
            }
        }
    }
}
