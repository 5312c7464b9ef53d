//! Breakpoints and watches.

use std::collections::BTreeMap;

use crsn::{Bank, Coroutine, Frame, Machine, Meaning, Program, Register, Symbol};
use crsn_tools::notation;
use crsn_tools::scope::{Operand, Scope};

use super::command::{Condition, Relation};
use super::places::Place;

/// They share one run of numbers.
#[derive(Default)]
pub(super) struct Stops<'a> {
    breakpoints: BTreeMap<usize, Breakpoint>,
    watches: BTreeMap<usize, Watch<'a>>,
    last_number: usize,
}

struct Breakpoint {
    description: String,
    /// A name may mean something else at each slot.
    slots: BTreeMap<usize, Option<Comparison>>,
}

struct Comparison {
    left: Operand,
    relation: Relation,
    right: Operand,
}

impl Comparison {
    fn new(scope: Scope<'_>, condition: &Condition) -> Result<Self, String> {
        let left = scope.resolve(&condition.left)?;
        let right = scope.resolve(&condition.right)?;
        Ok(Self { left, relation: condition.relation, right })
    }

    /// Values compare as they print: as floats if one looks like that, and else as signed integers.
    fn holds(&self, frame: Frame<'_>) -> bool {
        let left = self.left.value(frame);
        let right = self.right.value(frame);
        let as_float =
            |word: u64| notation::likely_float(word).unwrap_or(word.cast_signed() as f64);
        let ordering = if notation::likely_float(left).or(notation::likely_float(right)).is_some() {
            as_float(left).total_cmp(&as_float(right))
        } else {
            left.cast_signed().cmp(&right.cast_signed())
        };
        (self.relation.holds)(ordering)
    }
}

struct Watch<'a> {
    name: String,
    /// If it is an alias: all its definitions, by which it finds a frame whenever it has none.
    aliases: Vec<Symbol<'a>>,
    target: Option<Target>,
}

struct Target {
    register: Register,
    coroutine: Coroutine,
    depth: usize,
    value: u64,
}

impl Target {
    fn new(machine: &Machine, frame: Frame<'_>, register: Register) -> Self {
        Self {
            register,
            coroutine: machine.coroutine(),
            depth: frame.depth(),
            value: frame.register(register),
        }
    }

    fn is_global(&self) -> bool {
        self.register.bank() == Bank::Global
    }

    fn has_ended(&self, machine: &Machine, top: Frame<'_>) -> bool {
        let is_current = self.coroutine == machine.coroutine();
        !self.is_global()
            && if is_current {
                top.depth() < self.depth
            } else {
                !machine.has_frames(self.coroutine)
            }
    }

    /// A frame's registers change only while it is the innermost.
    fn can_change(&self, machine: &Machine, top: Frame<'_>) -> bool {
        self.is_global() || self.coroutine == machine.coroutine() && self.depth == top.depth()
    }
}

impl Watch<'_> {
    /// The old and the new value, if it has changed since the last look.
    fn look(&mut self, machine: &Machine, top: Frame<'_>) -> Option<(u64, u64)> {
        self.target.take_if(|target| target.has_ended(machine, top));
        let Some(target) = &mut self.target else {
            let holding = self.aliases.iter().rfind(|alias| alias.holds_at(top.slot()));
            if let Some(Meaning::Alias(register)) = holding.map(|alias| alias.meaning()) {
                self.target = Some(Target::new(machine, top, register));
            }
            return None;
        };
        let new = target.can_change(machine, top).then(|| top.register(target.register))?;
        Some((std::mem::replace(&mut target.value, new), new)).filter(|&(old, new)| old != new)
    }

    fn is_over(&self) -> bool {
        self.target.is_none() && self.aliases.is_empty()
    }
}

/// What the watches have seen in one step.
#[derive(Default)]
pub(super) struct WatchReports {
    pub changes: Vec<String>,
    /// These do not stop the program.
    pub endings: Vec<String>,
}

