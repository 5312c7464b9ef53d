//! The flat instruction list, with what its slots refer to.

use std::any::Any;
use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smol_str::SmolStr;

use super::namespaces::Namespaces;
use super::slot::{ExpansionId, Slot};
use crate::diagnostic::excerpt;
use crate::ir::Mode;
use crate::opcode::{Blocks, Links, Segment};
use crate::operand::{Place, RoutineId};
use crate::register::{BANK_SIZE, Bank, Register};
use crate::registry::Registry;
use crate::runtime::Presets;
use crate::source::{Location, Source, Span};

pub(crate) struct Assembled {
    pub registry: Registry,
    pub files: Vec<Arc<Source>>,
    pub namespaces: Namespaces,
    /// The identities of the files that it embeds.
    pub embedded: BTreeSet<String>,
    /// Its `program-id`.
    pub id: Option<(Arc<str>, Span)>,
    pub slots: Vec<Slot>,
    pub blocks: Blocks,
    pub links: Links,
    /// In slot order.
    pub routines: Vec<Routine>,
    /// The slots of each `proc`, in order.
    pub procs: Vec<Range<u32>>,
    pub expansions: Vec<Expansion>,
    pub definitions: Vec<Definition>,
    /// The `var`s, by their number.
    pub variables: Vec<Variable>,
    /// For each register that `local`s have, by its number, their definitions in order.
    pub locals: Vec<Vec<DefinitionId>>,
    /// The buffers that every machine makes before the first instruction.
    pub presets: Presets,
    collects: OnceLock<bool>,
    /// What machines have made of it, by [`Mode`] and then by whether they are strict, for other
    /// machines to share. Only they know its type.
    pub code: [[OnceLock<Arc<dyn Any + Send + Sync>>; 2]; Mode::COUNT],
}

pub(crate) struct Variable {
    pub name: SmolStr,
    /// A constant or a routine. The handle of a list or a string is a constant.
    pub initial: Place,
}

pub(crate) struct Routine {
    pub name: SmolStr,
    /// `None` takes any count.
    pub arity: Option<u8>,
    pub slot: u32,
    pub definition: DefinitionId,
}

impl Routine {
    pub fn takes(&self, count: usize) -> bool {
        self.arity.map_or(count <= BANK_SIZE, |arity| count == arity.into())
    }
}

impl fmt::Display for Routine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&excerpt(&self.name))?;
        self.arity.iter().try_for_each(|arity| write!(f, "/{arity}"))
    }
}

/// One use of a macro.
pub(crate) struct Expansion {
    pub definition: DefinitionId,
    pub span: Span,
    pub parent: Option<ExpansionId>,
}

impl Expansion {
    /// `innermost` and the uses that it stands in, outwards.
    pub fn chain(all: &[Self], innermost: Option<ExpansionId>) -> impl Iterator<Item = &Self> {
        let find = |id: Option<ExpansionId>| id.map(|id| &all[id.0 as usize]);
        std::iter::successors(find(innermost), move |expansion| find(expansion.parent))
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Binding {
    Place(Place),
    Label(u32),
    Routine(RoutineId),
    Macro,
    Parameter,
    Namespace,
}

/// An index of [`Assembled::definitions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DefinitionId(pub u32);

pub(crate) struct Definition {
    pub name: SmolStr,
    pub binding: Binding,
    /// The string that a `def` names. Its binding is the handle of that.
    pub text: Option<Arc<str>>,
    /// The name alone, without any `:` or `/N`.
    pub span: Span,
    /// The slots for which an alias or a constant holds.
    pub slots: Range<u32>,
    /// An alias of the root, which does not hold inside a `proc`.
    pub root_only: bool,
    /// The `proc` or `macro` form that it is private to.
    pub owner: Option<Span>,
}

impl Assembled {
    pub fn new(registry: Registry) -> Self {
        Self {
            presets: Presets::new(registry.devices().len()),
            registry,
            files: Vec::new(),
            namespaces: Namespaces::default(),
            embedded: BTreeSet::new(),
            id: None,
            slots: Vec::new(),
            blocks: Blocks { segments: vec![Segment::default()], ..Blocks::default() },
            links: Links::default(),
            routines: Vec::new(),
            procs: Vec::new(),
            expansions: Vec::new(),
            definitions: Vec::new(),
            collects: OnceLock::new(),
            variables: Vec::new(),
            locals: Vec::new(),
            code: Default::default(),
        }
    }

    /// Whether it has a `(gc)`.
    pub fn collects(&self) -> bool {
        let is_gc = |slot: &Slot| slot.opcode.behaviour.starts_collector;
        *self.collects.get_or_init(|| self.slots.iter().any(is_gc))
    }

    /// What each `var` holds before the first instruction.
    pub fn initial_values(&self) -> impl Iterator<Item = u64> {
        self.variables.iter().map(|variable| self.value_of(variable.initial))
    }

    /// The value of a constant or a routine.
    pub fn value_of(&self, place: Place) -> u64 {
        match place {
            Place::Constant(value) => value,
            Place::Routine(mention) => self.links.routine(mention).value(),
            Place::Register(_) => unreachable!("a register has no value at assembly"),
        }
    }

    /// What a `var` is called, or a `local` at that slot. A `for` has some with no name.
    pub fn declared_name(&self, register: Register, slot: u32) -> Option<&str> {
        let number = register.declared_number()?;
        if register.bank() == Bank::Global {
            return Some(&self.variables.get(number)?.name);
        }
        let definition = |id: &DefinitionId| &self.definitions[id.0 as usize];
        let all = self.locals.get(number)?;
        let latest = all[..all.partition_point(|id| definition(id).slots.start <= slot)].last();
        latest.map(definition).filter(|it| slot < it.slots.end).map(|it| it.name.as_str())
    }

    pub fn slot(&self, index: u32) -> &Slot {
        &self.slots[index as usize]
    }

    /// The slot past the last.
    pub fn end(&self) -> u32 {
        self.slots.len() as u32
    }

    pub fn locate(&self, span: Span) -> Location {
        span.locate(&self.files)
    }

    pub fn is_in_proc(&self, slot: u32) -> bool {
        self.procs
            .get(self.procs.partition_point(|slots| slots.end <= slot))
            .is_some_and(|slots| slots.contains(&slot))
    }

    /// The routine that a slot's text stands in: the last one marked before it, passing over whole
    /// `proc`s.
    pub fn routine_at(&self, slot: u32) -> Option<&Routine> {
        let before =
            &self.routines[..self.routines.partition_point(|routine| routine.slot <= slot)];
        let in_proc = self.is_in_proc(slot);
        before.iter().rev().find(|routine| in_proc || !self.is_in_proc(routine.slot))
    }
}
