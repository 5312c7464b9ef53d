//! An object that is made again and again, and that nothing keeps or frees.

use hashbrown::HashSet;
use smallvec::{SmallVec, smallvec};

use super::graph::{Budget, Graph, ROOT};
use super::inputs::{Input, Usage, each_input, register_at};
use super::report::Report;
use crate::flags::Flags;
use crate::ir::dataflow;
use crate::opcode::{Flow, Gives, Role};
use crate::operand::Operand;
use crate::register::{Bank, Register};

/// An instruction that gives a new object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Site {
    slot: u32,
    /// `None` for `_`.
    register: Option<Register>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// Or so it may be.
    Kept,
    /// As this result.
    Returned(usize),
    Lost,
}

/// How far a way from a site has come in its loop.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Round {
    Same,
    Next,
    /// It has gone past the site without making another.
    Later,
}

/// The registers that hold the handle.
type Holders = SmallVec<[Register; 4]>;

struct Search<'a> {
    graph: &'a Graph<'a>,
    /// For each slot, which of the outermost loops it is in.
    loops: Vec<Option<u32>>,
    /// For each unit, a call in a loop that leads to it.
    repeated_by: Vec<Option<u32>>,
    /// For each unit, a bit for each argument that it may keep or free.
    kept_arguments: Vec<u16>,
    budget: Budget,
}

pub(super) fn check(graph: &Graph<'_>, report: &mut Report<'_>) {
    let program = graph.program;
    let mut sites = Vec::new();
    for (index, slot) in graph.reachable_slots() {
        for (position, operand) in slot.operands.iter().enumerate() {
            let register = register_at(slot, position);
            if slot.form().param(position).gives == Gives::NewObject
                && (register.is_some() || matches!(operand, Operand::Discard))
            {
                sites.push(Site { slot: index, register });
            }
        }
    }
    if sites.is_empty() || program.slots.iter().any(|slot| slot.opcode.behaviour.starts_collector) {
        return;
    }
    let mut search = Search::new(graph);
    let mut returning = HashSet::new();
    while let Some(site) = sites.pop() {
        let unit = graph.unit(site.slot);
        let is_in_loop = search.loops[site.slot as usize].is_some();
        if unit == ROOT && !is_in_loop {
            continue;
        }
        match search.fate(site) {
            Fate::Returned(result) if returning.insert((unit, result)) => {
                let register = Register::new(Bank::Result, result);
                sites.extend(graph.units[unit].callers.iter().map(|&slot| Site { slot, register }));
            }
            Fate::Lost if is_in_loop => warn(graph, report, site, None),
            Fate::Lost if search.repeated_by[unit].is_some() => {
                warn(graph, report, site, search.repeated_by[unit]);
            }
            _ => {}
        }
    }
}

fn warn(graph: &Graph<'_>, report: &mut Report<'_>, site: Site, call: Option<u32>) {
    let maker = graph.callee(site.slot).map_or(report.mnemonic(site.slot), ToString::to_string);
    let message =
        format!("`{maker}` makes an object in each round of a loop, and nothing keeps or frees it");
    let help = "free it with `del`, make it once before the loop, or start the program with (gc)";
    let mut finding = report.finding(site.slot, message, help);
    if let Some(call) = call {
        finding = finding.note("this call is in a loop", report.span(call));
    }
    report.add(site.slot, finding);
}

impl<'a> Search<'a> {
    fn new(graph: &'a Graph<'a>) -> Self {
        let mut search = Self {
            graph,
            loops: loops(graph),
            repeated_by: vec![None; graph.units.len()],
            kept_arguments: vec![u16::MAX; graph.units.len()],
            budget: Budget::new(graph.program, 40),
        };
        let in_loops =
            graph.reachable_slots().filter(|&(it, _)| search.loops[it as usize].is_some());
        let mut work: Vec<_> = in_loops.map(|(index, _)| (index, index)).collect();
        while let Some((index, call)) = work.pop() {
            let Some(unit) = graph.called_unit(index) else { continue };
            if search.repeated_by[unit].is_none() && graph.units[graph.unit(call)].is_used {
                search.repeated_by[unit] = Some(call);
                work.extend(graph.units[unit].slots.iter().map(|&inner| (inner, call)));
            }
        }
        for (id, unit) in graph.units.iter().enumerate() {
            let mut kept = 0;
            for &index in &unit.slots {
                each_input(graph.program.slot(index), |input| match input.register() {
                    Some(it) if it.bank() == Bank::Argument && search.may_keep(index, input) => {
                        kept |= 1 << it.index();
                    }
                    _ => {}
                });
            }
            search.kept_arguments[id] = kept;
        }
        search
    }

    /// Whether the instruction may keep or free the object whose handle it reads.
    fn may_keep(&self, index: u32, input: Input) -> bool {
        let slot = self.graph.program.slot(index);
        if let Some((unit, number)) = self.graph.called_unit(index).zip(input.argument_in(slot)) {
            return self.kept_arguments[unit] >> number & 1 == 1;
        }
        matches!(input.usage, Usage::Any | Usage::Integer | Usage::Float)
            || slot.opcode.behaviour.role == Role::Delete
            || !self.graph.is_described(slot)
    }

    /// Whether the register is a global that other code can read.
    fn is_shared(&mut self, register: Register, site: Site) -> bool {
        let graph = self.graph;
        graph.global_uses.get(&register).is_some_and(|uses| {
            self.loops[site.slot as usize].is_none()
                || self.budget.spend(uses.len()).is_none()
                || uses.iter().any(|&user| graph.unit(user) != ROOT)
        })
    }

