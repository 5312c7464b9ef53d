//! Two aliases of one register, whose values are both still needed.
//!
//! The evidence is a way through the program that writes the one, then the other, and then reads
//! the first.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use smallvec::{SmallVec, smallvec};

use super::evidence::Word;
use super::graph::{Budget, Graph, UnitId};
use super::report::{Finding, Report};
use crate::diagnostic::excerpt;
use crate::opcode::Role;
use crate::program::DefinitionId;
use crate::register::{Bank, Register};

/// An alias that is both written and read.
struct Alias {
    id: DefinitionId,
    writes: Vec<u32>,
    last_read: Option<u32>,
    /// Other than to update it.
    is_used: bool,
}

pub(super) fn check(graph: &Graph<'_>, report: &mut Report<'_>) {
    // A global is one register in all units.
    let mut registers: BTreeMap<(Register, Option<UnitId>), BTreeMap<u32, Alias>> = BTreeMap::new();
    for word in report.evidence.words.iter().filter(|word| graph.is_reachable(word.slot)) {
        let (Some(id), Some(register)) = (word.alias, word.register()) else { continue };
        let unit = (register.bank() != Bank::Global).then(|| graph.unit(word.slot));
        let aliases = registers.entry((register, unit)).or_default();
        let new = Alias { id, writes: Vec::new(), last_read: None, is_used: false };
        let alias = aliases.entry(id.0).or_insert(new);
        alias.writes.extend(word.is_written.then_some(word.slot));
        alias.last_read = word.is_read.then_some(word.slot).or(alias.last_read);
        alias.is_used |= !word.is_written;
    }
    let mut budget = Budget::new(graph.program, 40);
    let mut horizons = None;
    for ((register, _), mut aliases) in registers {
        aliases.retain(|_, alias| alias.last_read.is_some() && !alias.writes.is_empty());
        if aliases.len() < 2 {
            continue;
        }
        let Some(users) = users(graph, register, &mut budget) else { return };
        let horizons = horizons.get_or_insert_with(|| find_horizons(graph));
        let search = Search { graph, register, aliases: &aliases, users, horizons };
        for alias in aliases.values() {
            if let Some((overwrite, read)) = search.loss(report, alias, &mut budget) {
                warn(graph, report, overwrite, read);
            }
        }
    }
}

/// For each slot, the last one from which jumps may lead back to it.
fn find_horizons(graph: &Graph<'_>) -> Vec<u32> {
    let mut horizons: Vec<u32> = (0..graph.program.end()).collect();
    for (from, _) in graph.reachable_slots() {
        for to in graph.next(from) {
            horizons[to as usize] = horizons[to as usize].max(from);
        }
    }
    // Loops that overlap are one.
    let mut start = 0;
    let mut end = 0;
    for index in 0..horizons.len() {
        end = horizons[index].max(end);
        if end as usize == index {
            horizons[start..=index].fill(end);
            start = index + 1;
        }
    }
    horizons
}

/// The units that name a global, or call one that does.
fn users(graph: &Graph<'_>, register: Register, budget: &mut Budget) -> Option<HashSet<UnitId>> {
    let mut users = HashSet::new();
    let mut work = graph.global_uses.get(&register).cloned().unwrap_or_default();
    while let Some(index) = work.pop() {
        budget.spend(1)?;
        if users.insert(graph.unit(index)) {
            work.extend(&graph.units[graph.unit(index)].callers);
        }
    }
    Some(users)
}

struct Search<'a> {
    graph: &'a Graph<'a>,
    register: Register,
    aliases: &'a BTreeMap<u32, Alias>,
    users: HashSet<UnitId>,
    horizons: &'a [u32],
}

impl Search<'_> {
    /// A write under another name, and a read under this one that comes after it.
    fn loss(
        &self,
        report: &Report<'_>,
        alias: &Alias,
        budget: &mut Budget,
    ) -> Option<(Word, Word)> {
        let graph = self.graph;
        let scope = &graph.program.definitions[alias.id.0 as usize].slots;
        let horizon = self.horizons[alias.last_read? as usize];
        let mut seen = HashSet::new();
        let starts = alias.writes.iter().flat_map(|&write| graph.next(write));
        let mut work: Vec<(u32, Option<Word>)> = starts.map(|index| (index, None)).collect();
        while let Some((index, mut overwrite)) = work.pop() {
            let is_in_scope =
                self.register.bank() == Bank::Global || scope.contains(&index) && index <= horizon;
            if !is_in_scope || !seen.insert((index, overwrite.is_some())) {
                continue;
            }
            budget.spend(1)?;
            let slot = graph.program.slot(index);
            let words = report.evidence.words_of(index).iter();
            let mut words = words.filter(|word| word.register() == Some(self.register));
            let read = words.clone().find(|word| word.alias == Some(alias.id) && word.is_read);
            if let Some(loss) = overwrite.zip(read.copied()) {
                return Some(loss);
            }
            work.extend(graph.next_if_passed_over(index).map(|to| (to, overwrite)));
            if slot.written().any(|written| written == self.register) {
                let is_other =
                    |id: DefinitionId| id != alias.id && self.aliases.contains_key(&id.0);
                match words.find(|word| word.is_written && word.alias.is_some_and(is_other)) {
                    // An update under a name that has no other use is meant for this value.
                    Some(word) if word.is_read && !self.is_used(word) => {}
                    Some(word) => overwrite = overwrite.or(Some(*word)),
                    None => continue,
                }
            }
            work.extend(self.next(index).into_iter().map(|to| (to, overwrite)));
        }
        None
    }

    fn is_used(&self, word: &Word) -> bool {
        word.alias.is_some_and(|id| self.aliases[&id.0].is_used)
    }

    /// Where the register's value goes after a slot.
    fn next(&self, index: u32) -> SmallVec<[u32; 2]> {
        let graph = self.graph;
        let is_user = |index| self.users.contains(&graph.unit(index));
        if let Some(routine) = graph.callee(index).filter(|routine| is_user(routine.slot)) {
            return smallvec![routine.slot];
        }
        match graph.program.slot(index).opcode.behaviour.role {
            Role::Return if is_user(index) => {
                let callers = graph.units[graph.unit(index)].callers.iter();
                callers.flat_map(|&caller| graph.next_if_run(caller)).collect()
            }
            // These may write it.
            Role::CallValue | Role::Join => SmallVec::new(),
            Role::Call | Role::Try if self.register.bank() == Bank::Result => SmallVec::new(),
            _ => graph.next_if_run(index),
        }
    }
}

fn warn(graph: &Graph<'_>, report: &mut Report<'_>, overwrite: Word, read: Word) {
    let [lost, other] = [read, overwrite].map(|word| {
        &graph.program.definitions[word.alias.expect("it was found by its alias").0 as usize]
    });
    let [first, second] = if lost.span < other.span { [lost, other] } else { [other, lost] };
    let message = format!(
        "`{}` and `{}` are both `{}`, and both values are needed",
        excerpt(&first.name),
        excerpt(&second.name),
        read.register().expect("an alias is of a register"),
    );
    let help = "give one of them another register, or declare them with `local` or `var`";
    let finding = report.finding(read.slot, message, help);
    let finding = Finding { span: second.span, expansion: None, ..finding }
        .note(format!("this overwrites `{}`", excerpt(&lost.name)), overwrite.span)
        .note("which is read here", read.span);
    report.add(read.slot, finding);
}
