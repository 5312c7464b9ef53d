//! An instruction's operands, once the assembler has resolved their names.

use std::sync::Arc;

use crate::contents::ValueKind;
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
    /// A short form's two operands share one, which is how its index is worked out only once.
    At(Arc<At>),
    Discard,
    Label(LabelRef),
    Text(Arc<str>),
    List(Box<[Operand]>),
    Item(Box<Item>),
}

/// The lists that stand for a value in any instruction, each with its meaning.
pub const OPERAND_FORMS: &[(&str, &str)] = &[
    (
        "(at @Obj Rd [Rd])",
        "a buffer's item at that index, or at the sum of the two. It is read or written like a \
         register, consumes nothing and sets no flag. Out of range is a fault",
    ),
    (
        "(=OP CONST…)",
        "the result of a pure instruction, such as `(=mul W H)`, computed at assembly",
    ),
];

/// `(at @buffer index offset)`: one item of a buffer.
#[derive(Debug)]
pub(crate) struct At {
    pub buffer: Place,
    /// One value or two, whose sum is the index.
    pub index: Box<[Operand]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    /// `digits` is an integer's least number of them, or a float's decimals.
    Number {
        style: Style,
        value: Operand,
        digits: Option<Operand>,
    },
    PaddedFloat {
        value: Operand,
        decimals: Operand,
        width: Operand,
    },
    Char(Operand),
    Str(Place),
    List(Place, ValueKind),
    Aligned {
        side: Side,
        width: Operand,
        items: Box<[Operand]>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Int,
    Uint,
    Hex,
    Bin,
    Float,
    Sci,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

/// A part of an operand that gives one word when the operand is read.
#[derive(Clone, Copy)]
pub(crate) enum Leaf<'a> {
    /// The place's own value.
    Value(Place),
    /// What is read from the object that the place names.
    Read(Place),
    /// The handle of a `(str @place)` or a `(list @place)`.
    Text(Place),
    /// The item of an `(at …)`.
    At(&'a Arc<At>),
}

impl Leaf<'_> {
    /// Whether reading it takes something out of an object.
    pub fn consumes(self) -> bool {
        let mut consumes = matches!(self, Self::Read(_));
        if let Self::At(at) = self {
            at.index
                .iter()
                .for_each(|part| part.each_leaf(&mut |leaf| consumes |= leaf.consumes()));
        }
        consumes
    }

    /// For an `(at …)`, that of its buffer.
    pub fn place(self) -> Place {
        match self {
            Self::Value(place) | Self::Read(place) | Self::Text(place) => place,
            Self::At(at) => at.buffer,
        }
    }
}

impl Operand {
    /// Visits its leaves, and those in the indices of its `(at …)`s.
    pub fn each_nested_leaf<'a>(&'a self, visit: &mut dyn FnMut(Leaf<'a>)) {
        self.each_leaf(&mut |leaf| {
            visit(leaf);
            if let Leaf::At(at) = leaf {
                at.index.iter().for_each(|part| part.each_nested_leaf(visit));
            }
        });
    }

    /// Visits its leaves from left to right.
    pub fn each_leaf<'a>(&'a self, visit: &mut impl FnMut(Leaf<'a>)) {
        match self {
            Self::Value(place, _) => visit(Leaf::Value(*place)),
            Self::Object(place, _) => visit(Leaf::Read(*place)),
            Self::At(at) => visit(Leaf::At(at)),
            Self::Discard | Self::Label(_) | Self::Text(_) => {}
            Self::List(values) => values.iter().for_each(|value| value.each_leaf(visit)),
            Self::Item(item) => match &**item {
                Item::Number { value, digits, .. } => {
                    [value].into_iter().chain(digits).for_each(|part| part.each_leaf(visit));
                }
                Item::PaddedFloat { value, decimals, width } => {
                    [value, decimals, width].iter().for_each(|part| part.each_leaf(visit));
                }
                Item::Char(value) => value.each_leaf(visit),
                Item::Str(place) | Item::List(place, _) => visit(Leaf::Text(*place)),
                Item::Aligned { width, items, .. } => {
                    [width].into_iter().chain(items).for_each(|part| part.each_leaf(visit));
                }
            },
        }
    }
}
