//! Values that are used as what they are not: an integer as a float, a number as a handle, a
//! deleted object as a live one, a result that was never returned.

use hashbrown::HashMap;

use super::graph::UnitId;
use super::inputs::{Input, Usage, each_input, is_update};
use super::report::{Finding, Report};
use super::solver::{Solver, State};
use super::sorts::{Sorts, Standing, Value};
use crate::flags::Flags;
use crate::opcode::{Flow, Role};
use crate::operand::Place;
use crate::register::{Bank, Register};

/// One of a unit's arguments.
type Parameter = (UnitId, usize);

/// An instruction's use of a value.
#[derive(Clone, Copy)]
struct Use {
    slot: u32,
    input: Input,
}

/// What a routine takes an argument for.
#[derive(Clone, Copy, Default)]
struct Demand {
    /// A use that every call comes to.
    certain: Option<Use>,
    /// One under a condition.
    possible: Option<Use>,
    /// Whether it has other uses, which may be those for another sort of value.
    is_varied: bool,
}

impl Demand {
    fn add(&mut self, used: Use, is_certain: bool) {
        if matches!(used.input.usage, Usage::Any | Usage::PrintedAsBits) {
            self.is_varied = true;
        } else if is_certain {
            self.certain.get_or_insert(used);
        } else {
            let first = self.possible.get_or_insert(used);
            self.is_varied |= wanted(first.input.usage) != wanted(used.input.usage);
        }
    }

    fn telling_use(self) -> Option<Use> {
        self.certain.or(self.possible.filter(|_| !self.is_varied))
    }
}

fn wanted(usage: Usage) -> Sorts {
    match usage {
        Usage::Integer | Usage::PrintedAsInteger => Sorts::INTEGER,
        Usage::Float | Usage::PrintedAsFloat => Sorts::FLOAT,
        Usage::Object => Sorts::HANDLE,
        Usage::Any | Usage::PrintedAsBits => Sorts::all(),
    }
}

/// What a value surely is, if that does not suit its use.
fn misfit(sorts: Sorts, usage: Usage) -> Option<Sorts> {
    let wrong: &[Sorts] = match usage {
        Usage::Integer => &[Sorts::FLOAT],
        Usage::Float => &[Sorts::INTEGER],
        Usage::PrintedAsInteger => &[Sorts::FLOAT, Sorts::OBJECT],
        Usage::PrintedAsFloat => &[Sorts::INTEGER, Sorts::OBJECT],
        Usage::Object => &[Sorts::DELETED, Sorts::INTEGER, Sorts::FLOAT],
        Usage::Any | Usage::PrintedAsBits => &[],
    };
    wrong.iter().copied().find(|&wrong| sorts.is_surely(wrong))
}

struct Checker<'a, 'r> {
    solver: Solver<'a>,
    report: &'r mut Report<'a>,
    demands: HashMap<Parameter, Demand>,
    /// The arguments of calls.
    passed: Vec<(Use, Value, Parameter)>,
    /// For each unit, the slot of its first condition or jump.
    certain_until: Vec<u32>,
}

pub(super) fn check<'a>(solver: Solver<'a>, report: &mut Report<'a>) {
    let graph = solver.graph;
    let is_fork = |&index: &u32| {
        let slot = graph.program.slot(index);
        slot.is_conditional() || !matches!(slot.opcode.behaviour.flow, Flow::Next | Flow::Leave)
    };
    let first_fork = |slots: &[u32]| slots.iter().copied().find(is_fork).unwrap_or(u32::MAX);
    let certain_until = graph.units.iter().map(|unit| first_fork(&unit.slots)).collect();
    let mut checker =
        Checker { solver, report, demands: HashMap::new(), passed: Vec::new(), certain_until };
    (0..checker.solver.blocks.len()).for_each(|id| checker.block(id));
    checker.pass_demands_to_callers();
    checker.arguments();
}

