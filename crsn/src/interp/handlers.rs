//! The table of handlers, and the choice of superinstructions.
//!
//! Going from one handler to the next costs as much as a simple step, so common steps are done in
//! twos and threes by one handler: a *superinstruction*. The later operations stay in place all the
//! same, so a jump can land on them and the machine can stop in between.
//!
//! A handler's last step may be *chained*: one of its operands is what the step before has just
//! computed, so it need not wait for that to come back from the frame.
//!
//! To fuse another step, add it to one of the four lists below. Its handlers follow from that.

use super::op::Src::{self, Imm, Reg};
use super::op::{Handler, Op, Step};
use crate::ir::{Binary, Compare, Unary};

/// The common steps that never jump. Each is fused with any of these, or of [`COMMON_JUMPS`], after
/// it.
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
    Step::Reversed(Binary::FAdd),
    Step::Reversed(Binary::FMul),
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

/// The ends of counted loops, which are chained. Each is also fused with any of [`COMMON`] before
/// it.
const LOOP_ENDS: &[[Step; 2]] = &[
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::ULt, Reg)],
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::ULt, Imm)],
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::ULe, Reg)],
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::SLt, Reg)],
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::SLt, Imm)],
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::Ne, Reg)],
    [Step::Binary(Binary::Add, Imm), Step::Branch(Compare::Ne, Imm)],
    [Step::Binary(Binary::Add, Reg), Step::Branch(Compare::ULt, Reg)],
    [Step::Binary(Binary::Add, Reg), Step::Branch(Compare::ULe, Reg)],
];

/// Other triples: a read that tests whether its index was in range.
const IDIOMS: &[[Step; 3]] = &[
    [Step::Len, Step::Load(Reg), Step::Branch(Compare::UGe, Reg)],
    [Step::Len, Step::Load(Reg), Step::Branch(Compare::ULt, Reg)],
];

#[rustfmt::skip]
const OTHERS: [Step; 33] = {
    use Step::*;
    [
        Move(Reg), Move(Imm), Load(Reg), Load(Imm), Store(Reg), Store(Imm), Take(Reg), Take(Imm),
        Put(Reg), Put(Imm), StoreAt, Len, Check, Pure, GetGlobal, SetGlobal, Jump, Table, Call,
        CallIndirect, Ret, Yield, Host, LoadElement, StoreElement, ReadWindow, WriteWindow, Tick,
        NativeEntry, Unhandled, Reversed(self::Binary::FAdd),
        Reversed(self::Binary::FMul), Poll,
    ]
};

// First come the single steps, then the pairs, the chained pairs, the loop ends and the idioms.
const FIRST_UNARY: usize = OTHERS.len();
const FIRST_BINARY: usize = FIRST_UNARY + Unary::ALL.len();
const FIRST_BRANCH: usize = FIRST_BINARY + 2 * Binary::ALL.len();
const SINGLES: usize = FIRST_BRANCH + 2 * Compare::ALL.len();
const COMMON_COUNT: usize = COMMON.len();
const SECONDS: usize = COMMON.len() + COMMON_JUMPS.len();
const PAIRS: usize = COMMON.len() * SECONDS;
const FIRST_CHAINED: usize = SINGLES + PAIRS;
const FIRST_LOOP_END: usize = FIRST_CHAINED + PAIRS;
const FIRST_IDIOM: usize = FIRST_LOOP_END + COMMON.len() * LOOP_ENDS.len();
pub(super) const HANDLER_COUNT: usize = if FUSES { FIRST_IDIOM + IDIOMS.len() } else { SINGLES };

/// A web page has to be small. It also counts its cycles, and a tick stands between any two steps.
const FUSES: bool = !cfg!(target_family = "wasm");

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
            Yield => 21,
            Host => 22,
            LoadElement => 23,
            StoreElement => 24,
            ReadWindow => 25,
            WriteWindow => 26,
            Tick => 27,
            NativeEntry => 28,
            Unhandled => 29,
            Reversed(self::Binary::FAdd) => 30,
            Reversed(self::Binary::FMul) => 31,
            Poll => 32,
            Reversed(_) => panic!("only the float sum and product are reversed"),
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
        } else {
            OTHERS[index]
        }
    }

    const fn computes(self) -> bool {
        matches!(self, Self::Move(Reg) | Self::Binary(..) | Self::Reversed(_) | Self::Load(_))
    }

    /// The register of `op` that this step, if it is chained, takes from the step before.
    const fn chained_operand(self, op: &Op) -> Option<i16> {
        match self {
            Self::Binary(_, Reg) | Self::Reversed(_) | Self::Load(Reg) | Self::Store(Reg) => {
                Some(op.imm as i16)
            }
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
        assert!(Step::single(index).handler().0 as usize == index, "the two numberings agree");
        if index < SECONDS {
            places[Step::second(index).handler().0 as usize] = Some(index as u8);
        }
        index += 1;
    }
    places
};

impl Handler {
    /// What it does.
    pub const fn steps(self) -> (Step, [Option<Step>; 2]) {
        let index = self.0 as usize;
        if let Some(idiom) = index.checked_sub(FIRST_IDIOM) {
            let [first, second, third] = IDIOMS[idiom];
            (first, [Some(second), Some(third)])
        } else if let Some(triple) = index.checked_sub(FIRST_LOOP_END) {
            let [second, third] = LOOP_ENDS[triple % LOOP_ENDS.len()];
            (COMMON[triple / LOOP_ENDS.len()], [Some(second), Some(third)])
        } else if let Some(pair) = index.checked_sub(SINGLES) {
            (COMMON[pair % PAIRS / SECONDS], [Some(Step::second(pair % SECONDS)), None])
        } else {
            (Step::single(index), [None, None])
        }
    }

    pub const fn is_chained(self) -> bool {
        matches!(self.0 as usize, FIRST_CHAINED..FIRST_IDIOM)
    }

    /// Whether [`Handler::fusing`] can give it: not every pair has a chained twin.
    pub const fn exists(self) -> bool {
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
    pub fn unfused(self) -> Self {
        self.steps().0.handler()
    }

    /// The handler that does as many of these unfused operations as one can, from the first.
    pub fn fusing(ops: &[Op]) -> Self {
        if !FUSES {
            return ops[0].handler;
        }
        let are_at = |steps: &[Step], ops: &[Op]| {
            ops.len() >= steps.len()
                && steps.iter().zip(ops).all(|(it, op)| it.handler() == op.handler)
        };
        let place = |op: &Op| PLACE_IN_PAIR[usize::from(op.handler.0)].map(usize::from);
        let (Some(first @ 0..COMMON_COUNT), Some(second)) =
            (place(&ops[0]), ops.get(1).and_then(place))
        else {
            let idiom = IDIOMS.iter().position(|idiom| are_at(idiom, ops));
            return idiom.map_or(ops[0].handler, |idiom| Self((FIRST_IDIOM + idiom) as u16));
        };
        let feeds = |from: &Op, to: &Op| {
            let takes = to.handler.steps().0.chained_operand(to);
            from.handler.steps().0.computes() && takes == Some(from.a)
        };
        let loop_end = LOOP_ENDS.iter().position(|end| are_at(end, &ops[1..]));
        Self(match loop_end.filter(|_| feeds(&ops[1], &ops[2])) {
            Some(end) => FIRST_LOOP_END + first * LOOP_ENDS.len() + end,
            None if feeds(&ops[0], &ops[1]) => FIRST_CHAINED + first * SECONDS + second,
            None => SINGLES + first * SECONDS + second,
        } as u16)
    }
}
