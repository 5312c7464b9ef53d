//! Conditions that cannot hold or always do, and those that take a call to have set the flags.

use hashbrown::HashSet;

use super::graph::Graph;
use super::inputs::{Usage, each_input};
use super::report::{Finding, Report};
use crate::flags::{Condition, Flags};
use crate::opcode::{Expects, Role};
use crate::operand::{Operand, Place};

/// What holds of the flags on every way to a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Known {
    /// Those that the instructions before can set.
    settable: Flags,
    /// Those of them that no condition has ruled out since.
    possible: Flags,
    /// One of these is set for sure.
    one_of: Option<Flags>,
    /// Those that were set only to be tested.
    deliberate: Flags,
    /// A condition has looked at them, which may be all that they were for.
    is_spent: bool,
    /// One of the instructions that set them; `None` at a routine's start.
    setter: Option<u32>,
}

impl Known {
    fn new(settable: Flags, setter: Option<u32>) -> Self {
        let deliberate = Flags::empty();
        Self { settable, possible: settable, one_of: None, deliberate, is_spent: false, setter }
    }

    fn join(self, other: Self) -> Self {
        Self {
            settable: self.settable | other.settable,
            possible: self.possible | other.possible,
            one_of: self.one_of.zip(other.one_of).map(|(x, y)| x | y),
            deliberate: self.deliberate | other.deliberate,
            is_spent: self.is_spent && other.is_spent,
            setter: self.setter.or(other.setter),
        }
    }

    fn given(mut self, condition: Condition) -> Self {
        self.is_spent |= !condition.any_of.is_empty();
        if !condition.when_set {
            self.possible -= condition.any_of;
        }
        self
    }
}

pub(super) fn check(graph: &Graph<'_>, report: &mut Report<'_>) {
    let before = solve(graph, report);
    let mut findings = Vec::new();
    let mut sound = HashSet::new();
    let mut blamed_call = None;
    for (index, slot) in graph.reachable_slots().filter(|(_, slot)| slot.is_conditional()) {
        let Some(known) = before[index as usize] else { continue };
        // The further branches of a call have the same slip.
        if blamed_call.is_some_and(|call| is_inside(graph, index, call)) {
            continue;
        }
        let on_call = branch_on_call(graph, report, index, known);
        blamed_call = on_call.as_ref().map(|_| index - 1).or(blamed_call);
        match on_call.or_else(|| foregone(graph, report, index, known)) {
            Some(finding) => findings.push((index, finding)),
            None => sound.extend(slot.expansion.map(|_| slot.span)),
        }
    }
    // A condition in a macro is there for all its uses.
    for (index, finding) in findings.into_iter().filter(|(_, it)| !sound.contains(&it.span)) {
        report.add(index, finding);
    }
}

fn is_inside(graph: &Graph<'_>, inner: u32, outer: u32) -> bool {
    let [inner, outer] = [inner, outer].map(|index| graph.program.slot(index).span);
    inner.file == outer.file && (outer.start..outer.end).contains(&inner.start)
}

/// Whether it reads nothing but constants.
fn is_constant(graph: &Graph<'_>, index: u32) -> bool {
    let mut is_constant = true;
    each_input(graph.program.slot(index), |input| {
        is_constant &= input.register().is_none() && input.usage != Usage::Object;
    });
    is_constant
}

fn solve(graph: &Graph<'_>, report: &Report<'_>) -> Vec<Option<Known>> {
    let program = graph.program;
    let mut before = vec![None; program.slots.len()];
    let anything = Known { deliberate: Flags::all(), ..Known::new(Flags::all(), None) };
    let entries = program.routines.iter().map(|routine| routine.slot).chain([0]);
    let landings = (0..program.end()).filter(|&index| graph.is_skip_target(index));
    let mut work: Vec<_> = (entries.map(|entry| (entry, Known::new(Flags::empty(), None))))
        .chain(landings.map(|landing| (landing, anything)))
        .collect();
    while let Some((index, arriving)) = work.pop() {
        let old: &mut Option<Known> = &mut before[index as usize];
        let known = old.map_or(arriving, |old| old.join(arriving));
        if old.replace(known) == Some(known) {
            continue;
        }
        let slot = program.slot(index);
        let passed_over = known.given(slot.condition.negated());
        work.extend(graph.next_if_passed_over(index).map(|to| (to, passed_over)));
        let after = if slot.opcode.behaviour.keeps_flags {
            known.given(slot.condition)
        } else {
            set_by(graph, report, index)
        };
        work.extend(graph.next_if_run(index).into_iter().map(|to| (to, after)));
    }
    before
}

