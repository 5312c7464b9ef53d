//! The walk over forms: suffixes, branches and loops, and which part of the assembler gets the
//! rest.

use std::rc::Rc;

use super::assembly::Assembly;
use super::habits;
use super::node::{Macro, Node, Parts, Scope, slot};
use super::problem::{Parsed, Problem};
use crate::builtin;
use crate::diagnostic::excerpt;
use crate::flags::Condition;
use crate::opcode::{Directive, Opcode};
use crate::operand::{LabelRef, Operand};
use crate::program::{Slot, Sort};
use crate::sexp::{self, Sexp};

/// What a form's head names.
enum Named {
    Macro(Rc<Macro>),
    Opcode(&'static Opcode, u64),
}

impl Assembly<'_> {
    pub(super) fn forms(&mut self, forms: &[Sexp], scope: Scope<'_>) {
        // Lists, macros and includes each have their own limit, but the depths multiply.
        const SHALLOW: usize = 16;
        self.structure.depth += 1;
        let is_deep = self.structure.depth > SHALLOW;
        let mut assemble = || {
            for sexp in forms {
                if self.stopped {
                    break;
                }
                let node = Node::resolved(sexp, scope);
                let assembled = self.form(node, !std::ptr::eq(node.sexp, sexp));
                self.check(assembled);
            }
        };
        if is_deep {
            stacker::maybe_grow(1 << 20, 4 << 20, assemble)
        } else {
            assemble()
        }
        self.structure.depth -= 1;
    }

    pub(super) fn is_mnemonic(&self, node: Node<'_>, word: &str) -> bool {
        self.named(node, word).is_some()
    }

    /// What `name`, a part of `node`, stands for as a head. So that a new instruction never changes
    /// what a program means, the program's macros come first, and so does a parameter that has the
    /// name of a new one and is given something that can be a head.
    fn named(&self, node: Node<'_>, name: &str) -> Option<Named> {
        if let Some(definition) = self.find_macro(node.span(), name) {
            return Some(Named::Macro(definition.clone()));
        }
        let registry = &self.program.registry;
        let (opcode, width) = registry.sized_opcode(name, self.reader(node.span()))?;
        let gives_way = node.argument(name).is_some_and(|argument| {
            let is_head =
                |word: &str| word.starts_with(':') || self.find_mnemonic(argument, word).is_some();
            registry.gives_way(opcode) && argument.sexp.word().is_some_and(is_head)
        });
        (!gives_way).then_some(Named::Opcode(opcode, width))
    }

    fn form(&mut self, node: Node<'_>, is_argument: bool) -> Parsed<()> {
        self.grow(node.sexp);
        self.count_form(node.span());
        self.evidence.forget_unsettled();
        let elements = node.sexp.list();
        // A macro's argument may be several forms in a list.
        if let Some(elements) = elements.filter(|_| is_argument)
            && std::ptr::eq(sexp::forms(std::slice::from_ref(node.sexp)), elements)
        {
            self.forms(elements, node.scope);
            return Ok(());
        }
        let Some((head_sexp, rest)) = elements.and_then(<[Sexp]>::split_first) else {
            let message = "expected an instruction in parentheses, such as (ld r0 1)";
            let habit = habits::stray_word(node.sexp);
            return Err(habit.unwrap_or_else(|| Problem::new(node.span(), message)));
        };
        let mut head = Node { sexp: head_sexp, scope: node.scope };
        // A parameter named like an instruction, as `j` might be, does not hide it.
        if node.scope.is_some()
            && !head_sexp.word().is_some_and(|word| self.is_mnemonic(head, word))
        {
            head = node.child(head_sexp);
        }
        self.count_operand(head.sexp)?;
        let word = head.word("an instruction's name")?;
        if word.starts_with(':') {
            return match rest.first() {
                None => self.define_label(head).map(drop),
                Some(extra) => {
                    Err(Problem::new(extra.span, "a label stands alone in its parentheses"))
                }
            };
        }

        let (named, name, suffix) =
            self.find_mnemonic(head, word).ok_or_else(|| self.unknown_mnemonic(head, word))?;
        let condition =
            suffix.map_or(Ok(Condition::ALWAYS), |suffix| self.condition(head, suffix))?;
        let fixed_operands = match &named {
            Named::Macro(definition) => definition.parameter_count(),
            Named::Opcode(opcode, _) if opcode.has_body() => rest.len(),
            Named::Opcode(..) => 0,
        };
        let first_branch = (fixed_operands..rest.len())
            .find(|&position| node.child(&rest[position]).sexp.is_branch());
        let (operands, branches) = rest.split_at(first_branch.unwrap_or(rest.len()));
        let directive = match &named {
            Named::Opcode(opcode, _) => opcode.behaviour.directive,
            Named::Macro(_) => None,
        };
        let is_executable = matches!(
            directive,
            None | Some(Directive::Loop | Directive::For | Directive::Break | Directive::Continue)
        );
        if !is_executable && (suffix.is_some() || !branches.is_empty()) {
            return Err(Problem::new(
                node.span(),
                format!("`{name}` cannot have a condition or a branch"),
            ));
        }

        // Where a form is more than one slot, its suffix becomes a jump over all of them.
        let is_one_slot = branches.is_empty()
            && matches!(named, Named::Opcode(..))
            && !matches!(directive, Some(Directive::Loop | Directive::For));
        let end = (!branches.is_empty() || !is_one_slot && condition != Condition::ALWAYS)
            .then(|| self.new_label());
        let mut parts = Parts { node, head, condition, operands };
        if let Some(end) = end.filter(|_| condition != Condition::ALWAYS) {
            self.emit_jump(node, condition.negated(), end);
            parts.condition = Condition::ALWAYS;
        }
        let assembled = match named {
            Named::Macro(definition) => {
                self.expand(node, head.span_of(name), &definition, operands);
                Ok(())
            }
            Named::Opcode(opcode, width) => match directive {
                Some(directive) => self.directive(directive, opcode, &parts),
                None => self.instruction(opcode, width, &parts),
            },
        };
        self.check(assembled);
        if let Some(end) = end {
            self.branches(node, branches, end);
        }
        Ok(())
    }

