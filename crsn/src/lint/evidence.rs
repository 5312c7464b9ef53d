//! What the source says and the flat list has lost: how each value was spelled.

use hashbrown::HashMap;

use super::sorts::Sorts;
use crate::opcode::{Gives, ParamKind};
use crate::operand::Place;
use crate::program::{Assembled, DefinitionId};
use crate::register::Register;
use crate::runtime::Handle;
use crate::source::Span;

/// A name or a literal among an instruction's operands.
#[derive(Clone, Copy)]
pub(super) struct Word {
    pub slot: u32,
    pub span: Span,
    pub place: Place,
    pub alias: Option<DefinitionId>,
    pub is_read: bool,
    pub is_written: bool,
}

impl Word {
    pub fn register(&self) -> Option<Register> {
        if let Place::Register(register) = self.place { Some(register) } else { None }
    }
}

/// The assembler fills it in as it goes.
#[derive(Default)]
pub(crate) struct Evidence {
    /// In slot order. Those from `settled` on belong to no instruction yet.
    pub(super) words: Vec<Word>,
    settled: usize,
    /// How the constants that are no small integers came about. Going by the value, and not by the
    /// name, follows one through any number of `def`s and macros.
    constants: HashMap<u64, Sorts>,
    /// The slots that have a warning already.
    pub(super) warned: Vec<u32>,
}

/// Nearer to 0 than any handle or any float of use.
fn is_small(value: u64) -> bool {
    value.cast_signed().unsigned_abs() < Handle::first_at(0).value()
}

/// Recording.
impl Evidence {
    pub fn word(&mut self, slot: u32, span: Span, place: Place, alias: Option<DefinitionId>) {
        self.words.push(Word { slot, span, place, alias, is_read: true, is_written: false });
    }

    /// The latest register is an operand of this kind.
    pub fn register_is(&mut self, kind: ParamKind) {
        let latest = self.words[self.settled..].iter_mut().rfind(|it| it.register().is_some());
        if let Some(word) = latest {
            word.is_read = !matches!(kind, ParamKind::Write | ParamKind::Sink);
            word.is_written = !word.is_read || kind == ParamKind::ReadWrite;
        }
    }

    /// The latest words are those of an instruction.
    pub fn settle(&mut self) {
        self.settled = self.words.len();
    }

    /// The latest words are those of a directive.
    pub fn forget_unsettled(&mut self) {
        self.words.truncate(self.settled);
    }

    pub fn constant(&mut self, value: u64, made_as: Gives) {
        const SMALLEST_NORMAL_FLOAT: u64 = f64::MIN_POSITIVE.to_bits();
        let sort = match made_as {
            // The tiniest floats look like integers.
            Gives::Float if is_small(value) => Sorts::BITS,
            _ if is_small(value) => return,
            Gives::Float => Sorts::FLOAT,
            Gives::Integer if value.cast_signed().unsigned_abs() < SMALLEST_NORMAL_FLOAT => {
                Sorts::INTEGER
            }
            _ => Sorts::BITS,
        };
        *self.constants.entry(value).or_default() |= sort;
    }

    pub fn warned_of(&mut self, slot: u32) {
        self.warned.push(slot);
    }
}

/// Asking.
impl Evidence {
    pub(super) fn words_of(&self, slot: u32) -> &[Word] {
        let before = |slot| self.words.partition_point(|word| word.slot < slot);
        &self.words[before(slot)..before(slot + 1)]
    }

    /// Where an instruction reads a place.
    pub(super) fn span_of(&self, slot: u32, place: Place) -> Option<Span> {
        let is_it = |word: &&Word| match (word.place, place) {
            (Place::Register(x), Place::Register(y)) => x == y && word.is_read,
            (Place::Constant(x), Place::Constant(y)) => x == y,
            _ => false,
        };
        self.words_of(slot).iter().find(is_it).map(|word| word.span)
    }

    pub(super) fn sorts_of(&self, program: &Assembled, value: u64) -> Sorts {
        if value == 0 {
            return Sorts::ZERO;
        } else if is_small(value) {
            return self.constants.get(&value).copied().unwrap_or(Sorts::INTEGER);
        }
        let handle = Handle::new(value);
        let is_device = handle.index() < program.registry.devices().len()
            && handle == Handle::first_at(handle.index());
        let mut sorts = self.constants.get(&value).copied().unwrap_or_default();
        if is_device || program.presets.is_constant(handle) {
            sorts |= Sorts::LASTING;
        } else if program.presets.items(handle).is_some() {
            sorts |= Sorts::HANDLE;
        } else if program.registry.is_float_constant(value) {
            sorts |= Sorts::FLOAT;
        }
        if sorts.is_empty() { Sorts::BITS } else { sorts }
    }
}
