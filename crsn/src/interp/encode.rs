//! From primitive operations to the interpreter's format.
//!
//! This is also the one check of all that the dispatch loop trusts: every register is within its
//! frame or the frame's margin, every jump stays in its unit, and no unit runs off its end.

use smallvec::SmallVec;

use super::op::{ACCESSES, Handler, Op, Src, Step};
use crate::ir::{
    Access, Binary, Callee, Compare, Inst, Mode, Module, Pc, Reg, SiteKind, Unit, Val, lower_case,
};
use crate::runtime::{Executable, Handle, buffering_of};

/// A program as the interpreter runs it.
pub(crate) struct Bytecode {
    pub(super) ops: Vec<Op>,
    /// For each site that the code still calls.
    pub(super) calls: Vec<Call>,
}

/// Where a call site's values are.
#[derive(Clone, Default)]
pub(super) struct Call {
    pub words: SmallVec<[(Src, u64); 3]>,
    pub outputs: SmallVec<[i16; 4]>,
    pub status: i16,
    /// For a store in a region.
    pub mask: u64,
}

impl Bytecode {
    pub fn new(executable: &Executable) -> Self {
        let module = &*executable.module;
        let calls = vec![Call::default(); module.sites.len()];
        let mut encoder = Encoder { executable, module, calls };
        let mut ops = Vec::with_capacity(module.insts.len());
        for unit in &module.units {
            assert!(ops.len() == unit.range.start as usize, "the units follow each other");
            assert!(!module.inst(unit.range.end - 1).goes_on(), "no unit runs off its end");
            ops.extend(unit.range.clone().map(|pc| encoder.op(unit, pc)));
        }
        for entry in module.routines.iter().map(|routine| routine.entry).chain([module.root]) {
            assert!(module.unit_of(entry).range.contains(&entry.pc), "an entry is in its unit");
        }
        for pc in 0..ops.len() {
            ops[pc].handler = Handler::fusing(&ops[pc..]);
        }
        Self { ops, calls: encoder.calls }
    }

    /// Each operation's fields, and the steps of its handler. A chained step follows a `>`.
    pub fn listing(&self, module: &Module) -> String {
        module.listing(|pc| {
            let op = self.ops[pc as usize];
            let (first, later) = op.handler.steps();
            let mut steps = lower_case(first);
            let later: Vec<_> = later.into_iter().flatten().collect();
            for (index, step) in later.iter().enumerate() {
                let is_chained = op.handler.is_chained() && index + 1 == later.len();
                steps += &format!(" {} {}", if is_chained { '>' } else { '+' }, lower_case(step));
            }
            let registers = match first {
                Step::Branch(..) | Step::Jump | Step::Call => {
                    format!("a={} to {:+}", op.a, op.distance() / size_of::<Op>() as isize)
                }
                _ => format!("a={} b={} c={}", op.a, op.b(), op.c()),
            };
            // An address would differ from run to run.
            let imm = if matches!(first, Step::Pure) { 0 } else { op.imm.cast_signed() };
            format!("{:<24}{steps}", format!("{registers} imm={imm} "))
        })
    }
}

struct Encoder<'a> {
    executable: &'a Executable,
    module: &'a Module,
    calls: Vec<Call>,
}

fn source(unit: &Unit, value: Val) -> (Src, u64) {
    match value {
        Val::Reg(reg) => (Src::Reg, i64::from(unit.layout.offset(reg)).cast_unsigned()),
        Val::Imm(constant) => (Src::Imm, constant),
    }
}

fn op(step: Step, a: i16, b_and_c: u32, imm: u64) -> Op {
    Op { handler: step.handler(), a, b_and_c, imm }
}

