//! From a stream of cycles to counts, by following each coroutine's calls.

use std::collections::{HashMap, HashSet};

use crsn::{Coroutine, Cycle, Meaning, Program};
use crsn_tools::notation;

use super::call_tree::{CallTree, NodeId, RoutineId};

#[derive(Default)]
pub(super) struct Routine {
    pub name: String,
    pub calls: u64,
    /// The cycles of its own frames.
    pub own: u64,
    /// With those of all that it calls. A recursion counts once.
    pub total: u64,
}

pub(super) struct Profile {
    pub by_slot: Vec<u64>,
    pub routines: Vec<Routine>,
    pub tree: CallTree,
}

struct Call {
    routine: RoutineId,
    node: NodeId,
    /// Its stack's cycles when it began, unless its routine was already under way.
    outermost_since: Option<u64>,
}

/// The calls of one coroutine.
#[derive(Default)]
struct Stack {
    calls: Vec<Call>,
    under_way: HashSet<RoutineId>,
    cycles: u64,
    /// How many of those have been put down to a call.
    booked: u64,
}

impl Stack {
    fn book(&mut self, profile: &mut Profile) {
        let cycles = self.cycles - std::mem::replace(&mut self.booked, self.cycles);
        if let Some(call) = self.calls.last() {
            profile.routines[call.routine.0].own += cycles;
            profile.tree.add(call.node, cycles);
        }
    }

    fn enter(&mut self, routine: RoutineId, profile: &mut Profile) {
        self.book(profile);
        profile.routines[routine.0].calls += 1;
        let call = match self.calls.last() {
            // A routine that calls itself stays one bar of the graph.
            Some(caller) if caller.routine == routine => Call { outermost_since: None, ..*caller },
            caller => Call {
                routine,
                node: profile.tree.child(caller.map_or(NodeId::TOP, |caller| caller.node), routine),
                outermost_since: self.under_way.insert(routine).then_some(self.cycles),
            },
        };
        self.calls.push(call);
    }

    /// Ends all but so many calls.
    fn leave(&mut self, kept: usize, profile: &mut Profile) {
        self.book(profile);
        for call in self.calls.drain(kept..) {
            if let Some(since) = call.outermost_since {
                profile.routines[call.routine.0].total += self.cycles - since;
                self.under_way.remove(&call.routine);
            }
        }
    }
}

pub(super) struct Counter {
    profile: Profile,
    /// For each slot, the routine that starts there.
    starts: Vec<RoutineId>,
    coroutine: Coroutine,
    stack: Stack,
    parked: HashMap<Coroutine, Stack>,
    /// How many were parked after the last look for those that have ended.
    last_parked: usize,
}

impl Counter {
    pub fn new(program: &Program) -> Self {
        let slots = program.instructions().len();
        let mut routines = vec![Routine { name: "<root>".into(), ..Routine::default() }];
        let mut starts = vec![RoutineId::default(); slots];
        for symbol in program.symbols() {
            if let Meaning::Routine { slot, arity, .. } = symbol.meaning() {
                starts[slot] = RoutineId(routines.len());
                let arity = arity.map(|arity| format!("/{arity}")).unwrap_or_default();
                routines.push(Routine {
                    name: format!("{}{arity}", notation::clipped(symbol.name())),
                    ..Routine::default()
                });
            }
        }
        let mut profile = Profile { by_slot: vec![0; slots], routines, tree: CallTree::new() };
        let mut stack = Stack::default();
        stack.enter(RoutineId::default(), &mut profile);
        Self {
            profile,
            starts,
            coroutine: Coroutine::ROOT,
            stack,
            parked: HashMap::new(),
            last_parked: 0,
        }
    }

    #[inline]
    pub fn count(&mut self, cycle: Cycle) {
        if cycle.coroutine != self.coroutine || cycle.depth + 1 != self.stack.calls.len() {
            self.follow(cycle);
        }
        self.stack.cycles += 1;
        self.profile.by_slot[cycle.slot] += 1;
    }

    fn follow(&mut self, cycle: Cycle) {
        if cycle.coroutine != self.coroutine {
            let next = self.parked.remove(&cycle.coroutine).unwrap_or_default();
            let previous = std::mem::replace(&mut self.coroutine, cycle.coroutine);
            self.parked.insert(previous, std::mem::replace(&mut self.stack, next));
        }
        if cycle.depth < self.stack.calls.len() {
            self.stack.leave(cycle.depth + 1, &mut self.profile);
        } else {
            self.stack.enter(self.starts[cycle.slot], &mut self.profile);
        }
    }

    /// Drops the stacks of the coroutines that have ended, if there may be many.
    pub fn retire_coroutines(&mut self, goes_on: impl Fn(Coroutine) -> bool) {
        const TOO_FEW: usize = 1000;
        if self.parked.len() > TOO_FEW.max(2 * self.last_parked) {
            let ended = self.parked.extract_if(|&coroutine, _| !goes_on(coroutine));
            ended.for_each(|(_, mut stack)| stack.leave(0, &mut self.profile));
            self.last_parked = self.parked.len();
        }
    }

    pub fn finish(mut self) -> Profile {
        self.parked
            .into_values()
            .chain([self.stack])
            .for_each(|mut stack| stack.leave(0, &mut self.profile));
        self.profile
    }
}