impl Checker<'_, '_> {
    fn block(&mut self, id: usize) {
        let graph = self.solver.graph;
        let slots = self.solver.blocks[id].slots.clone();
        let Some(mut state) = self.solver.blocks[id].state.clone() else { return };
        let last = slots.end - 1;
        for index in slots {
            each_input(graph.program.slot(index), |input| {
                let value = self.solver.read(index, &state, input.place);
                self.input(Use { slot: index, input }, value);
            });
            if !self.solver.step(index, &mut state) {
                return;
            }
        }
        // Where ways meet, one may hide what is wrong with another. But a way forward from a
        // condition may be one that is never taken.
        let next = graph.next_if_run(last);
        let is_only_way = next.len() == 1 && !graph.program.slot(last).is_conditional();
        let is_fed_by_caller = graph.program.slot(last).opcode.behaviour.role == Role::Call;
        for to in next.into_iter().filter(|&to| is_only_way && !is_fed_by_caller || to <= last) {
            self.one_way_into(to, state.clone(), id);
        }
    }

    /// Checks a block for the values that block `from` has made.
    fn one_way_into(&mut self, to: u32, mut state: State, from: usize) {
        let graph = self.solver.graph;
        let block = self.solver.block_at(to);
        if block.state.as_ref() == Some(&state)
            || graph.is_skip_target(to)
            || !graph.program.links.clearings_at(to).is_empty()
        {
            return;
        }
        let source = self.solver.blocks[from].slots.clone();
        let is_plain = |&index: &u32| {
            let slot = graph.program.slot(index);
            let role = slot.opcode.behaviour.role;
            !slot.is_conditional() && !matches!(role, Role::Call | Role::Try | Role::Return)
        };
        for index in block.slots.clone().take_while(is_plain) {
            each_input(graph.program.slot(index), |input| {
                let value = self.solver.read(index, &state, input.place);
                // A comparison may be what tells the ways apart.
                let is_test = graph.is_test(graph.program.slot(index));
                if value.origin.is_some_and(|origin| source.contains(&origin))
                    && (!is_test || input.usage == Usage::Object)
                {
                    self.sort(Use { slot: index, input }, value);
                }
            });
            self.solver.step(index, &mut state);
        }
    }

    fn input(&mut self, used: Use, value: Value) {
        let graph = self.solver.graph;
        let slot = graph.program.slot(used.slot);
        let unit = graph.unit(used.slot);
        if value.standing == Standing::MISSING {
            return self.missing_result(used);
        }
        if let Some(parameter) = graph.called_unit(used.slot).zip(used.input.argument_in(slot)) {
            return self.passed.push((used, value, parameter));
        }
        let argument = value.argument.filter(|_| !value.sorts.contains(Sorts::DELETED));
        let Some(number) = argument else { return self.sort(used, value) };
        let is_moved = slot.opcode.behaviour.role == Role::Copy && slot.written().next().is_some();
        if !is_moved || used.input.usage != Usage::Any {
            let usage = if self.takes_any_bits(used) { Usage::Any } else { used.input.usage };
            let used = Use { input: Input { usage, ..used.input }, ..used };
            let is_certain = used.slot < self.certain_until[unit];
            self.demands.entry((unit, number.into())).or_default().add(used, is_certain);
        }
    }

    fn sort(&mut self, used: Use, mut value: Value) {
        // A wrong update of a variable would hide itself, by giving it both sorts.
        let slot = self.solver.graph.program.slot(used.slot);
        let updated = used.input.register().filter(|&it| it.is_declared() && is_update(slot, it));
        if let Some(&assigned) = updated.and_then(|it| self.solver.assigned.get(&it))
            && value.sorts.contains(Sorts::INTEGER | Sorts::FLOAT)
        {
            value = Value::new(assigned, None);
        }
        let is_unset = used.input.usage == Usage::Object && value.sorts == Sorts::ZERO;
        let wrong = misfit(value.sorts, used.input.usage).or(is_unset.then_some(Sorts::ZERO));
        // A register that nothing writes has had its warning.
        let is_known = is_unset && value.origin.is_none() && self.is_unwritten(used);
        if let Some(wrong) = wrong.filter(|_| !is_known && !self.takes_any_bits(used)) {
            let finding = self.with_origin(self.finding(used, wrong), used, value, wrong);
            self.report.add(used.slot, finding);
        }
    }

