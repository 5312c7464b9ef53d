//! The primitive operations. Every instruction of every extension comes down to these, so an engine
//! has only a couple of dozen things to do, and knows no mnemonic.

use std::fmt;

use smallvec::SmallVec;

use super::arith::{Binary, Compare, Unary};
use super::reg::Reg;
use crate::operand::RoutineId;

/// An operation's position in `Module::insts`, and so in the interpreter's code too.
pub(crate) type Pc = u32;

/// A register or a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Val {
    Reg(Reg),
    Imm(u64),
}

impl Val {
    pub fn reg(self) -> Option<Reg> {
        match self {
            Self::Reg(reg) => Some(reg),
            Self::Imm(_) => None,
        }
    }
}

impl fmt::Debug for Val {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reg(reg) => reg.fmt(f),
            Self::Imm(value) => value.cast_signed().fmt(f),
        }
    }
}

/// One end of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum End {
    /// Where index 0 is.
    Front,
    /// Where the last item is.
    Back,
}

/// Which end a read or a write uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Access {
    /// As `@handle` does: by the array's mode, or by the methods of another object.
    Mode,
    /// This one. The object must be an array.
    End(End),
    /// A read by an array's mode that leaves the item where it is.
    Peek,
}

/// What an index does that is out of range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bounds {
    /// It loads 0, or stores nothing.
    Lenient,
    /// It is a fault.
    Checked,
}

/// Whom a call goes to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Callee {
    Direct(RoutineId),
    /// As `Direct`; a fault below it sets `flags` and `res0`, and goes on after it.
    Guarded(RoutineId),
    /// The routine value in a register.
    Indirect(Reg),
}

/// A primitive operation. One that faults or blocks has changed nothing, and can be run again.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Inst {
    Nop,
    /// Counts a cycle, or stops before it if none is left.
    Tick,
    /// Collects garbage, if that is due.
    Poll,
    Move {
        dst: Reg,
        src: Val,
    },
    Unary {
        op: Unary,
        dst: Reg,
        a: Reg,
    },
    Binary {
        op: Binary,
        dst: Reg,
        a: Reg,
        b: Val,
    },
    /// A Rust function with no effects.
    Pure {
        function: fn(u64, u64) -> u64,
        dst: Reg,
        a: Reg,
        b: Reg,
    },
    GetGlobal {
        dst: Reg,
        index: u32,
    },
    SetGlobal {
        index: u32,
        src: Reg,
    },

    Jump {
        target: Pc,
    },
    Branch {
        compare: Compare,
        a: Reg,
        b: Val,
        target: Pc,
    },
    /// Jumps to an entry of one of `Module::tables`, or goes on if it has none at `index`.
    Table {
        index: Reg,
        table: u32,
    },
    /// Jumps to a slot of `Module::skip_targets`. `live` of its unit is all that may be read there.
    Skip {
        slot: Reg,
    },
    /// Takes `count` arguments from the outgoing registers.
    Call {
        callee: Callee,
        count: u8,
    },
    /// Leaves `count` results, which are in the returned registers.
    Ret {
        count: u8,
    },
    /// Ends the coroutine's turn; with a value, until that is read.
    Yield {
        value: Option<Reg>,
    },
    /// The end of the program.
    Finish,

    /// Faults unless the handle is a live array's.
    Check {
        handle: Reg,
    },
    /// An array's length; 0 for anything else.
    Len {
        dst: Reg,
        handle: Reg,
    },
    /// `Check`, then the item.
    Load {
        dst: Reg,
        handle: Reg,
        index: Val,
        bounds: Bounds,
    },
    /// `Check`, then sets the item. At most one operand is a constant.
    Store {
        handle: Reg,
        index: Val,
        value: Val,
        bounds: Bounds,
    },
    /// Reads an object. `status` gets the flags of a failed read, or 0.
    Take {
        dst: Reg,
        status: Reg,
        handle: Val,
        access: Access,
    },
    /// Writes an object. `status` gets the flags of a failed write, or 0.
    Put {
        status: Reg,
        handle: Val,
        value: Reg,
        access: Access,
    },
    /// Calls the function of one of `Module::sites`.
    Host {
        site: u32,
    },
}

/// The most that a call to Rust may do. Each includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// It looks at objects.
    #[default]
    Reads,
    /// It changes items, or what is inside an extension's object. No array moves.
    Edits,
    /// It makes, resizes or frees arrays.
    Allocates,
    /// It may also replace the memory of a region.
    Anything,
}

/// A region's place in the list of those that a program uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RegionId(pub u16);

/// One call of an extension's function.
pub(crate) struct Site {
    /// The instruction's mnemonic, for listings.
    pub name: &'static str,
    pub words: SmallVec<[Val; 3]>,
    pub outputs: SmallVec<[Reg; 4]>,
    /// Gets the reply's flags.
    pub status: Reg,
    pub effect: Effect,
    pub kind: SiteKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SiteKind {
    Plain,
    /// Its words are a column and a row. The function is called only if the region has no such
    /// item.
    Load(RegionId),
    /// Likewise, and its third word is the value to store.
    Store(RegionId),
    /// It may set any `resN`.
    Join,
}

impl Inst {
    /// Whether it may let another coroutine run, which can change any global.
    pub fn may_wait(self) -> bool {
        use Inst::*;
        matches!(self, Take { .. } | Put { .. } | Host { .. } | Yield { .. })
    }

    /// The temporaries of a read that may wait for a coroutine, which hold what its instruction has
    /// read so far. They are those before its own two.
    pub fn earlier_temps(self) -> impl Iterator<Item = Reg> {
        let status = match self {
            Self::Take { status, access: Access::Mode, .. } => status.temp_index(),
            _ => None,
        };
        (0..status.unwrap_or(0).saturating_sub(1) as u16).map(Reg::temp)
    }

    /// Whether it can be left out when nothing reads its destination.
    pub fn is_removable(self) -> bool {
        use Inst::*;
        matches!(
            self,
            Move { .. }
                | Unary { .. }
                | Binary { .. }
                | Pure { .. }
                | GetGlobal { .. }
                | Len { .. }
        )
    }

    /// Whether an index that is out of range makes it fault.
    pub fn checks_bounds(self) -> bool {
        matches!(
            self,
            Self::Load { bounds: Bounds::Checked, .. }
                | Self::Store { bounds: Bounds::Checked, .. }
        )
    }

    pub fn goes_on(self) -> bool {
        !matches!(self, Self::Jump { .. } | Self::Skip { .. } | Self::Ret { .. } | Self::Finish)
    }

    /// Its main destination, which could as well be any other register.
    pub fn dst_mut(&mut self) -> Option<&mut Reg> {
        use Inst::*;
        match self {
            Move { dst, .. }
            | Unary { dst, .. }
            | Binary { dst, .. }
            | Pure { dst, .. }
            | GetGlobal { dst, .. }
            | Len { dst, .. }
            | Load { dst, .. }
            | Take { dst, .. } => Some(dst),
            _ => None,
        }
    }

    pub fn dst(mut self) -> Option<Reg> {
        self.dst_mut().copied()
    }

    pub fn target_mut(&mut self) -> Option<&mut Pc> {
        match self {
            Self::Jump { target } | Self::Branch { target, .. } => Some(target),
            _ => None,
        }
    }
}