impl<'a> Stops<'a> {
    pub fn add_breakpoint(
        &mut self,
        program: &Program,
        place: &Place,
        condition: Option<&Condition>,
    ) -> Result<String, String> {
        let comparison =
            |slot| condition.map(|condition| Comparison::new(Scope::new(program, slot), condition));
        let slots = place.slots.iter().map(|&slot| Ok((slot, comparison(slot).transpose()?)));
        let slots = slots.collect::<Result<BTreeMap<_, _>, String>>()?;

        let mut description = format!("at {}", notation::file_and_line(&place.location));
        description.extend((slots.len() > 1).then(|| format!(" ({} places)", slots.len())));
        description.extend(
            condition.map(|it| format!(" if {} {} {}", it.left, it.relation.sign, it.right)),
        );
        self.last_number += 1;
        let reply = format!("Breakpoint {} {description}", self.last_number);
        self.breakpoints.insert(self.last_number, Breakpoint { description, slots });
        Ok(reply)
    }

    /// `scope` is that of the frame at `level`.
    pub fn add_watch(
        &mut self,
        machine: &Machine,
        scope: Scope<'a>,
        level: usize,
        name: &str,
    ) -> Result<String, String> {
        let aliases: Vec<_> = scope
            .definitions(name)
            .filter(|it| matches!(it.meaning(), Meaning::Alias(_)))
            .collect();
        let target = match scope.resolve(name) {
            Ok(Operand::Register(register)) => {
                machine.frames().nth(level).map(|frame| Target::new(machine, frame, register))
            }
            _ if !aliases.is_empty() => None,
            Ok(Operand::Constant(_)) => {
                return Err(format!("`{name}` is a constant; watch a register or an alias"));
            }
            Err(unknown) => return Err(unknown),
        };
        let state = match &target {
            Some(target) => format!("now {}", notation::word(target.value)),
            None => "from where it is defined".into(),
        };
        self.last_number += 1;
        self.watches.insert(self.last_number, Watch { name: name.into(), aliases, target });
        Ok(format!("Watch {} on {name}, {state}", self.last_number))
    }

    pub fn delete(&mut self, number: Option<usize>) -> Result<String, String> {
        let Some(number) = number else {
            *self = Self { last_number: self.last_number, ..Self::default() };
            return Ok("Deleted all breakpoints and watches".into());
        };
        let kind = self
            .breakpoints
            .remove(&number)
            .map(|_| "breakpoint")
            .or(self.watches.remove(&number).map(|_| "watch"));
        let kind = kind.ok_or_else(|| {
            format!("there is no breakpoint or watch {number}; `info` lists them")
        })?;
        Ok(format!("Deleted {kind} {number}"))
    }

    pub fn list(&self) -> String {
        let breakpoints = self
            .breakpoints
            .iter()
            .map(|(number, it)| format!("Breakpoint {number} {}", it.description));
        let watches =
            self.watches.iter().map(|(number, watch)| format!("Watch {number} on {}", watch.name));
        let lines: Vec<_> = breakpoints.chain(watches).collect();
        if lines.is_empty() { "No breakpoints or watches".into() } else { lines.join("\n") }
    }

    /// The slots that have a breakpoint.
    pub fn slots(&self) -> impl Iterator<Item = usize> {
        self.breakpoints.values().flat_map(|breakpoint| breakpoint.slots.keys().copied())
    }

    /// The number of a breakpoint that stops this frame where it is.
    pub fn breakpoint_at(&self, frame: Frame<'_>) -> Option<usize> {
        let stops = |breakpoint: &Breakpoint| {
            let condition = breakpoint.slots.get(&frame.slot());
            condition.is_some_and(|condition| {
                condition.as_ref().is_none_or(|comparison| comparison.holds(frame))
            })
        };
        self.breakpoints.iter().find(|(_, breakpoint)| stops(breakpoint)).map(|(&number, _)| number)
    }

    /// Brings the watches up to date. It must be called after every step, in either direction.
    pub fn watch_reports(&mut self, machine: &Machine) -> WatchReports {
        let mut reports = WatchReports::default();
        let Some(top) = machine.frames().next().filter(|_| !self.watches.is_empty()) else {
            return reports;
        };
        self.watches.retain(|number, watch| {
            if let Some((old, new)) = watch.look(machine, top) {
                let old = notation::word(old);
                let new = notation::word(new);
                reports
                    .changes
                    .push(format!("Watch {number}: {} changed from {old} to {new}", watch.name));
            }
            if watch.is_over() {
                reports
                    .endings
                    .push(format!("Watch {number} on {} has ended with its frame", watch.name));
            }
            !watch.is_over()
        });
        reports
    }
}