    /// What a head names, its name, and the text of its `.cond`.
    fn find_mnemonic<'w>(
        &self,
        head: Node<'_>,
        word: &'w str,
    ) -> Option<(Named, &'w str, Option<&'w str>)> {
        if let Some(named) = self.named(head, word) {
            return Some((named, word, None));
        }
        let (name, suffix) = word.rsplit_once('.')?;
        let passed = || head.argument(name).and_then(|it| self.named(it, it.sexp.word()?));
        Some((self.named(head, name).or_else(passed)?, name, Some(suffix)))
    }

    fn unknown_mnemonic(&self, head: Node<'_>, word: &str) -> Problem {
        if let Some(comment) = habits::comment(head.sexp) {
            return comment;
        }
        if word.ends_with('?') {
            let help = "a branch goes inside the instruction that it tests: (cmp a b (eq? …))";
            return Problem::new(head.span(), "this branch follows no instruction").help(help);
        }
        let namespaces = &self.program.namespaces;
        let file = head.span().file;
        // What follows the last period is a condition, unless only a namespace stands before it.
        let is_qualified = namespaces.enter(namespaces.root(file), word).is_some();
        let name = match word.rsplit_once('.') {
            Some((name, _)) if !is_qualified || name.contains('.') => name,
            _ => word,
        };
        let macros = namespaces.spellings(&self.macros.defined, file, Sort::Name);
        let known = self.program.registry.opcodes().map(|(_, opcode)| opcode.name());
        let known = known.chain(macros.iter().map(String::as_str));
        let problem = Problem::unknown(head.span_of(name), "instruction", name, known);
        let qualified = self.macros.defined.namesakes(name).iter().find_map(|(_, it)| {
            self.qualified(head.span(), &self.program.definitions[it.definition.0 as usize])
        });
        if namespaces.find(&self.linker.routines, file, name, Sort::Code).is_some() {
            problem.help(format!("a routine is called as (call {} …)", excerpt(name)))
        } else {
            let help = qualified.or_else(|| habits::instead_of_instruction(name));
            help.into_iter().fold(problem, Problem::help)
        }
    }

    /// Each branch is a jump to the next one unless its condition holds, its body, and a jump to
    /// the end.
    fn branches(&mut self, form: Node<'_>, branches: &[Sexp], end: LabelRef) {
        for (position, sexp) in branches.iter().enumerate() {
            let node = form.child(sexp);
            let is_last = position + 1 == branches.len();
            self.count_form(node.span());
            let Some([head, body @ ..]) = node.sexp.list().filter(|_| node.sexp.is_branch()) else {
                let misplaced =
                    || Problem::new(node.span(), "an operand cannot come after a branch");
                self.report(habits::comment(node.sexp).unwrap_or_else(misplaced));
                continue;
            };
            let name = head.word().and_then(|word| word.strip_suffix('?')).unwrap_or_default();
            let parsed = self.condition(Node { sexp: head, scope: node.scope }, name).and_then(
                |condition| {
                    let is_misplaced = condition == Condition::ALWAYS && !is_last;
                    if is_misplaced {
                        Err(Problem::new(head.span, "`else?` must be the last branch"))
                    } else {
                        Ok(condition)
                    }
                },
            );
            let next = self.new_label();
            if let Some(condition) =
                self.check(parsed).filter(|&condition| condition != Condition::ALWAYS)
            {
                self.emit_jump(node, condition.negated(), next);
            }
            self.forms(body, node.scope);
            if !is_last {
                self.emit_jump(node, Condition::ALWAYS, end);
            }
            self.bind(next);
        }
        self.bind(end);
    }

    fn directive(
        &mut self,
        directive: Directive,
        opcode: &'static Opcode,
        parts: &Parts<'_>,
    ) -> Parsed<()> {
        for name in parts
            .operands
            .iter()
            .map(|sexp| parts.node.child(sexp).sexp)
            .take_while(|sexp| sexp.list().is_none())
        {
            self.count_operand(name)?;
        }
        match directive {
            Directive::Sym => parts.exactly(opcode).and_then(|[name, value]| self.sym(name, value)),
            Directive::Def => parts.exactly(opcode).and_then(|[name, value]| self.def(name, value)),
            Directive::Unsym => parts.exactly(opcode).and_then(|[name]| self.end_name(name, true)),
            Directive::Undef => parts.exactly(opcode).and_then(|[name]| self.end_name(name, false)),
            Directive::Var => self.var(opcode, parts),
            Directive::Local => self.each_name(opcode, parts, Self::local),
            Directive::Enum => self.each_name(opcode, parts, Self::enum_member),
            Directive::For => self.for_loop(parts),
            Directive::Far => {
                parts.exactly(opcode).and_then(|[label]| self.define_far_label(label))
            }
            Directive::Proc => self.proc(opcode, parts),
            Directive::Routine => {
                parts.exactly(opcode).and_then(|[name]| self.routine(parts.node, name, None))
            }
            Directive::Barrier => self.barrier(opcode, parts),
            Directive::BarrierOpen => {
                parts.exactly(opcode).and_then(|[name]| self.barrier_open(parts.node, name))
            }
            Directive::BarrierClose => {
                parts.exactly(opcode).and_then(|[name]| self.barrier_close(parts.node, name))
            }
            Directive::Include => self.include(opcode, parts),
            Directive::Embed => self.embed(opcode, parts),
            Directive::ProgramId => parts.exactly(opcode).and_then(|[name]| self.program_id(name)),
            Directive::Macro => self.define_macro(parts.node),
            Directive::Loop => {
                let start = self.new_label();
                let end = self.new_label();
                self.bind(start);
                self.structure.loops.push((start, end));
                self.forms(parts.operands, parts.node.scope);
                self.structure.loops.pop();
                self.emit_jump(parts.node, Condition::ALWAYS, start);
                self.bind(end);
                Ok(())
            }
            Directive::Break | Directive::Continue => {
                let [] = parts.exactly(opcode)?;
                let outside = || {
                    Problem::new(
                        parts.node.span(),
                        format!("`{}` is not inside a `loop` or a `for`", opcode.name()),
                    )
                };
                let &(start, end) = self.structure.loops.last().ok_or_else(outside)?;
                self.emit_jump(
                    parts.node,
                    parts.condition,
                    if directive == Directive::Break { end } else { start },
                );
                Ok(())
            }
        }
    }

    /// The condition that `name`, a part of `word`, stands for. A macro's parameter may be named
    /// like one, as `c` and `z` are: it is then the argument only if that is a condition and
    /// nothing else.
    fn condition(&self, word: Node<'_>, name: &str) -> Parsed<Condition> {
        let own = Condition::from_name(name);
        let passed = word.argument(name).and_then(|argument| {
            let text = argument.sexp.word()?;
            let is_value = own.is_some() && self.find_name(argument, text).is_some();
            Condition::from_name(text.trim_end_matches('?')).filter(|_| !is_value)
        });
        passed.or(own).ok_or_else(|| {
            Problem::unknown(word.span_of(name), "condition", name, Condition::names())
        })
    }

    fn emit_jump(&mut self, node: Node<'_>, condition: Condition, target: LabelRef) {
        self.emit(Slot { condition, ..slot(&builtin::JUMP, node, [Operand::Label(target)]) });
    }
}