fn pair(b: i16, c: i16) -> u32 {
    u32::from(b.cast_unsigned()) | u32::from(c.cast_unsigned()) << 16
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
    fn check(&self, unit: &Unit, pc: Pc) {
        let module = self.module;
        let stays = |target| unit.range.contains(target);
        assert!(module.targets(pc).iter().all(stays), "jumps stay in their unit");
        let reach = 1 - module.margin as isize..(unit.layout.size() + module.margin) as isize;
        let is_within_reach = |reg| {
            assert!(reach.contains(&unit.layout.offset(reg).into()), "{reg:?} is in the margin");
        };
        module.each_operand(module.inst(pc), is_within_reach);
        module.each_destination(module.inst(pc), is_within_reach);
    }

    fn op(&mut self, unit: &Unit, pc: Pc) -> Op {
        self.check(unit, pc);
        let module = self.module;
        let at = |reg: Reg| unit.layout.offset(reg);
        let only = |b: Reg| pair(at(b), 0);
        let distance = |target: Pc| {
            let words = (i64::from(target) - i64::from(pc)) * (size_of::<Op>() / 8) as i64;
            i32::try_from(words).expect("the source limit keeps code within reach").cast_unsigned()
        };
        let with = |step: &dyn Fn(Src) -> Step, a, b_and_c, x| {
            let (src, imm) = source(unit, x);
            op(step(src), a, b_and_c, imm)
        };
        let transfer = |is_output, a: Reg, status: Reg, handle: Val, access: Access| {
            let device = match (handle, access) {
                (Val::Imm(device), Access::Mode) => {
                    buffering_of(&self.executable.buffering, Handle::new(device), is_output)
                }
                _ => None,
            };
            if let Some(device) = device {
                let step = if is_output { Step::WriteWindow } else { Step::ReadWindow };
                let fields = pair(at(status), device.region.0.cast_signed());
                return op(step, at(a), fields, device.highest);
            }
            let access = ACCESSES.iter().position(|&known| known == access).unwrap_or_default();
            let step = if is_output { Step::Put } else { Step::Take };
            with(&step, at(a), pair(at(status), access as i16), handle)
        };
        let frame_size = unit.layout.size() as i16;
        let room = |callee_size: usize| (callee_size + module.margin) as u64;
        let is_fresh = |reg| pc > 0 && module.inst(pc - 1).dst() == Some(reg);

        match module.inst(pc) {
            // A debugger may have to undo these, and the reference engine keeps the records.
            Inst::Store { .. } | Inst::Take { .. } | Inst::Put { .. }
                if module.mode == Mode::Observed =>
            {
                op(Step::Unhandled, 0, 0, 0)
            }
            Inst::Tick => op(Step::Tick, 0, 0, 0),
            Inst::Poll => op(Step::Poll, 0, 0, 0),
            Inst::Move { dst, src } => with(&Step::Move, at(dst), 0, src),
            Inst::Unary { op: unary, dst, a } => op(Step::Unary(unary), at(dst), only(a), 0),
            // In this order the operand that has just been computed can be chained.
            Inst::Binary { op, dst, a, b: Val::Reg(b) } if op.commutes() && is_fresh(a) => {
                with(&|src| Step::Binary(op, src), at(dst), only(b), Val::Reg(a))
            }
            Inst::Binary { op: op @ (Binary::FAdd | Binary::FMul), dst, a, b: Val::Reg(b) }
                if is_fresh(a) =>
            {
                with(&|_| Step::Reversed(op), at(dst), only(b), Val::Reg(a))
            }
            Inst::Binary { op, dst, a, b } => {
                with(&|src| Step::Binary(op, src), at(dst), only(a), b)
            }
            Inst::Pure { function, dst, a, b } => {
                let address = (function as *const ()).expose_provenance() as u64;
                op(Step::Pure, at(dst), pair(at(a), at(b)), address)
            }
            Inst::GetGlobal { dst, index } => op(Step::GetGlobal, at(dst), 0, index.into()),
            Inst::SetGlobal { index, src } => op(Step::SetGlobal, at(src), 0, index.into()),
            Inst::Jump { target } => op(Step::Jump, 0, distance(target), 0),
            Inst::Branch { compare, a, b, target } => {
                let (compare, b) = canonical(compare, b);
                with(&|src| Step::Branch(compare, src), at(a), distance(target), b)
            }
            Inst::Table { index, table } => op(Step::Table, at(index), 0, table.into()),
            Inst::Call { callee: Callee::Direct(routine) | Callee::Guarded(routine), .. } => {
                let entry = module.entry(routine);
                let room = room(module.unit_of(entry).layout.size());
                op(Step::Call, frame_size, distance(entry.pc), room)
            }
            Inst::Call { callee: Callee::Indirect(value), count } => {
                let fields = pair(at(value), count.into());
                op(Step::CallIndirect, frame_size, fields, room(module.largest_frame))
            }
            Inst::Ret { .. } => op(Step::Ret, 0, 0, 0),
            Inst::Yield { value } => {
                op(Step::Yield, value.map_or(0, at), 0, value.is_some().into())
            }
            Inst::Check { handle } => op(Step::Check, at(handle), 0, 0),
            Inst::Len { dst, handle } => op(Step::Len, at(dst), only(handle), 0),
            Inst::Load { dst, handle, index, .. } => {
                with(&Step::Load, at(dst), only(handle), index)
            }
            Inst::Store { handle, index: Val::Reg(index), value, .. } => {
                with(&Step::Store, at(handle), only(index), value)
            }
            Inst::Store { handle, index: Val::Imm(index), value: Val::Reg(value), .. } => {
                op(Step::StoreAt, at(handle), only(value), index)
            }
            Inst::Take { dst, status, handle, access } => {
                transfer(false, dst, status, handle, access)
            }
            Inst::Put { status, handle, value, access } => {
                transfer(true, value, status, handle, access)
            }
            Inst::Host { site } => self.call_site(unit, site),
            Inst::Nop | Inst::Store { .. } | Inst::Skip { .. } | Inst::Finish => {
                op(Step::Unhandled, 0, 0, 0)
            }
        }
    }

    fn call_site(&mut self, unit: &Unit, index: u32) -> Op {
        let site = &self.module.sites[index as usize];
        let (step, region) = match site.kind {
            SiteKind::Store(_) if self.module.mode == Mode::Observed => (Step::Unhandled, None),
            SiteKind::Store(region) => (Step::StoreElement, Some(region)),
            SiteKind::Load(region) => (Step::LoadElement, Some(region)),
            SiteKind::Plain | SiteKind::Join => (Step::Host, None),
        };
        self.calls[index as usize] = Call {
            words: site.words.iter().map(|&word| source(unit, word)).collect(),
            outputs: site.outputs.iter().map(|&output| unit.layout.offset(output)).collect(),
            status: unit.layout.offset(site.status),
            mask: region.map_or(0, |region| self.executable.region(region).mask),
        };
        op(step, region.map_or(0, |region| region.0.cast_signed()), 0, index.into())
    }
}
