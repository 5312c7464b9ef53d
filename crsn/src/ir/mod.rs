//! Lowered code: the small closed set of primitive operations that both engines run.

mod arith;
pub(crate) mod dataflow;
mod frame;
mod inst;
mod reg;

use std::ops::Range;

pub use arith::{Binary, Compare, Unary};
pub(crate) use frame::Layout;
pub(crate) use inst::{Callee, Inst, Pc, Site, SiteKind, Val};
pub(crate) use reg::{Reg, RegSet};

use crate::program::RoutineId;
use crate::register::Bank;

/// Code that shares a frame layout: a routine or the root, with all that it jumps or falls into.
pub(crate) struct Unit {
    pub range: Range<Pc>,
    /// The program's registers that it uses, the flags and the cached globals included.
    pub live: RegSet,
    pub layout: Layout,
    /// The fewest and the most results of its `ret`s.
    pub results: (u8, u8),
    /// The globals that a call of it may write, a bit each.
    pub writes_globals: u16,
    /// Whether a call of it may resize objects, or let other code run.
    pub disturbs: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Entry {
    pub pc: Pc,
    pub unit: u32,
    /// How many arguments callers pass, with zeros for a routine that takes any count.
    pub arguments: u8,
}

/// A whole program, lowered.
#[derive(Default)]
pub(crate) struct Lowered {
    pub insts: Vec<Inst>,
    /// The slot that each operation belongs to.
    pub origins: Vec<u32>,
    pub sites: Vec<Site>,
    pub tables: Vec<Vec<Pc>>,
    /// In the order of their code.
    pub units: Vec<Unit>,
    pub root: Entry,
    pub routines: Vec<Entry>,
    /// Where each slot that a computed skip can reach starts, in slot order.
    pub skip_targets: Vec<(u32, Pc)>,
}

impl Lowered {
    pub fn inst(&self, pc: Pc) -> Inst {
        self.insts[pc as usize]
    }

    pub fn unit_index(&self, pc: Pc) -> usize {
        self.units.partition_point(|unit| unit.range.end <= pc)
    }

    pub fn unit_at(&self, pc: Pc) -> &Unit {
        &self.units[self.unit_index(pc)]
    }

    pub fn entry(&self, routine: RoutineId) -> Entry {
        self.routines[routine.index()]
    }

    pub fn unit_of(&self, entry: Entry) -> &Unit {
        &self.units[entry.unit as usize]
    }

    /// The unit that a call goes to, if that is known before it runs.
    pub fn callee_unit(&self, callee: Callee) -> Option<&Unit> {
        match callee {
            Callee::Direct(routine) | Callee::Guarded(routine) => {
                Some(self.unit_of(self.entry(routine)))
            }
            Callee::Indirect(_) => None,
        }
    }

    /// Where an operation may jump, a computed skip aside.
    pub fn targets(&self, pc: Pc) -> &[Pc] {
        match &self.insts[pc as usize] {
            Inst::Jump { target } | Inst::Branch { target, .. } => std::slice::from_ref(target),
            Inst::Table { table, .. } => &self.tables[*table as usize],
            _ => &[],
        }
    }

    /// Visits the registers that an operation names as operands to read.
    pub fn each_operand(&self, inst: Inst, mut visit: impl FnMut(Reg)) {
        let mut visit_all =
            |values: &[Val]| values.iter().filter_map(|value| value.reg()).for_each(&mut visit);
        let reg = Val::Reg;
        match inst {
            Inst::Move { src: a, .. } | Inst::Take { handle: a, .. } => visit_all(&[a]),
            Inst::Unary { a, .. }
            | Inst::SetGlobal { src: a, .. }
            | Inst::Table { index: a, .. }
            | Inst::Skip { distance: a }
            | Inst::Call { callee: Callee::Indirect(a), .. }
            | Inst::Check { handle: a }
            | Inst::Len { handle: a, .. } => visit_all(&[reg(a)]),
            Inst::Binary { a, b, .. }
            | Inst::Branch { a, b, .. }
            | Inst::Load { handle: a, index: b, .. }
            | Inst::Put { value: a, handle: b, .. } => visit_all(&[reg(a), b]),
            Inst::Pure { a, b, .. } => visit_all(&[reg(a), reg(b)]),
            Inst::Store { handle, index, value } => visit_all(&[reg(handle), index, value]),
            Inst::Host { site } => visit_all(&self.sites[site as usize].words),
            Inst::Nop
            | Inst::Tick
            | Inst::GetGlobal { .. }
            | Inst::Jump { .. }
            | Inst::Call { .. }
            | Inst::Ret { .. }
            | Inst::Finish => {}
        }
    }

    /// Visits the registers that an operation names as destinations.
    pub fn each_destination(&self, inst: Inst, mut visit: impl FnMut(Reg)) {
        inst.dst().into_iter().for_each(&mut visit);
        match inst {
            Inst::Take { status, .. } | Inst::Put { status, .. } => visit(status),
            Inst::Host { site } => {
                let site = &self.sites[site as usize];
                site.outputs.iter().copied().chain([site.status]).for_each(visit);
            }
            _ => {}
        }
    }

    /// The registers that an operation of `unit` may read.
    pub fn uses(&self, unit: &Unit, inst: Inst) -> RegSet {
        let mut uses = match inst {
            Inst::Skip { .. } => unit.live,
            Inst::Call { count, .. } => RegSet::run(Reg::outgoing(0), count.into()),
            Inst::Ret { count } => RegSet::run(Reg::returned(0), count.into()),
            _ => RegSet::EMPTY,
        };
        self.each_operand(inst, |reg| uses |= RegSet::of(reg));
        uses
    }

    /// The registers that an operation always overwrites.
    pub fn kills(&self, inst: Inst) -> RegSet {
        let mut kills = match inst {
            Inst::Call { callee: Callee::Direct(routine), .. } => {
                let (fewest, _) = self.unit_of(self.entry(routine)).results;
                RegSet::run(Reg::banked(Bank::Result, 0), fewest.into())
            }
            _ => RegSet::EMPTY,
        };
        self.each_destination(inst, |reg| kills |= RegSet::of(reg));
        kills.tracked()
    }

    /// The registers live before an operation, given those live after it.
    pub fn live_before(&self, unit: &Unit, inst: Inst, after: RegSet) -> RegSet {
        if inst.is_removable() && inst.dst().is_some_and(|dst| !after.contains(dst)) {
            return after;
        }
        (after - self.kills(inst)) | self.uses(unit, inst)
    }

    /// Solves a backward problem over a stretch of one unit: the facts after each of its operations.
    pub fn flow_backwards<T: dataflow::Facts>(
        &self,
        range: &Range<Pc>,
        before: impl Fn(Pc, T) -> T,
    ) -> Vec<T> {
        let start = range.start;
        let edges = range.clone().flat_map(|pc| {
            self.successors(pc)
                .filter(|to| range.contains(to))
                .map(move |to| (pc - start, to - start))
        });
        dataflow::Graph::new(range.len(), edges)
            .solve_backwards(|node, after| before(start + node, after))
    }

    /// What may run next in the same frame, after a computed skip aside.
    pub fn successors(&self, pc: Pc) -> impl Iterator<Item = Pc> {
        self.targets(pc).iter().copied().chain(self.inst(pc).goes_on().then_some(pc + 1))
    }
}
