//! From primitive operations to the interpreter's format.
//!
//! This is also the one check of all that the dispatch loop trusts: every register is within its
//! frame or the frame's margin, every jump stays in its unit, and no unit runs off its end.

use smallvec::SmallVec;

use super::op::{Handler, Op, Src, Step};
use crate::ir::{Callee, Compare, Inst, Lowered, Pc, Reg, Site, SiteKind, Unit, Val};
use crate::lower::Mode;
use crate::object::{Access, End};

/// A program in the form that machines run.
pub(crate) struct Code {
    pub lowered: Lowered,
    pub mode: Mode,
    /// Whether any frame has a copy of a global.
    pub caches_globals: bool,
    /// The words on either side of a frame that its code may write.
    pub(super) margin: usize,
    pub(super) ops: Vec<Op>,
    /// For each of [`Lowered::sites`] that the code still calls.
    pub(super) calls: Vec<Call>,
}

/// Where a call site's values are.
#[derive(Clone, Default)]
pub(super) struct Call {
    pub words: SmallVec<[(Src, u64); 3]>,
    pub outputs: SmallVec<[i16; 4]>,
    pub status: i16,
}

pub(super) const ACCESSES: [Access; 3] =
    [Access::End(End::Front), Access::End(End::Back), Access::Mode];

impl Code {
    pub fn new(lowered: Lowered, mode: Mode) -> Self {
        let margin = margin(&lowered);
        let mut encoder = Encoder {
            margin,
            lowered: &lowered,
            mode,
            largest_frame: lowered.units.iter().map(|unit| unit.layout.size()).max().unwrap_or(0),
            calls: vec![Call::default(); lowered.sites.len()],
        };
        let mut ops = Vec::with_capacity(lowered.insts.len());
        for unit in &lowered.units {
            assert!(
                ops.len() == unit.range.start as usize
                    && !lowered.inst(unit.range.end - 1).goes_on()
            );
            ops.extend(unit.range.clone().map(|pc| encoder.op(unit, pc)));
        }
        for entry in lowered.routines.iter().chain([&lowered.root]) {
            assert!(lowered.unit_of(*entry).range.contains(&entry.pc), "an entry is in its unit");
        }
        for pc in 0..ops.len() {
            ops[pc].handler = Handler::fusing(&ops[pc..]);
        }
        let calls = encoder.calls;
        let caches_globals =
            lowered.units.iter().any(|unit| !unit.layout.cached_globals().is_empty());
        Self { lowered, mode, caches_globals, margin, ops, calls }
    }

    /// The size of the frame that makes the call at `pc`.
    pub(super) fn caller_size(&self, pc: Pc) -> usize {
        self.ops[pc as usize].a as usize
    }
}

/// Room for a link and the most arguments or results of any call. It is no larger, since every coroutine has it twice.
fn margin(lowered: &Lowered) -> usize {
    let passed = lowered.insts.iter().map(|inst| match *inst {
        Inst::Call { count, .. } | Inst::Ret { count } => count,
        _ => 0,
    });
    1 + usize::from(
        passed.chain(lowered.routines.iter().map(|entry| entry.arguments)).max().unwrap_or(0),
    )
}

struct Encoder<'a> {
    lowered: &'a Lowered,
    mode: Mode,
    largest_frame: usize,
    margin: usize,
    calls: Vec<Call>,
}

fn source(unit: &Unit, value: Val) -> (Src, u64) {
    match value {
        Val::Reg(reg) => (Src::Reg, i64::from(unit.layout.offset(reg)).cast_unsigned()),
        Val::Imm(constant) => (Src::Imm, constant),
    }
}

/// Against a constant, `<=` and `>` are `<` and `>=` of the next one, which have fused handlers.
fn canonical(compare: Compare, b: Val) -> (Compare, Val) {
    match (compare, b) {
        (Compare::ULe, Val::Imm(bound)) if bound < u64::MAX => (Compare::ULt, Val::Imm(bound + 1)),
        (Compare::UGt, Val::Imm(bound)) if bound < u64::MAX => (Compare::UGe, Val::Imm(bound + 1)),
        _ => (compare, b),
    }
}