    fn is_unwritten(&self, used: Use) -> bool {
        let unit = &self.solver.graph.units[self.solver.graph.unit(used.slot)];
        used.input.register().is_some_and(|register| {
            register.bank() == Bank::General && !unit.writes.contains_key(&register)
        })
    }

    /// Whether it is a comparison that works on floats too: for equality alone, with 0, or with
    /// a pattern of bits.
    fn takes_any_bits(&self, used: Use) -> bool {
        let graph = self.solver.graph;
        let slot = graph.program.slot(used.slot);
        if used.input.usage != Usage::Integer
            || used.input.position.is_none()
            || !graph.settable_flags(slot).contains(Flags::ORDER)
        {
            return false;
        }
        let mut constants = Sorts::empty();
        each_input(slot, |input| {
            if input.register().is_none() {
                constants |= self.solver.constant(input.place);
            }
        });
        let tests = |index: u32, flags: Flags| {
            let slot = graph.program.slots.get(index as usize);
            slot.is_some_and(|slot| slot.condition.any_of.intersects(flags))
        };
        let unequal = Flags::LT | Flags::GT;
        let is_for_equality = tests(used.slot + 1, Flags::EQ)
            && !tests(used.slot + 1, unequal)
            && !graph.next(used.slot + 1).iter().any(|&index| tests(index, unequal));
        !constants.contains(Sorts::INTEGER) && (is_for_equality || !constants.is_empty())
    }

    fn finding(&self, used: Use, wrong: Sorts) -> Finding {
        let name = self.report.name(used.slot, used.input.place);
        let mnemonic = self.report.mnemonic(used.slot);
        let is = describe(wrong);
        let (message, help) = match (used.input.usage, wrong) {
            (_, Sorts::DELETED) => (
                format!("`{name}` is used after its object was deleted"),
                "delete an object only after its last use".into(),
            ),
            (Usage::Object, _) => (
                format!("`{name}` is {is}, but is used as a handle"),
                format!(
                    "`@` needs an object, such as one from `mkbf`; for the number, write `{name}`"
                ),
            ),
            (_, Sorts::OBJECT) => (
                format!("`{name}` is a handle, but is printed as a number"),
                format!("for a buffer's text, write (str @{name}); for its next item, `@{name}`"),
            ),
            (Usage::PrintedAsInteger, _) => (
                format!("`{name}` is a float, but is printed as an integer"),
                format!("write (float {name}), or convert it with `fti`"),
            ),
            (Usage::PrintedAsFloat, _) => (
                format!("`{name}` is an integer, but is printed as a float"),
                format!("write `{name}` alone, or convert it with `itf`"),
            ),
            (Usage::Float, _) => (
                format!("`{name}` is an integer, but `{mnemonic}` takes a float"),
                "convert it with `itf`, or write it with a period, as in 2.0".into(),
            ),
            _ => {
                let twin = format!("f{}", mnemonic.strip_prefix('i').unwrap_or(&mnemonic));
                let has_twin = self.solver.graph.program.registry.opcode(&twin).is_some();
                let other = if has_twin { format!("use `{twin}`, or ") } else { String::new() };
                (
                    format!("`{name}` is a float, but `{mnemonic}` takes an integer"),
                    format!("{other}convert it with `fti`"),
                )
            }
        };
        let span = self.report.operand_span(used.slot, used.input.place);
        Finding { span, ..self.report.finding(used.slot, message, help) }
    }

    fn with_origin(&self, finding: Finding, used: Use, value: Value, wrong: Sorts) -> Finding {
        let Some(origin) = value.origin.filter(|&it| it != used.slot) else { return finding };
        let note = match wrong {
            Sorts::DELETED => "it is deleted here".into(),
            _ => format!("{} comes from here", describe(wrong)),
        };
        finding.note(note, self.report.span(origin))
    }

