//! An instruction's operands, once the assembler has resolved their names.

use std::sync::Arc;

use crate::register::Register;

/// One mention of a label: linking gives it a slot, at the end of assembly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LabelRef(pub u32);

/// One mention of a routine: linking says which, at the end of assembly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RoutineRef(pub u32);

/// A routine's place in the program's list of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RoutineId(pub u32);

impl RoutineId {
    /// Keeps routine values apart from small numbers and from handles.
    pub const FIRST_VALUE: u64 = 0x7072_6f63 << 32;

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// What `&name` gives.
    pub fn value(self) -> u64 {
        Self::FIRST_VALUE + u64::from(self.0)
    }
}

/// Where a value or a handle comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Register(Register),
    Constant(u64),
    Routine(RoutineRef),
}

#[derive(Clone, Debug)]
pub(crate) enum Operand {
    /// With its bit offset.
    Value(Place, u8),
    /// `@x`, with its bit offset.
    Object(Place, u8),
    Discard,
    Label(LabelRef),
    Text(Arc<str>),
    List(Box<[Operand]>),
    Item(Box<Item>),
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Number { style: Style, value: Operand, digits: Option<u16> },
    Char(Operand),
    Str(Place),
    Aligned { side: Side, width: u16, items: Box<[Operand]> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Int,
    Uint,
    Hex,
    Bin,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

/// A part of an operand that gives one word when the operand is read.
#[derive(Clone, Copy)]
pub(crate) enum Leaf {
    /// The place's own value.
    Value(Place),
    /// What is read from the object that the place names.
    Read(Place),
    /// The handle of a `(str @place)`.
    Text(Place),
}

impl Leaf {
    pub fn place(self) -> Place {
        let (Self::Value(place) | Self::Read(place) | Self::Text(place)) = self;
        place
    }
}

impl Operand {
    /// Visits its leaves from left to right.
    pub fn each_leaf(&self, visit: &mut impl FnMut(Leaf)) {
        match self {
            Self::Value(place, _) => visit(Leaf::Value(*place)),
            Self::Object(place, _) => visit(Leaf::Read(*place)),
            Self::Discard | Self::Label(_) | Self::Text(_) => {}
            Self::List(values) => values.iter().for_each(|value| value.each_leaf(visit)),
            Self::Item(item) => match &**item {
                Item::Number { value, .. } | Item::Char(value) => value.each_leaf(visit),
                Item::Str(place) => visit(Leaf::Text(*place)),
                Item::Aligned { items, .. } => items.iter().for_each(|item| item.each_leaf(visit)),
            },
        }
    }
}