fn set_by(graph: &Graph<'_>, report: &Report<'_>, index: u32) -> Known {
    let slot = graph.program.slot(index);
    let mut settable = graph.settable_flags(slot);
    let never = ruled_out_by_constant(graph, report, index);
    settable -= never;
    Known {
        one_of: never.intersects(Flags::ORDER).then_some(Flags::ORDER - never),
        deliberate: if graph.is_test(slot) { settable } else { Flags::empty() },
        ..Known::new(settable, Some(index))
    }
}

/// What comparing a register with a constant cannot set.
fn ruled_out_by_constant(graph: &Graph<'_>, report: &Report<'_>, index: u32) -> Flags {
    let slot = graph.program.slot(index);
    let (constant, beyond) = match slot.operands[..] {
        [Operand::Value(Place::Register(_), _), Operand::Value(Place::Constant(it), _), ..] => {
            (it, Flags::LT)
        }
        [Operand::Value(Place::Constant(it), _), Operand::Value(Place::Register(_), _)] => {
            (it, Flags::GT)
        }
        _ => return Flags::empty(),
    };
    let expects = slot.form().param(0).expects;
    let is_comparison = expects != Expects::Anything
        && graph.is_described(slot)
        && graph.settable_flags(slot).contains(Flags::ORDER);
    let is_macros_argument = || {
        let span = report.operand_span(index, Place::Constant(constant));
        span.file != slot.span.file || !(slot.span.start..slot.span.end).contains(&span.start)
    };
    match (constant, expects) {
        _ if !is_comparison || is_macros_argument() => Flags::empty(),
        (0, Expects::Unsigned) if slot.operands.len() == 2 => beyond | Flags::POS | Flags::NEG,
        (0, Expects::Unsigned) => beyond,
        _ if slot.operands.len() != 2 => Flags::empty(),
        // Two values set their sign only if they are equal.
        (_, Expects::Float) => Flags::SIGN - Flags::of_float(f64::from_bits(constant)),
        _ => Flags::SIGN - Flags::of_int(constant),
    }
}

/// The condition as its author wrote it, and its name. A branch is a jump on the opposite.
fn as_written<'a>(report: &Report<'a>, index: u32) -> Option<(Condition, &'a str)> {
    let head = report.head(index);
    let name = head.strip_suffix('?').or_else(|| Some(head.rsplit_once('.')?.1))?;
    Some((Condition::from_name(name)?, name))
}

fn foregone(graph: &Graph<'_>, report: &Report<'_>, index: u32, known: Known) -> Option<Finding> {
    let is_of_constants = |setter| {
        let slot = graph.program.slot(setter);
        let has_no_result = !slot.operands.iter().any(|it| matches!(it, Operand::Discard));
        has_no_result && graph.is_test(slot) && is_constant(graph, setter)
    };
    if known.setter.is_some_and(is_of_constants) {
        return None;
    }
    let tested = graph.program.slot(index).condition.any_of;
    let written = as_written(report, index).filter(|(written, _)| written.any_of == tested);
    let is_never_set = !known.settable.intersects(tested);
    let is_always_set = known.one_of.is_some_and(|one_of| tested.contains(one_of));
    if !is_never_set && !is_always_set {
        // To end a list of branches with the only one that is left, as `ne` after `eq`, is fine.
        let (_, name) = written.filter(|(written, _)| written.when_set)?;
        let message = format!("`{name}` cannot hold here: an earlier condition has ruled it out");
        let help = "branches are tested in order, and only the first that holds runs";
        return (!known.possible.intersects(tested)).then(|| report.finding(index, message, help));
    }
    let verdict = match written {
        Some((it, name)) if it.when_set == is_always_set => format!("`{name}` always holds here"),
        Some((_, name)) => format!("`{name}` cannot hold here"),
        None => "this condition always has the same outcome".into(),
    };
    let Some(setter) = known.setter else {
        let help = "test something first, as with `cmp`; a routine does not get its caller's flags";
        return Some(report.finding(index, format!("{verdict}: nothing has set a flag"), help));
    };
    let (reason, help) = explain(graph, report, setter, tested);
    let finding = report.finding(index, format!("{verdict}: {reason}"), help);
    Some(if is_inside(graph, index, setter) {
        finding
    } else {
        finding.note("the flags are set here", report.span(setter))
    })
}

