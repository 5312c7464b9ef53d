//! The names that a program defines, for debuggers and editors.

use super::assembled::{Assembled, Binding, Definition, DefinitionId};
use super::namespaces::Sort;
use crate::operand::Place;
use crate::register::Register;
use crate::runtime::Handle;
use crate::source::{FileId, Location, Source};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// A `sym`, a named argument, a `local` or a `var`.
    Alias(Register),
    /// A `def`, an `embed` or one name of an `enum`, with its value. That of a string or a file is
    /// the handle of its buffer.
    Constant(u64),
    /// A label, with the slot that it marks.
    Label(usize),
    /// A routine.
    #[non_exhaustive]
    Routine {
        /// The slot of its `routine` instruction.
        slot: usize,
        /// How many arguments it takes, or `None` for any count.
        arity: Option<usize>,
    },
    /// A macro.
    Macro,
    /// A macro's parameter.
    Parameter,
    /// The name that an `include` gives a file.
    Namespace,
}

/// A name that the program defines. One in a macro's body is defined again at each use of the
/// macro.
#[derive(Clone, Copy)]
pub struct Symbol<'a> {
    pub(crate) program: &'a Assembled,
    pub(crate) definition: &'a Definition,
}

impl<'a> Symbol<'a> {
    /// The name, without a label's `:` or a routine's `/N`.
    pub fn name(self) -> &'a str {
        &self.definition.name
    }

    /// What one of the program's files calls it, such as `map.draw`. `None` if that file cannot
    /// see into its namespace.
    pub fn name_in(self, source: &Source) -> Option<String> {
        let Assembled { files, namespaces, .. } = self.program;
        let file = FileId(files.iter().position(|it| it.identity() == source.identity())? as u32);
        let Definition { name, binding, span, root_only, owner, .. } = self.definition;
        if *root_only || owner.is_some() {
            return (namespaces.root(file) == namespaces.root(span.file)).then(|| name.to_string());
        }
        let is_code = matches!(binding, Binding::Routine(_) | Binding::Label(_));
        namespaces.spell(file, span.file, name, if is_code { Sort::Code } else { Sort::Name })
    }

    /// Its name after those of the namespaces that it is in, as a call stack has it.
    pub fn full_name(self) -> String {
        self.program.namespaces.full_name(self.definition.span.file, self.name()).into()
    }

    /// The string that it stands for, if it is such a `def`.
    pub fn text(self) -> Option<&'a str> {
        self.definition.text.as_deref()
    }

    /// The items of the buffer that it stands for, if it is an `embed` or names a string.
    pub fn items(self) -> Option<&'a [u64]> {
        let Binding::Place(Place::Constant(value)) = self.definition.binding else { return None };
        self.program.presets.items(Handle::new(value))
    }

    /// What it stands for.
    pub fn meaning(self) -> Meaning {
        match self.definition.binding {
            Binding::Place(Place::Register(register)) => Meaning::Alias(register),
            Binding::Place(Place::Constant(value)) => Meaning::Constant(value),
            Binding::Place(Place::Routine(mention)) => {
                Meaning::Constant(self.program.links.routine(mention).value())
            }
            Binding::Label(slot) => Meaning::Label(slot as usize),
            Binding::Routine(id) => {
                let routine = &self.program.routines[id.index()];
                Meaning::Routine {
                    slot: routine.slot as usize,
                    arity: routine.arity.map(usize::from),
                }
            }
            Binding::Macro => Meaning::Macro,
            Binding::Parameter => Meaning::Parameter,
            Binding::Namespace => Meaning::Namespace,
        }
    }

    /// Where the name stands in its definition.
    pub fn location(self) -> Location {
        self.program.locate(self.definition.span)
    }

    /// The whole `proc` or `macro` form that it is private to, if any.
    pub fn owner(self) -> Option<Location> {
        self.definition.owner.map(|span| self.program.locate(span))
    }

    /// Whether it is an alias or a constant that holds at this slot. Of two with one name, the
    /// later hides the earlier.
    pub fn holds_at(self, slot: usize) -> bool {
        let slot = slot as u32;
        self.definition.slots.contains(&slot)
            && !(self.definition.root_only && self.program.is_in_proc(slot))
    }
}

impl Assembled {
    pub fn symbol(&self, id: DefinitionId) -> Symbol<'_> {
        Symbol { program: self, definition: &self.definitions[id.0 as usize] }
    }
}