impl Encoder<'_> {
    fn op(&mut self, unit: &Unit, pc: Pc) -> Op {
        assert!(
            self.lowered.targets(pc).iter().all(|target| unit.range.contains(target)),
            "jumps stay in their unit"
        );
        let reach = 1 - self.margin as isize..(unit.layout.size() + self.margin) as isize;
        let is_within_reach = |reg| {
            assert!(reach.contains(&unit.layout.offset(reg).into()), "{reg:?} is in the margin")
        };
        self.lowered.each_operand(self.lowered.inst(pc), is_within_reach);
        self.lowered.each_destination(self.lowered.inst(pc), is_within_reach);

        let at = |reg: Reg| unit.layout.offset(reg);
        let pair =
            |b: i16, c: i16| u32::from(b.cast_unsigned()) | u32::from(c.cast_unsigned()) << 16;
        let distance = |target: Pc| {
            let words = (i64::from(target) - i64::from(pc)) * (size_of::<Op>() / 8) as i64;
            i32::try_from(words).expect("the source limit keeps code within reach").cast_unsigned()
        };
        let access =
            |access| ACCESSES.iter().position(|&known| known == access).unwrap_or_default() as i16;
        let op = |step: Step, a, b_and_c, imm| Op { handler: step.handler(), a, b_and_c, imm };
        let with = |step: &dyn Fn(Src) -> Step, a, b_and_c, x| {
            let (src, imm) = source(unit, x);
            op(step(src), a, b_and_c, imm)
        };
        let frame_size = unit.layout.size() as i16;
        let room = |callee_size: usize| (callee_size + self.margin) as u64;

        match self.lowered.inst(pc) {
            Inst::Tick => op(Step::Tick, 0, 0, 0),
            Inst::Move { dst, src } => with(&Step::Move, at(dst), 0, src),
            Inst::Unary { op: unary, dst, a } => op(Step::Unary(unary), at(dst), pair(at(a), 0), 0),
            // In this order the operand that has just been computed can be chained.
            Inst::Binary { op, dst, a, b: Val::Reg(b) }
                if op.commutes() && pc > 0 && self.lowered.inst(pc - 1).dst() == Some(a) =>
            {
                with(&|src| Step::Binary(op, src), at(dst), pair(at(b), 0), Val::Reg(a))
            }
            Inst::Binary { op, dst, a, b } => {
                with(&|src| Step::Binary(op, src), at(dst), pair(at(a), 0), b)
            }
            Inst::Pure { function, dst, a, b } => op(
                Step::Pure,
                at(dst),
                pair(at(a), at(b)),
                (function as *const ()).expose_provenance() as u64,
            ),
            Inst::GetGlobal { dst, index } => op(Step::GetGlobal, at(dst), 0, index.into()),
            Inst::SetGlobal { index, src } => op(Step::SetGlobal, at(src), 0, index.into()),
            Inst::Jump { target } => op(Step::Jump, 0, distance(target), 0),
            Inst::Branch { compare, a, b, target } => {
                let (compare, b) = canonical(compare, b);
                with(&|src| Step::Branch(compare, src), at(a), distance(target), b)
            }
            Inst::Table { index, table } => op(Step::Table, at(index), 0, table.into()),
            Inst::Call { callee: Callee::Direct(routine) | Callee::Guarded(routine), .. } => {
                let entry = self.lowered.entry(routine);
                op(
                    Step::Call,
                    frame_size,
                    distance(entry.pc),
                    room(self.lowered.unit_of(entry).layout.size()),
                )
            }
            Inst::Call { callee: Callee::Indirect(value), count } => op(
                Step::CallIndirect,
                frame_size,
                pair(at(value), count.into()),
                room(self.largest_frame),
            ),
            Inst::Ret { .. } => op(Step::Ret, 0, 0, 0),
            Inst::Check { handle } => op(Step::Check, at(handle), 0, 0),
            Inst::Len { dst, handle } => op(Step::Len, at(dst), pair(at(handle), 0), 0),
            Inst::Load { dst, handle, index } => {
                with(&Step::Load, at(dst), pair(at(handle), 0), index)
            }
            Inst::Store { handle, index: Val::Reg(index), value } if self.mode.is_optimised() => {
                with(&Step::Store, at(handle), pair(at(index), 0), value)
            }
            Inst::Store { handle, index: Val::Imm(index), value: Val::Reg(value) }
                if self.mode.is_optimised() =>
            {
                op(Step::StoreAt, at(handle), pair(at(value), 0), index)
            }
            Inst::Take { dst, status, handle, access: how } => {
                with(&Step::Take, at(dst), pair(at(status), access(how)), handle)
            }
            Inst::Put { status, handle, value, access: how } => {
                with(&Step::Put, at(value), pair(at(status), access(how)), handle)
            }
            Inst::Host { site } => {
                let Site { words, outputs, status, kind, .. } = &self.lowered.sites[site as usize];
                self.calls[site as usize] = Call {
                    words: words.iter().map(|&word| source(unit, word)).collect(),
                    outputs: outputs.iter().copied().map(at).collect(),
                    status: at(*status),
                };
                let step = match kind {
                    SiteKind::Plot if self.mode.is_optimised() => Step::Plot,
                    SiteKind::Peek if self.mode.is_optimised() => Step::Peek,
                    _ => Step::Host,
                };
                op(step, 0, 0, site.into())
            }
            // A store that a debugger may have to undo is among these.
            Inst::Nop | Inst::Store { .. } | Inst::Skip { .. } | Inst::Finish => {
                op(Step::Rare, 0, 0, 0)
            }
        }
    }
}
