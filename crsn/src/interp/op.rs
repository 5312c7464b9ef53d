//! The interpreter's instruction format, and the table of its handlers.
//!
//! There is one [`Op`] for each primitive operation, at the same position. A handler does one
//! [`Step`], or up to three: its own and the next operations'. Those stay in place all the same, so
//! a jump can land on them and the machine can stop in between.
//!
//! A handler's last step may be *chained*: one of its operands is what the step before has just
//! computed, so it need not wait for that to come back from the frame.

use crate::ir::{Binary, Compare, Unary};

/// `a`, `b` and `c` are registers, as distances from the frame pointer. A jump's distance takes the
/// place of `b` and `c`. `imm` is a constant, or a register where a step has the source [`Src::Reg`].
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
pub(crate) struct Op {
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
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Src {
    Reg,
    Imm,
}

/// One primitive operation with the shape of its operands. `x` below is the operand in `imm`.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// `a = x`
    Move(Src),
    /// `a = op(b)`
    Unary(Unary),
    /// `a = op(b, x)`
    Binary(Binary, Src),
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
    /// `imm` is the call site.
    Host,
    Plot,
    Peek,
    Tick,
    /// Native code starts here.
    Gate,
    /// The machine carries this one out itself.
    Rare,
}

/// Stands for one to three steps: first come the single ones, then the pairs, the chained pairs and the triples.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Handler(pub(super) u16);

use Src::{Imm, Reg};

/// The common steps that never jump. Each is fused with any of these, or of [`COMMON_JUMPS`], after it.
const COMMON: &[Step] = &[
    Step::Move(Reg),
    Step::Move(Imm),
    Step::Binary(Binary::Add, Reg),
    Step::Binary(Binary::Add, Imm),
    Step::Binary(Binary::Sub, Reg),
    Step::Binary(Binary::Mul, Reg),
    Step::Binary(Binary::Mul, Imm),
    Step::Binary(Binary::And, Imm),
    Step::Binary(Binary::Xor, Reg),
    Step::Binary(Binary::Shl, Imm),
    Step::Binary(Binary::Shr, Imm),
    Step::Binary(Binary::FAdd, Reg),
    Step::Binary(Binary::FSub, Reg),
    Step::Binary(Binary::FMul, Reg),
    Step::Load(Reg),
    Step::Store(Reg),
    Step::Store(Imm),
];

const COMMON_JUMPS: &[Step] = &[
    Step::Branch(Compare::Eq, Reg),
    Step::Branch(Compare::Eq, Imm),
    Step::Branch(Compare::Ne, Reg),
    Step::Branch(Compare::Ne, Imm),
    Step::Branch(Compare::ULt, Reg),
    Step::Branch(Compare::ULt, Imm),
    Step::Branch(Compare::ULe, Reg),
    Step::Branch(Compare::UGt, Reg),
    Step::Branch(Compare::UGe, Reg),
    Step::Branch(Compare::UGe, Imm),
    Step::Branch(Compare::FGt, Imm),
    Step::Jump,
    Step::Call,
    Step::Ret,
];

/// The ends of counted loops, which are chained. Each is also fused with any of [`COMMON`] before it.
const LOOP_ENDS: &[[Step; 2]] = &[
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::ULt, Reg)],
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::ULt, Imm)],
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::ULe, Reg)],
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::Ne, Reg)],
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::Ne, Imm)],
    [Step::Binary(Binary::Add, Reg), Step::Branch(Compare::ULt, Reg)],
    [Step::Binary(Binary::Add, Reg), Step::Branch(Compare::ULe, Reg)],
];

#[rustfmt::skip]
const OTHERS: [Step; 26] = {
    use Step::*;
    [
        Move(Reg), Move(Imm), Load(Reg), Load(Imm), Store(Reg), Store(Imm), Take(Reg), Take(Imm), Put(Reg), Put(Imm),
        StoreAt, Len, Check, Pure, GetGlobal, SetGlobal, Jump, Table, Call, CallIndirect, Ret, Host, Plot, Peek, Tick,
        Gate,
    ]
};

const FIRST_UNARY: usize = OTHERS.len() + 1;
const FIRST_BINARY: usize = FIRST_UNARY + Unary::ALL.len();
const FIRST_BRANCH: usize = FIRST_BINARY + 2 * Binary::ALL.len();
const SINGLES: usize = FIRST_BRANCH + 2 * Compare::ALL.len();
const COMMON_COUNT: usize = COMMON.len();
const SECONDS: usize = COMMON.len() + COMMON_JUMPS.len();
const PAIRS: usize = COMMON.len() * SECONDS;
const FIRST_CHAINED: usize = SINGLES + PAIRS;
const FIRST_TRIPLE: usize = FIRST_CHAINED + PAIRS;
pub(super) const HANDLER_COUNT: usize = FIRST_TRIPLE + COMMON.len() * LOOP_ENDS.len();

