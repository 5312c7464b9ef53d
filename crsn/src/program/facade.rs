//! A program as hosts and tools see it.

use std::fmt;
use std::sync::Arc;

use super::assembled::{Assembled, Expansion};
use super::listing::Listed;
use super::symbol::Symbol;
use crate::operand::Place;
use crate::register::Register;
use crate::registry::Registry;
use crate::source::{Location, Source};

/// A program that is ready to run. It never changes, and clones share it, so any number of
/// machines on any threads can run one. It displays as the listing of `crsn asm`.
#[derive(Clone)]
pub struct Program(pub(crate) Arc<Assembled>);

impl Program {
    /// The instruction set that it was assembled with.
    pub fn registry(&self) -> &Registry {
        &self.0.registry
    }

    /// Its main file, then the files that it includes.
    pub fn sources(&self) -> &[Arc<Source>] {
        &self.0.files
    }

    /// The [identities](crate::DataFile::identity) of the files that it embeds.
    pub fn embedded_files(&self) -> impl Iterator<Item = &str> {
        self.0.embedded.iter().map(String::as_str)
    }

    /// The name that it gives itself with `program-id`, for its storage to go by.
    pub fn id(&self) -> Option<&str> {
        self.0.id.as_ref().map(|(id, _)| &**id)
    }

    /// The flat list, slot by slot.
    pub fn instructions(&self) -> impl ExactSizeIterator<Item = Instruction<'_>> {
        (0..self.0.end()).map(|index| Instruction { program: &self.0, index })
    }

    /// The instruction in a slot, from 0.
    pub fn instruction(&self, slot: usize) -> Option<Instruction<'_>> {
        (slot < self.0.slots.len()).then(|| Instruction { program: &self.0, index: slot as u32 })
    }

    /// The names that it defines, in order.
    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = Symbol<'_>> {
        self.0.definitions.iter().map(|definition| Symbol { program: &self.0, definition })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.instructions()
            .try_for_each(|instruction| writeln!(f, "{:04} : {instruction}", instruction.index))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Program").field(&self.0.files[0].name()).finish()
    }
}

/// One slot of a [`Program`]. It displays as in the listing, such as `(ld r0 100)`.
#[derive(Clone, Copy)]
pub struct Instruction<'a> {
    program: &'a Assembled,
    index: u32,
}

impl<'a> Instruction<'a> {
    /// Its slot number.
    pub fn slot(self) -> usize {
        self.index as usize
    }

    /// The [name](crate::extension::Opcode::name) of its row.
    pub fn name(self) -> &'static str {
        self.program.slot(self.index).opcode.name()
    }

    /// The form that it was assembled from.
    pub fn location(self) -> Location {
        self.program.locate(self.program.slot(self.index).span)
    }

    /// The `var`s and `local`s among its operands, each once and with its name.
    pub fn declared_registers(self) -> Vec<(Register, &'a str)> {
        let mut registers = Vec::new();
        for operand in self.program.slot(self.index).operands.iter() {
            operand.each_nested_leaf(&mut |leaf| {
                if let Place::Register(register) = leaf.place() {
                    let name = self.program.declared_name(register, self.index);
                    registers.extend(name.map(|name| (register, name)));
                }
            });
        }
        registers.sort_unstable();
        registers.dedup();
        registers
    }

    /// The uses of macros that it came out of, innermost first, each with the macro's name.
    pub fn macro_uses(self) -> impl Iterator<Item = (&'a str, Location)> {
        let program = self.program;
        Expansion::chain(&program.expansions, program.slot(self.index).expansion).map(
            move |expansion| {
                (program.symbol(expansion.definition).name(), program.locate(expansion.span))
            },
        )
    }
}

impl fmt::Display for Instruction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Listed { program: self.program, index: self.index }.fmt(f)
    }
}
