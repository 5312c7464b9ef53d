//! An assembled program: the flat instruction list, as its author sees it.

mod blocks;
mod listing;
mod slot;
mod symbol;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smol_str::SmolStr;

pub(crate) use blocks::{Blocks, Obstacle, Segment, SegmentId};
pub(crate) use slot::{
    ExpansionId, Item, LabelRef, Leaf, Operand, Place, RoutineId, RoutineRef, Side, Slot, Style,
};
pub(crate) use symbol::{Binding, Definition, DefinitionId};
pub use symbol::{Meaning, Symbol};

use crate::diagnostic::excerpt;
use crate::extension::{ParamKind, Registry, Stop};
use crate::interp::Code;
use crate::lower::Mode;
use crate::source::{Location, Source, Span};

/// A program that is ready to run. It never changes, and clones share it, so any number of
/// machines on any threads can run one. It displays as the listing of `crsn asm`.
#[derive(Clone)]
pub struct Program(pub(crate) Arc<Assembled>);

pub(crate) struct Assembled {
    pub registry: Registry,
    pub files: Vec<Arc<Source>>,
    pub slots: Vec<Slot>,
    pub blocks: Blocks,
    pub links: Links,
    /// In slot order.
    pub routines: Vec<Routine>,
    /// The slots of each `proc`, in order.
    pub procs: Vec<Range<u32>>,
    pub expansions: Vec<Expansion>,
    pub definitions: Vec<Definition>,
    /// Lowered when a machine first needs it, once for each [`Mode`].
    pub code: [OnceLock<Arc<Code>>; 3],
}

/// What the mentions of labels and routines turned out to mean.
#[derive(Default)]
pub(crate) struct Links {
    pub labels: Vec<Target>,
    pub routines: Vec<RoutineId>,
}

#[derive(Clone, Default)]
pub(crate) struct Target {
    pub slot: u32,
    /// A barrier is in the way, so taking the jump is a fault.
    pub barred: bool,
    pub far_name: Option<SmolStr>,
}

impl Links {
    pub fn label(&self, mention: LabelRef) -> &Target {
        &self.labels[mention.0 as usize]
    }

    pub fn routine(&self, mention: RoutineRef) -> RoutineId {
        self.routines[mention.0 as usize]
    }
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
        self.arity.map_or(count <= crate::register::BANK_SIZE, |arity| count == arity.into())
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

impl Assembled {
    pub fn new(registry: Registry) -> Self {
        Self {
            registry,
            files: Vec::new(),
            slots: Vec::new(),
            blocks: Blocks { segments: vec![Segment::default()], segment_of: Vec::new() },
            links: Links::default(),
            routines: Vec::new(),
            procs: Vec::new(),
            expansions: Vec::new(),
            definitions: Vec::new(),
            code: Default::default(),
        }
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

    /// The routine that a slot's text stands in: the last one marked before it, passing over whole `proc`s.
    pub fn routine_at(&self, slot: u32) -> Option<&Routine> {
        let before =
            &self.routines[..self.routines.partition_point(|routine| routine.slot <= slot)];
        let in_proc = self.is_in_proc(slot);
        before.iter().rev().find(|routine| in_proc || !self.is_in_proc(routine.slot))
    }

    /// The routine that a value made by `&name` stands for, if it takes `count` arguments.
    pub fn routine_of_value(&self, value: u64, count: usize) -> Result<RoutineId, Stop> {
        let index =
            usize::try_from(value.wrapping_sub(RoutineId::FIRST_VALUE)).unwrap_or(usize::MAX);
        match self.routines.get(index) {
            Some(routine) if routine.takes(count) => Ok(RoutineId(index as u32)),
            Some(routine) => {
                Err(Stop::fault(format!("`{routine}` is called with {count} argument(s)")))
            }
            None => Err(Stop::fault(format!(
                "{} is not a routine; `&name` makes one",
                value.cast_signed()
            ))),
        }
    }

    /// The slot that a skip from `from` lands on.
    pub fn skip(&self, from: u32, distance: i64) -> Result<u32, Stop> {
        self.blocks.skip(from, distance).map_err(|obstacle| {
            Stop::fault(match obstacle {
                Obstacle::OutsideProgram => "the jump lands outside the program".into(),
                Obstacle::OtherBlock => "the jump lands in another routine or block".into(),
                Obstacle::Barrier(slot) => match self.slot(slot).operands.first() {
                    Some(Operand::Text(message)) => {
                        format!("the jump crosses a barrier: {message}")
                    }
                    _ => "the jump crosses a barrier".into(),
                },
            })
        })
    }

    pub fn code(&self, mode: Mode) -> Arc<Code> {
        self.code[mode as usize]
            .get_or_init(|| Arc::new(Code::new(crate::lower::lower(self, mode), mode)))
            .clone()
    }

    pub fn symbol(&self, id: DefinitionId) -> Symbol<'_> {
        Symbol { program: self, definition: &self.definitions[id.0 as usize] }
    }
}

impl Program {
    /// The instruction set that it was assembled with.
    pub fn registry(&self) -> &Registry {
        &self.0.registry
    }

    /// Its main file, then the files that it includes.
    pub fn sources(&self) -> &[Arc<Source>] {
        &self.0.files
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

    /// The files that it names by a literal [`FILE`](crate::extension::FILE) operand.
    pub fn assets(&self) -> impl Iterator<Item = &str> {
        self.0.slots.iter().flat_map(|slot| {
            slot.operands.iter().enumerate().filter_map(|(position, operand)| match operand {
                Operand::Text(path) if slot.form().param(position).kind == ParamKind::File => {
                    Some(&**path)
                }
                _ => None,
            })
        })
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

    /// The form that it was assembled from.
    pub fn location(self) -> Location {
        self.program.locate(self.program.slot(self.index).span)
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
        listing::Listed { program: self.program, index: self.index }.fmt(f)
    }
}
