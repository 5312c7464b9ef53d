//! A whole program as primitive operations, and what every pass needs to ask about them.

use std::ops::Range;

use smol_str::SmolStr;

use super::dataflow;
use super::frame::Layout;
use super::homes::Homes;
use super::inst::{Access, Callee, Effect, Inst, Pc, Site, SiteKind, Val};
use super::reg::{Reg, RegSet};
use crate::operand::RoutineId;
use crate::register::{BANK_SIZE, Bank};

/// How much of the flat list's step-by-step behaviour the code lets a host see.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mode {
    #[default]
    Fast,
    /// With a tick before each slot.
    Counted,
    /// Counted, with every register and flag kept up to date, for a debugger.
    Observed,
    /// Counted, and just as the instructions built it: no pass has touched it.
    Reference,
}

impl Mode {
    pub const COUNT: usize = 4;

    pub fn is_optimised(self) -> bool {
        matches!(self, Self::Fast | Self::Counted)
    }

    pub fn is_counted(self) -> bool {
        self != Self::Fast
    }
}

/// Code that shares a frame layout: a routine or the root, with all that it jumps or falls into.
#[derive(Default)]
pub(crate) struct Unit {
    pub range: Range<Pc>,
    /// The program's registers that it uses, the flags and the cached globals included.
    pub live: RegSet,
    pub homes: Homes,
    pub layout: Layout,
    /// The fewest and the most results of its `ret`s.
    pub results: (u8, u8),
    /// The globals that a call of it may write, as the union of their [`global_bit`]s.
    pub writes_globals: u64,
    /// The most that a call of it may do to objects.
    pub effect: Effect,
    /// Whether a call of it may call Rust or wait, and so come to a collection.
    pub may_collect: bool,
    /// The registers that keep objects alive, in a traced module.
    pub roots: RegSet,
    /// Whether it is a routine of the standard library.
    pub is_standard: bool,
}

impl Unit {
    pub fn may_write_global(&self, index: u32) -> bool {
        self.writes_globals & global_bit(index) != 0
    }
}

