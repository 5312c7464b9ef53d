//! The interpreter's instruction format.
//!
//! There is one [`Op`] for each primitive operation, at the same position, so a frame means the
//! same to every engine. Registers are already offsets into the frame, and jumps are distances.

use crate::ir::{Access, Binary, Compare, End, Unary};

/// Which code runs for an operation: a number that the dispatch loop switches on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Handler(pub u16);

/// `a`, `b` and `c` are registers, as distances from the frame pointer. A jump's distance takes the
/// place of `b` and `c`. `imm` is a constant, or a register where a step has the source
/// [`Src::Reg`].
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
pub(super) struct Op {
    pub handler: Handler,
    pub a: i16,
    pub b_and_c: u32,
    pub imm: u64,
}

impl Op {
    #[inline(always)]
    pub const fn b(&self) -> i16 {
        self.b_and_c as i16
    }

    #[inline(always)]
    pub fn c(&self) -> i16 {
        (self.b_and_c >> 16) as i16
    }

    /// In bytes, from this operation.
    #[inline(always)]
    pub fn distance(&self) -> isize {
        self.b_and_c as i32 as isize * 8
    }
}

/// What `imm` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Src {
    Reg,
    Imm,
}

/// What `c` stands for in a read or a write.
pub(super) const ACCESSES: [Access; 4] =
    [Access::End(End::Front), Access::End(End::Back), Access::Mode, Access::Peek];

/// One primitive operation with the shape of its operands. `x` below is the operand in `imm`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// `a = x`
    Move(Src),
    /// `a = op(b)`
    Unary(Unary),
    /// `a = op(b, x)`
    Binary(Binary, Src),
    /// `a = op(x, b)`, where `x` is a register that has just been computed.
    Reversed(Binary),
    /// Jumps if `a` compares so to `x`.
    Branch(Compare, Src),
    /// `a = b[x]`
    Load(Src),
    /// `a[b] = x`
    Store(Src),
    /// `a[imm] = b`
    StoreAt,
    /// `a = len(b)`
    Len,
    /// Checks the handle `a`.
    Check,
    /// `a = take(x)`, with the status in `b` and the access in `c`.
    Take(Src),
    /// `put(x, a)`, with the status in `b` and the access in `c`.
    Put(Src),
    /// The same two, through the window of region `c`. `imm` is the highest value that may pass.
    ReadWindow,
    WriteWindow,
    /// `a = imm(b, c)`
    Pure,
    /// `a = globals[imm]`
    GetGlobal,
    /// `globals[imm] = a`
    SetGlobal,
    Jump,
    /// Jumps by entry `a` of table `imm`.
    Table,
    /// `a` is the size of the caller's frame, and `imm` the room that the callee needs.
    Call,
    /// Likewise, to the routine value `b` with `c` arguments.
    CallIndirect,
    Ret,
    /// With the value `a`, if `imm` is 1.
    Yield,
    /// `imm` is the call site.
    Host,
    /// Likewise, unless region `a` has the element.
    LoadElement,
    StoreElement,
    Tick,
    Poll,
    /// Native code starts here.
    NativeEntry,
    /// The reference engine carries this one out.
    Unhandled,
}