    fn missing_result(&mut self, used: Use) {
        const NEAR: u32 = 64;
        let graph = self.solver.graph;
        let name = self.report.name(used.slot, used.input.place);
        let earlier = (used.slot.saturating_sub(NEAR)..used.slot).rev();
        let call = earlier.filter(|&it| graph.is_reachable(it)).find_map(|it| {
            let routine = graph.callee(it)?;
            Some((it, routine, graph.units[graph.unit(routine.slot)].results))
        });
        let wanted = used.input.register().map_or(0, Register::index);
        let help = "(ret a b) gives the caller `res0` and `res1`, and leaves the other results";
        let span = self.report.operand_span(used.slot, used.input.place);
        let finding = match call.filter(|&(.., results)| results <= wanted) {
            Some((call, routine, _)) => {
                let message = format!("`{name}` is read, but `{routine}` never returns it");
                let finding = self.report.finding(used.slot, message, help);
                finding.note("it is called here", self.report.span(call))
            }
            None => {
                let message = format!("`{name}` is read, but the latest call never returns it");
                self.report.finding(used.slot, message, help)
            }
        };
        self.report.add(used.slot, Finding { span, ..finding });
    }

    /// A routine that passes its own argument on takes it for what the other does.
    fn pass_demands_to_callers(&mut self) {
        const DEEPEST: usize = 4;
        let own = self.demands.clone();
        for _ in 0..DEEPEST {
            let mut demands = own.clone();
            for &(used, value, parameter) in &self.passed {
                let Some(number) = value.argument else { continue };
                let unit = self.solver.graph.unit(used.slot);
                let inner = self.demands.get(&parameter).and_then(|demand| demand.telling_use());
                let is_certain = used.slot < self.certain_until[unit];
                let demand = demands.entry((unit, number.into())).or_default();
                demand.add(inner.unwrap_or(used), is_certain);
            }
            self.demands = demands;
        }
    }

    fn arguments(&mut self) {
        let graph = self.solver.graph;
        for (call, value, parameter) in std::mem::take(&mut self.passed) {
            let demand = self.demands.get(&parameter).and_then(|demand| demand.telling_use());
            let Some(inner) = demand.filter(|_| graph.units[parameter.0].entries == 1) else {
                continue;
            };
            let Some(wrong) = misfit(value.sorts, inner.input.usage) else { continue };
            // One that is passed on is for the outermost call to answer for.
            if value.argument.is_some() && wrong != Sorts::DELETED {
                continue;
            }
            let span = self.report.operand_span(call.slot, call.input.place);
            let inner_finding = self.finding(inner, wrong);
            if self.is_always(inner, wrong) && !self.report.is_in_library(inner_finding.span) {
                let note = format!("{} is passed here", describe(wrong));
                if graph.units[graph.unit(call.slot)].is_used {
                    self.report.add(inner.slot, inner_finding.note(note, span));
                }
                continue;
            }
            let routine = graph.callee(call.slot).expect("it is a call");
            let name = self.report.name(call.slot, call.input.place);
            let needed = describe(wanted(inner.input.usage));
            let message =
                format!("`{name}` is {}, but `{routine}` takes {needed}", describe(wrong));
            let help = match (wrong, wanted(inner.input.usage)) {
                (Sorts::DELETED, _) => "delete an object only after its last use",
                (_, Sorts::HANDLE) => "pass an object, such as one from `mkbf`, or a string",
                (Sorts::OBJECT, _) => "pass one of its items, as `bfrd` gives them",
                (Sorts::FLOAT, _) => "convert it with `fti`",
                _ => "convert it with `itf`, or write it with a period, as in 2.0",
            };
            let finding = Finding { span, ..self.report.finding(call.slot, message, help) }
                .note(format!("it is used as {needed} here"), inner_finding.span);
            self.report.add(call.slot, self.with_origin(finding, call, value, wrong));
        }
    }

    /// Whether all calls agree on an argument, so that the routine is as likely to be wrong.
    fn is_always(&self, used: Use, sorts: Sorts) -> bool {
        let is_so = |state: &State| {
            let is_register = matches!(used.input.place, Place::Register(_));
            is_register
                && self.solver.read(used.slot, state, used.input.place).sorts.is_surely(sorts)
        };
        self.solver.block_at(used.slot).state.as_ref().is_some_and(is_so)
    }
}

fn describe(sorts: Sorts) -> &'static str {
    match sorts {
        Sorts::ZERO => "0",
        Sorts::INTEGER => "an integer",
        Sorts::FLOAT => "a float",
        Sorts::DELETED => "the handle of a deleted object",
        _ => "a handle",
    }
}