/// Globals share these bits. The worst that comes of it is a needless reload.
pub(super) fn global_bit(index: u32) -> u64 {
    1 << (index % u64::BITS)
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Entry {
    pub pc: Pc,
    pub unit: u32,
    /// How many arguments callers pass, with zeros for a routine that takes any count.
    pub arguments: u8,
}

/// How a routine is called, for a call through a value and for listings.
pub(crate) struct Routine {
    /// As messages show it, such as `fib/1`.
    pub name: SmolStr,
    /// `None` takes any count.
    pub arity: Option<u8>,
    /// The slot of its mark.
    pub slot: u32,
    pub entry: Entry,
}

impl Routine {
    pub fn takes(&self, count: usize) -> bool {
        self.arity.map_or(count <= BANK_SIZE, |arity| count == arity.into())
    }
}

#[derive(Default)]
pub(crate) struct Module {
    pub mode: Mode,
    pub insts: Vec<Inst>,
    /// The slot that each operation belongs to.
    pub origins: Vec<u32>,
    pub sites: Vec<Site>,
    pub tables: Vec<Vec<Pc>>,
    /// In the order of their code.
    pub units: Vec<Unit>,
    pub root: Entry,
    /// In slot order.
    pub routines: Vec<Routine>,
    /// Where each slot that a computed skip can reach starts, in slot order.
    pub skip_targets: Vec<(u32, Pc)>,
    /// Whether the program has any constant buffer.
    pub has_constants: bool,
    /// Whether the code keeps its roots, and polls.
    pub is_traced: bool,
    /// What each frame counts toward the memory limit, which is the same in every mode.
    pub frame_cost: usize,

    /// The rest is known once the frames are laid out. This is each operation's unit.
    pub unit_of_inst: Vec<u32>,
    /// The words on either side of a frame that its code may write: a link, and the most
    /// arguments or results of any call. It is no larger, since every coroutine has it twice.
    pub margin: usize,
    pub largest_frame: usize,
    /// Whether any frame has a copy of a global.
    pub caches_globals: bool,
}

impl Module {
    #[inline]
    pub fn inst(&self, pc: Pc) -> Inst {
        self.insts[pc as usize]
    }

    #[inline]
    pub fn unit_index(&self, pc: Pc) -> usize {
        self.unit_of_inst[pc as usize] as usize
    }

    #[inline]
    pub fn unit_at(&self, pc: Pc) -> &Unit {
        &self.units[self.unit_index(pc)]
    }

    #[inline]
    pub fn entry(&self, routine: RoutineId) -> Entry {
        self.routines[routine.index()].entry
    }

    /// The routine that a value made by `&name` stands for.
    #[inline]
    pub fn routine_of_value(&self, value: u64) -> Option<(RoutineId, &Routine)> {
        let index = u32::try_from(value.wrapping_sub(RoutineId::FIRST_VALUE)).ok()?;
        Some((RoutineId(index), self.routines.get(index as usize)?))
    }

    /// The code of a routine, with all that shares its frame.
    pub fn body(&self, routine: RoutineId) -> Range<Pc> {
        self.unit_of(self.entry(routine)).range.clone()
    }

    #[inline]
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

    /// The most results of any routine.
    pub fn most_results(&self) -> u8 {
        self.units.iter().map(|unit| unit.results.1).max().unwrap_or(0)
    }

    /// The most `resN` that an operation may set, given [`Module::most_results`].
    pub fn results_of(&self, inst: Inst, most_of_any: u8) -> u8 {
        match inst {
            Inst::Call { callee, .. } => {
                self.callee_unit(callee).map_or(most_of_any, |unit| unit.results.1)
            }
            Inst::Host { site } if self.sites[site as usize].kind == SiteKind::Join => most_of_any,
            _ => 0,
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
            | Inst::Skip { slot: a }
            | Inst::Yield { value: Some(a) }
            | Inst::Call { callee: Callee::Indirect(a), .. }
            | Inst::Check { handle: a }
            | Inst::Len { handle: a, .. } => visit_all(&[reg(a)]),
            Inst::Binary { a, b, .. }
            | Inst::Branch { a, b, .. }
            | Inst::Load { handle: a, index: b, .. }
            | Inst::Put { value: a, handle: b, .. } => visit_all(&[reg(a), b]),
            Inst::Pure { a, b, .. } => visit_all(&[reg(a), reg(b)]),
            Inst::Store { handle, index, value, .. } => visit_all(&[reg(handle), index, value]),
            Inst::Host { site } => visit_all(&self.sites[site as usize].words),
            Inst::Nop
            | Inst::Tick
            | Inst::Poll
            | Inst::GetGlobal { .. }
            | Inst::Jump { .. }
            | Inst::Call { .. }
            | Inst::Ret { .. }
            | Inst::Yield { value: None }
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
        if self.is_traced { uses | self.roots_at(unit, inst) } else { uses }
    }

    /// The registers that a collection may look at while the frame is at an operation.
    pub fn roots_at(&self, unit: &Unit, inst: Inst) -> RegSet {
        use Inst::*;
        match inst {
            Call { callee: Callee::Direct(routine), .. }
                if !self.unit_of(self.entry(routine)).may_collect =>
            {
                RegSet::EMPTY
            }
            Take { access: Access::Mode, .. } => {
                unit.roots | inst.earlier_temps().take(Reg::TRACKED).collect()
            }
            Tick | Poll | Call { .. } | Yield { .. } | Host { .. } | Finish => unit.roots,
            _ => RegSet::EMPTY,
        }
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
        (after - self.kills(inst)) | self.uses(unit, inst)
    }

    /// Solves a backward problem over a stretch of one unit: the facts after each of its
    /// operations.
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