    fn fate(&mut self, site: Site) -> Fate {
        let graph = self.graph;
        let Some(register) = site.register else { return Fate::Lost };
        if self.is_shared(register, site) {
            return Fate::Kept;
        }
        let own_loop = self.loops[site.slot as usize];
        // A loop that tries until it gets an object has none to free in its other rounds.
        let can_fail = graph.callee(site.slot).is_some()
            || graph.settable_flags(graph.program.slot(site.slot)).contains(Flags::INVAL);
        let mut fate = Fate::Kept;
        let mut seen = HashSet::new();
        let start = |index| (index, smallvec![register], Round::Same);
        let mut work: Vec<(u32, Holders, Round)> =
            self.after(site).into_iter().map(start).collect();
        while let Some((index, mut holders, round)) = work.pop() {
            let round = match round {
                Round::Same if own_loop.is_some() && index <= site.slot => Round::Next,
                Round::Next if index > site.slot => Round::Later,
                round => round,
            };
            let has_left = own_loop.is_some() && self.loops[index as usize] != own_loop;
            if has_left && round != Round::Later && !can_fail
                || !seen.insert((index, holders.clone(), round))
            {
                continue;
            }
            if self.budget.spend(1).is_none() || graph.is_skip_target(index) {
                return Fate::Kept;
            }
            work.extend(graph.next_if_passed_over(index).map(|to| (to, holders.clone(), round)));
            match self.step(site, index, &mut holders, round) {
                Some(Fate::Kept) => return Fate::Kept,
                Some(Fate::Returned(_)) if own_loop.is_some() => return Fate::Kept,
                Some(Fate::Lost) if has_left || fate != Fate::Kept => {}
                Some(end) => fate = end,
                None => {
                    let next = graph.next_if_run(index).into_iter();
                    work.extend(next.map(|to| (to, holders.clone(), round)));
                }
            }
        }
        fate
    }

    /// Where a site goes on when it has not failed.
    fn after(&self, site: Site) -> SmallVec<[u32; 2]> {
        let next = self.graph.next(site.slot);
        let &[test] = &next[..] else { return next };
        match self.graph.program.slot(test).condition {
            condition if condition.any_of != Flags::INVAL => next,
            condition if condition.when_set => {
                self.graph.next_if_passed_over(test).into_iter().collect()
            }
            _ if self.graph.program.slot(test).opcode.behaviour.flow == Flow::Jump => {
                self.graph.next_if_run(test)
            }
            _ => next,
        }
    }

    /// The object's fate on this way, if the slot settles it.
    fn step(
        &mut self,
        site: Site,
        index: u32,
        holders: &mut Holders,
        round: Round,
    ) -> Option<Fate> {
        let graph = self.graph;
        let slot = graph.program.slot(index);
        let role = slot.opcode.behaviour.role;
        let mut fate = (role == Role::Return).then_some(Fate::Lost);
        let mut copy = None;
        let mut is_kept = false;
        each_input(slot, |input| {
            if !input.register().is_some_and(|register| holders.contains(&register)) {
                return;
            }
            match (role, input.position, register_at(slot, 0)) {
                _ if round != Round::Same => is_kept = true,
                (Role::Return, Some(position), _) => fate = Some(Fate::Returned(position)),
                (Role::Copy, Some(_), Some(destination)) => copy = Some(destination),
                _ => is_kept |= self.may_keep(index, input),
            }
        });
        if is_kept || copy.is_some_and(|copy| holders.spilled() || self.is_shared(copy, site)) {
            return Some(Fate::Kept);
        }
        let results = graph.called_unit(index).map_or(0, |unit| graph.units[unit].results);
        holders.retain(|&mut it| {
            !(it.bank() == Bank::Result && it.index() < results || slot.written().any(|w| w == it))
        });
        holders.extend(copy);
        holders.sort_unstable();
        fate.or(holders.is_empty().then_some(Fate::Lost))
    }
}

/// Numbers the sets of slots that can all reach each other, by Kosaraju's method.
fn loops(graph: &Graph<'_>) -> Vec<Option<u32>> {
    let count = graph.program.slots.len();
    let mut is_seen = vec![false; count];
    let mut finished = Vec::with_capacity(count);
    let mut stack: Vec<_> = graph.reachable_slots().map(|(index, _)| (index, false)).collect();
    while let Some((index, is_done)) = stack.pop() {
        if is_done {
            finished.push(index);
        } else if !std::mem::replace(&mut is_seen[index as usize], true) {
            stack.push((index, true));
            stack.extend(graph.next(index).into_iter().map(|to| (to, false)));
        }
    }
    let edges = |(from, _)| graph.next(from).into_iter().map(move |to| (from, to));
    let backwards = dataflow::Graph::new(count, graph.reachable_slots().flat_map(edges));
    let mut loops = vec![None; count];
    let mut is_placed = vec![false; count];
    let mut work = Vec::new();
    for &first in finished.iter().rev() {
        if is_placed[first as usize] {
            continue;
        }
        // The first slot is in the loop only if the search comes back to it.
        work.extend(backwards.predecessors(first));
        while let Some(index) = work.pop() {
            if !std::mem::replace(&mut is_placed[index as usize], true) {
                loops[index as usize] = Some(first);
                work.extend(backwards.predecessors(index));
            }
        }
        is_placed[first as usize] = true;
    }
    loops
}