/// Why an instruction leaves no doubt about these flags, and what to do about it.
fn explain(graph: &Graph<'_>, report: &Report<'_>, setter: u32, tested: Flags) -> (String, String) {
    let name = report.mnemonic(setter);
    let settable = graph.settable_flags(graph.program.slot(setter));
    let ruled_out = ruled_out_by_constant(graph, report, setter);
    if ruled_out.intersects(Flags::ORDER) && Flags::ORDER.contains(tested) {
        let help = format!("for numbers that can be negative, use `i{name}`");
        return (format!("`{name}` is unsigned, and nothing is below 0"), help);
    }
    if ruled_out.contains(tested) {
        let help = "a comparison is tested with `eq`, `ne`, `lt`, `le`, `gt` or `ge`".into();
        let both = if tested == Flags::Z { "0" } else { "equal, and of that sign" };
        return (format!("`{name}` sets `{tested}` only if both values are {both}"), help);
    }
    let untested = tested.to_string().replace(' ', "` or `");
    let advice = if Flags::ORDER.contains(tested) && settable.contains(Flags::SIGN) {
        "test its result with `z`, `pos` or `neg`, or put a `cmp` right before the condition"
    } else {
        "put the condition right after the instruction that it is meant to test"
    };
    let help = if settable.is_empty() {
        format!("`{name}` clears all flags: {advice}")
    } else {
        format!("`{name}` clears all flags, and can set only `{settable}`: {advice}")
    };
    (format!("`{name}` never sets `{untested}`"), help)
}

fn branch_on_call(
    graph: &Graph<'_>,
    report: &Report<'_>,
    index: u32,
    known: Known,
) -> Option<Finding> {
    let program = graph.program;
    let call = index.checked_sub(1).filter(|&call| graph.is_reachable(call))?;
    let is_call = matches!(program.slot(call).opcode.behaviour.role, Role::Call | Role::CallValue);
    if !is_call || program.slot(call).is_conditional() {
        return None;
    }
    let tested = program.slot(index).condition.any_of;
    let is_branch = is_inside(graph, index, call);
    let has_answer = graph.called_unit(call).is_none_or(|callee| {
        let callee = &graph.units[callee];
        callee.results > 0 || callee.returns.iter().any(|&it| graph.is_test(program.slot(it - 1)))
    });
    let is_copy = |setter| program.slot(setter).opcode.behaviour.role == Role::Copy;
    let is_deliberate = match known.setter {
        _ if !known.settable.intersects(tested) => false,
        _ if is_branch && has_answer => known.deliberate.intersects(tested) && !known.is_spent,
        _ if known.deliberate.intersects(tested) => true,
        // A count may be tested after a call that has nothing to say, but a copy is no test.
        Some(setter) if is_copy(setter) => !is_branch && !is_constant(graph, setter),
        _ => true,
    };
    if is_deliberate {
        return None;
    }
    let message = "this tests the flags from before the call, which leaves them as they were";
    let help = "have the routine return a value, and test that: (tst res0 (z? …))";
    Some(report.finding(index, message.into(), help))
}