impl Step {
    /// The handler that does this step alone.
    pub const fn handler(self) -> Handler {
        use Step::*;
        Handler(match self {
            Move(src) => src as usize,
            Load(src) => 2 + src as usize,
            Store(src) => 4 + src as usize,
            Take(src) => 6 + src as usize,
            Put(src) => 8 + src as usize,
            StoreAt => 10,
            Len => 11,
            Check => 12,
            Pure => 13,
            GetGlobal => 14,
            SetGlobal => 15,
            Jump => 16,
            Table => 17,
            Call => 18,
            CallIndirect => 19,
            Ret => 20,
            Host => 21,
            Plot => 22,
            Peek => 23,
            Tick => 24,
            Gate => 25,
            Rare => OTHERS.len(),
            Unary(op) => FIRST_UNARY + op as usize,
            Binary(op, src) => FIRST_BINARY + 2 * op as usize + src as usize,
            Branch(compare, src) => FIRST_BRANCH + 2 * compare as usize + src as usize,
        } as u16)
    }

    const fn single(index: usize) -> Self {
        const SOURCES: [Src; 2] = [Reg, Imm];
        if let Some(index) = index.checked_sub(FIRST_BRANCH) {
            Self::Branch(Compare::ALL[index / 2], SOURCES[index % 2])
        } else if let Some(index) = index.checked_sub(FIRST_BINARY) {
            Self::Binary(Binary::ALL[index / 2], SOURCES[index % 2])
        } else if let Some(index) = index.checked_sub(FIRST_UNARY) {
            Self::Unary(Unary::ALL[index])
        } else if index < OTHERS.len() {
            OTHERS[index]
        } else {
            Self::Rare
        }
    }

    const fn computes(self) -> bool {
        matches!(self, Self::Move(Reg) | Self::Binary(..) | Self::Load(_))
    }

    /// The register of `op` that this step, if it is chained, takes from the step before.
    const fn chained_operand(self, op: &Op) -> Option<i16> {
        match self {
            Self::Binary(_, Reg) | Self::Load(Reg) | Self::Store(Reg) => Some(op.imm as i16),
            Self::Binary(_, Imm) | Self::Store(Imm) => Some(op.b()),
            Self::Branch(..) => Some(op.a),
            _ => None,
        }
    }

    const fn second(index: usize) -> Self {
        if index < COMMON.len() { COMMON[index] } else { COMMON_JUMPS[index - COMMON.len()] }
    }
}

/// For each single handler, its place among the steps that can be second in a pair.
const PLACE_IN_PAIR: [Option<u8>; SINGLES] = {
    let mut places = [None; SINGLES];
    let mut index = 0;
    while index < SINGLES {
        assert!(
            Step::single(index).handler().0 as usize == index,
            "the two numberings of steps agree"
        );
        if index < SECONDS {
            places[Step::second(index).handler().0 as usize] = Some(index as u8);
        }
        index += 1;
    }
    places
};

impl Handler {
    #[cfg(feature = "jit")]
    pub(crate) const GATE: Self = Step::Gate.handler();

    /// What it does.
    pub(super) const fn steps(self) -> (Step, [Option<Step>; 2]) {
        let index = self.0 as usize;
        if let Some(triple) = index.checked_sub(FIRST_TRIPLE) {
            let [second, third] = LOOP_ENDS[triple % LOOP_ENDS.len()];
            (COMMON[triple / LOOP_ENDS.len()], [Some(second), Some(third)])
        } else if let Some(pair) = index.checked_sub(SINGLES) {
            (COMMON[pair % PAIRS / SECONDS], [Some(Step::second(pair % SECONDS)), None])
        } else {
            (Step::single(index), [None, None])
        }
    }

    pub(super) const fn is_chained(self) -> bool {
        self.0 as usize >= FIRST_CHAINED
    }

    /// Whether [`Handler::fusing`] can give it: not every pair has a chained twin.
    pub(super) const fn exists(self) -> bool {
        const ANY: Op = Op { handler: Handler(0), a: 0, b_and_c: 0, imm: 0 };
        (self.0 as usize) < HANDLER_COUNT
            && match self.steps() {
                (first, [Some(second), None]) if self.is_chained() => {
                    first.computes() && second.chained_operand(&ANY).is_some()
                }
                _ => true,
            }
    }

    /// The handler that does only the first step of this one.
    pub(crate) fn unfused(self) -> Self {
        self.steps().0.handler()
    }

    /// The handler that does as many of these unfused operations as one can, from the first.
    pub(super) fn fusing(ops: &[Op]) -> Self {
        let place = |op: &Op| PLACE_IN_PAIR[usize::from(op.handler.0)].map(usize::from);
        let (Some(first @ 0..COMMON_COUNT), Some(second)) =
            (place(&ops[0]), ops.get(1).and_then(place))
        else {
            return ops[0].handler;
        };
        let feeds = |from: &Op, to: &Op| {
            from.handler.steps().0.computes()
                && to.handler.steps().0.chained_operand(to) == Some(from.a)
        };
        let loop_end = ops.get(1..3).and_then(|next| {
            let end = LOOP_ENDS
                .iter()
                .position(|end| end.map(Step::handler) == [next[0].handler, next[1].handler]);
            end.filter(|_| feeds(&next[0], &next[1]))
        });
        Self(match loop_end {
            Some(end) => FIRST_TRIPLE + first * LOOP_ENDS.len() + end,
            None if feeds(&ops[0], &ops[1]) => FIRST_CHAINED + first * SECONDS + second,
            None => SINGLES + first * SECONDS + second,
        } as u16)
    }
}
