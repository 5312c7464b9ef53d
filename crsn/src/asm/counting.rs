//! `for`.

use super::assembly::Assembly;
use super::forward::Value;
use super::node::{Node, Parts, slot};
use super::problem::{Parsed, Problem};
use crate::builtin::{FOR_NEXT, FOR_START, FOR_VALUE, stays_in_range};
use crate::diagnostic::excerpt;
use crate::opcode::INT;
use crate::operand::{Operand, Place};
use crate::program::DefinitionId;
use crate::register::{Bank, Register};

fn value_of(register: Register) -> Operand {
    Operand::Value(Place::Register(register), 0)
}

impl Assembly<'_> {
    pub(super) fn for_loop(&mut self, parts: &Parts<'_>) -> Parsed<()> {
        const USAGE: &str = "a `for` is written (for (NAME from to [STEP]) form…)";
        let form = parts.node;
        let (range, body) =
            parts.operands.split_first().ok_or_else(|| Problem::new(form.span(), USAGE))?;
        let range = form.child(range);
        let Some([name, from, to, step @ ..]) = range.sexp.list().filter(|it| it.len() <= 4) else {
            return Err(Problem::new(range.span(), USAGE));
        };
        // The body is assembled whatever is wrong here, for the sake of what it defines.
        let [from, to] = [from, to].map(|bound| {
            let parsed = self.operand(range.child(bound), INT, 0, 0);
            self.check(parsed).unwrap_or(Operand::Value(Place::Constant(0), 0))
        });
        let fits = self.check_size(form, [&from, &to]);
        self.check(fits);
        let step = step.first().map_or(Ok(1), |step| self.step(range.child(step)));
        let step = self.check(step).unwrap_or(1);

        let first_slot = self.here();
        let [counter, limit, own] = [(); 3].map(|()| self.borrow_local(first_slot));
        let name = range.child(name);
        let named = self.loop_variable(name, own);
        let (variable, definition) = self.check(named).unwrap_or((own, None));
        let is_fixed = matches!(to, Operand::Value(Place::Constant(_), _));
        let [kept_limit, read_limit] = if is_fixed && stays_in_range(&to, step) {
            [Operand::Discard, to.clone()]
        } else {
            [value_of(limit), value_of(limit)]
        };
        let step = Operand::Value(Place::Constant(step.cast_unsigned()), 0);
        let [head, next, end] = [(); 3].map(|()| self.new_label());

        let start = [value_of(counter), kept_limit, from, to, step.clone(), Operand::Label(end)];
        self.emit(slot(&FOR_START, form, start));
        self.bind(head);
        self.emit(slot(&FOR_VALUE, form, [value_of(variable), value_of(counter)]));
        let labels_before = self.linker.by_segment.len();
        self.structure.loops.push((next, end));
        self.structure.counting_depth += 1;
        self.structure.counting_names.extend(definition);
        self.forms(body, form.scope);
        self.structure.counting_names.pop_if(|last| Some(*last) == definition);
        self.structure.counting_depth -= 1;
        self.structure.loops.pop();

        // Where nothing else can write NAME between two rounds, it does the counting itself. Code
        // outside the loop could if it jumped back in, at a label.
        let is_written = self.structure.last_writes.get(&variable) > Some(&(first_slot + 1));
        let is_shut = variable == own || self.linker.by_segment.len() == labels_before;
        let is_private = matches!(variable.bank(), Bank::General | Bank::Argument);
        let counts_itself = is_private && is_shut && !is_written && !self.stopped;
        if counts_itself {
            let slots = &mut self.program.slots[first_slot as usize..];
            for (slot, position) in slots.iter_mut().zip([0, 1]) {
                std::sync::Arc::make_mut(&mut slot.operands)[position] = value_of(variable);
            }
        }
        self.bind(next);
        let counting = value_of(if counts_itself { variable } else { counter });
        self.emit(slot(&FOR_NEXT, form, [counting, read_limit, step, Operand::Label(head)]));
        self.bind(end);

        definition.into_iter().for_each(|id| self.end_local_name(name, id));
        [counter, limit, own].into_iter().for_each(|local| self.give_back_local(local));
        Ok(())
    }

    fn step(&mut self, node: Node<'_>) -> Parsed<i64> {
        match self.constant(node, "the step of a `for`")? {
            0 => Err(Problem::new(node.span(), "the step of a `for` cannot be 0")),
            step => Ok(step.cast_signed()),
        }
    }

    /// The register that NAME stands for. A new name is defined as `own`.
    fn loop_variable(
        &mut self,
        node: Node<'_>,
        own: Register,
    ) -> Parsed<(Register, Option<DefinitionId>)> {
        self.count_operand(node.sexp)?;
        let name = node.word("a register or a name")?;
        if name == "_" {
            return Ok((own, None));
        }
        // A macro's loop is not to take over the name of a loop that the macro is used in.
        let is_callers = |id: DefinitionId| {
            let owner = self.program.definitions[id.0 as usize].owner;
            self.structure.counting_names.contains(&id)
                && node.scope.is_some_and(|scope| owner != Some(scope.macro_span()))
        };
        let is_known = self.find_name(node, name).is_some_and(|id| !is_callers(id))
            || Register::from_name(&name.to_ascii_lowercase()).is_some()
            || matches!(
                self.forward.find_optional(self.forward_key(node, name)),
                Some(Value::Place(Place::Register(_)))
            );
        if !is_known {
            return self.name_local(node, own).map(|id| (own, Some(id)));
        }
        match self.look_up(node, name)?.place {
            Place::Register(register) => Ok((register, None)),
            _ => Err(Problem::new(
                node.span(),
                format!("`{}` is a constant, and cannot count", excerpt(name)),
            )),
        }
    }
}
