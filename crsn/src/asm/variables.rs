//! `var`, `local` and `enum`.
//!
//! A routine's own locals are 0 on entry, so each has a register to itself. Those of a macro or a
//! `for` are set at its start, so they take turns, and a frame stays small however many uses
//! it has.

use super::assembly::Assembly;
use super::node::{Node, Parts, Use};
use super::problem::{Parsed, Problem};
use super::words::{Atom, is_computed};
use crate::opcode::{Clearing, Opcode};
use crate::operand::Place;
use crate::program::{DefinitionId, Variable};
use crate::register::{Bank, Register};

const MAX_VARIABLES: usize = 65_536;
const MAX_LOCALS_IN_SCOPE: usize = 256;
/// A frame has room for a little more, which is for macros and loops.
const MAX_OWN_LOCALS: usize = 15_000;

impl Assembly<'_> {
    pub(super) fn var(&mut self, opcode: &Opcode, parts: &Parts<'_>) -> Parsed<()> {
        let (name, value) = match parts.operands {
            [name] => (parts.node.child(name), None),
            [name, value] => (parts.node.child(name), Some(parts.node.child(value))),
            _ => return Err(parts.wrong_count(opcode)),
        };
        let number = self.program.variables.len();
        if number == MAX_VARIABLES {
            self.stop(Problem::new(name.span(), "a program has at most 65,536 variables"));
            return Ok(());
        }
        // It gets its number even if its value is not yet known, so that all passes agree on that.
        let initial = Place::Constant(0);
        let full_name = self.program.namespaces.full_name(name.span().file, name.word("a name")?);
        self.program.variables.push(Variable { name: full_name, initial });
        self.define_name(name, Place::Register(Register::declared(Bank::Global, number)), false)?;
        let Some(value) = value else { return Ok(()) };
        let items = if let Some(text) = self.string(value) {
            self.count_text(value.span(), &text)?;
            self.make_room(value.span(), 2 * text.len(), text.len())?;
            text.chars().map(|c| Place::Constant(c.into())).collect()
        } else if let Some(list) = value.sexp.list().filter(|_| !is_computed(value.sexp)) {
            self.make_room(value.span(), 2 * list.len(), list.len())?;
            let item = |sexp| {
                let item = self.initial_value(value.child(sexp));
                self.check(item)
            };
            list.iter().filter_map(item).collect()
        } else {
            self.program.variables[number].initial = self.initial_value(value)?;
            return Ok(());
        };
        self.linker.buffers.push((number, items));
        Ok(())
    }

    fn initial_value(&mut self, value: Node<'_>) -> Parsed<Place> {
        self.count_operand(value.sexp)?;
        match self.atom(value)? {
            Atom { place: Place::Register(_), .. }
            | Atom { is_object: true, .. }
            | Atom { offset: Some(_), .. } => {
                Err(Problem::new(value.span(), "a variable's first value must be a constant")
                    .help("set it with `ld` once the program runs"))
            }
            Atom { place, .. } => Ok(place),
        }
    }

    /// Lists the buffers that variables start with, now that the routines in them are known.
    pub(super) fn list_buffers_of_variables(&mut self) {
        for (number, items) in std::mem::take(&mut self.linker.buffers) {
            let items = items.into_iter().map(|item| self.program.value_of(item)).collect();
            let handle = self.program.presets.variable(items);
            self.program.variables[number].initial = Place::Constant(handle.value());
        }
    }

    /// Has `define` define each of a form's names, which it gets with their positions.
    pub(super) fn each_name(
        &mut self,
        opcode: &Opcode,
        parts: &Parts<'_>,
        define: fn(&mut Self, Node<'_>, usize) -> Parsed<()>,
    ) -> Parsed<()> {
        for (position, name) in parts.operands.iter().enumerate() {
            if !self.stopped {
                self.grow(name);
                let defined = define(self, parts.node.child(name), position);
                self.check(defined);
            }
        }
        if parts.operands.is_empty() { Err(parts.wrong_count(opcode)) } else { Ok(()) }
    }

    pub(super) fn enum_member(&mut self, name: Node<'_>, position: usize) -> Parsed<()> {
        self.define_name(name, Place::Constant(position as u64), false).map(drop)
    }

    pub(super) fn local(&mut self, name: Node<'_>, _position: usize) -> Parsed<()> {
        // A `proc` in a macro's body has a frame of its own.
        let owner = name.scope.filter(|scope| scope.id.0 >= self.structure.frame.uses_before);
        let register = match owner {
            Some(owner) => {
                let register = self.borrow_local(owner.first_slot);
                self.structure.frame.of_uses.entry(owner.id).or_default().push(register);
                register
            }
            None => {
                self.structure.frame.own_count += 1;
                if self.structure.frame.own_count == MAX_OWN_LOCALS + 1 {
                    let message = "a routine declares at most 15,000 locals, ended ones too";
                    self.report(Problem::new(name.span(), message));
                }
                self.new_local()
            }
        };
        self.name_local(name, register).map(drop)
    }

    pub(super) fn name_local(&mut self, name: Node<'_>, local: Register) -> Parsed<DefinitionId> {
        let id = self.define_name(name, Place::Register(local), true)?;
        if let Some(number) = local.declared_number() {
            self.program.locals[number].push(id);
        }
        let in_scope = &mut self.structure.frame.in_scope;
        in_scope.insert(id);
        if in_scope.len() == MAX_LOCALS_IN_SCOPE + 1 {
            let message = format!("at most {MAX_LOCALS_IN_SCOPE} locals can be in scope at once");
            self.report(Problem::new(name.span(), message));
        }
        Ok(id)
    }

    fn new_local(&mut self) -> Register {
        self.program.locals.push(Vec::new());
        Register::declared(Bank::General, self.program.locals.len() - 1)
    }

    /// A register that nothing uses from this slot on.
    pub(super) fn borrow_local(&mut self, first_slot: u32) -> Register {
        let free = self.structure.frame.free.pop_front_if(|(_, since)| *since <= first_slot);
        free.map_or_else(|| self.new_local(), |(register, _)| register)
    }

    pub(super) fn give_back_local(&mut self, register: Register) {
        let here = self.here();
        self.structure.frame.free.push_back((register, here));
    }

    /// Has the locals of a use of a macro cleared at its start, now that it is over.
    pub(super) fn end_locals_of(&mut self, ended: &Use<'_>) {
        let Some(locals) = self.structure.frame.of_uses.remove(&ended.id) else { return };
        locals.iter().for_each(|&local| self.give_back_local(local));
        let slots = ended.first_slot..self.here();
        if !slots.is_empty() {
            self.program.links.clearings.push(Clearing { slots, uses_before: ended.id.0, locals });
        }
    }
}
