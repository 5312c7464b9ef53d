//! Aliases and constants.

use smol_str::SmolStr;

use super::assembly::Assembly;
use super::forward::Value;
use super::node::Node;
use super::problem::{Parsed, Problem};
use super::tables::{Locals, Names};
use super::words::check_name;
use crate::diagnostic::excerpt;
use crate::operand::Place;
use crate::program::{Binding, DefinitionId, ExpansionId};
use crate::register::{Bank, Register};
use crate::source::Span;

const OUT_OF_REACH: &str = "this definition does not reach here";

impl Assembly<'_> {
    /// What a name means: a lower-case register, an alias of this routine, a global alias or a
    /// `def`, a predefined constant, a register in another letter case, or a definition further
    /// down. `name` is part of `node`.
    pub(super) fn look_up(&mut self, node: Node<'_>, name: &str) -> Parsed<Place> {
        if let Some(register) = Register::from_name(name) {
            return Ok(Place::Register(register));
        }
        if let Some(id) = self.find_name(node, name)
            && let Binding::Place(place) = self.definition(id).binding
        {
            self.mention(node.span_of(name), id);
            return Ok(place);
        }
        let constant = self.program.registry.constant(name).map(Place::Constant);
        let register = || Register::from_name(&name.to_ascii_lowercase()).map(Place::Register);
        if let Some(place) = constant.or_else(register) {
            return Ok(place);
        }
        let span = node.span_of(name);
        match self.forward.find((self.names.namespace, name.into()), span) {
            Some(Value::Place(place)) => Ok(place),
            Some(Value::Routine(name, arity)) => {
                Ok(Place::Routine(self.mention_routine(name, None, arity)))
            }
            None if self.forward.is_probing() => Err(Problem::new(span, "")),
            None => Err(self.unknown_name(span, name)),
        }
    }

    /// The program's own definition of a name.
    pub(super) fn find_name(&self, node: Node<'_>, name: &str) -> Option<DefinitionId> {
        let local = |scope| self.names.locals.get(&(scope, SmolStr::new(name)));
        let private = node.scope_id().and_then(|scope| local(Some(scope)));
        private.or_else(|| local(None)).or_else(|| self.names.globals.get(name)).copied()
    }

    fn unknown_name(&self, span: Span, name: &str) -> Problem {
        let registers: Vec<String> = Register::all().map(|register| register.to_string()).collect();
        let known = (self.names.locals.keys().map(|(_, name)| name))
            .chain(self.names.globals.keys())
            .map(SmolStr::as_str)
            .chain(self.program.registry.constants().map(|(_, name, _)| name))
            .chain(
                registers
                    .iter()
                    .map(String::as_str)
                    .filter(|_| name.contains(|c: char| c.is_ascii_digit())),
            );
        let problem = Problem::unknown(span, "name", name, known);
        let is_register_like = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let same_name =
            self.program.definitions.iter().rev().find(|definition| definition.name == name);
        match same_name.map(|definition| (definition.binding, definition.span)) {
            Some((Binding::Place(_), span)) => problem.note(OUT_OF_REACH, span),
            Some((Binding::Routine(_), _)) => {
                problem.help(format!("a routine as a value is written `&{}`", excerpt(name)))
            }
            _ if is_register_like != name
                && Register::from_name(&format!("{is_register_like}0")).is_some() =>
            {
                problem.help("registers are numbered from 0 to 15")
            }
            _ => problem,
        }
    }

    pub(super) fn sym(&mut self, name: Node<'_>, value: Node<'_>) -> Parsed<()> {
        match self.plain_place(value)? {
            Place::Register(register) => self.define_alias(name, register),
            _ => Err(Problem::new(value.span(), "an alias stands for a register")
                .help("a constant is defined with `def`")),
        }
    }

    pub(super) fn def(&mut self, name: Node<'_>, value: Node<'_>) -> Parsed<()> {
        match self.plain_place(value)? {
            Place::Register(_) => {
                Err(Problem::new(value.span(), "a constant's value must be known at assembly")
                    .help("a register's alias is defined with `sym`"))
            }
            place => self.define_name(name, place, false),
        }
    }

    pub(super) fn define_alias(&mut self, name: Node<'_>, register: Register) -> Parsed<()> {
        self.define_name(
            name,
            Place::Register(register),
            register.bank() != Bank::Global || name.scope.is_some(),
        )
    }

    fn define_name(&mut self, node: Node<'_>, place: Place, is_local: bool) -> Parsed<()> {
        let name = node.word("a name")?;
        check_name(name, node.span())?;
        let key = (node.scope_id(), SmolStr::new(name));
        let mut uses_above = Vec::new();
        if !is_local {
            let value = self.structure.proc.is_none().then(|| self.forward_value(place));
            uses_above = self.forward.define((self.names.namespace, name.into()), value);
        }
        if let Some(&first) =
            if is_local { self.names.locals.get(&key) } else { self.names.globals.get(name) }
        {
            let first = self.definition(first).span;
            let problem = Problem::repeated(node.span(), "", name, first);
            let help = "a `def` in a macro holds for the whole program: end it with `undef`";
            return Err(if first == node.span() { problem.help(help) } else { problem });
        }
        let id = self.define(name, node.span(), Binding::Place(place));
        let first_slot = if uses_above.is_empty() { self.here() } else { 0 };
        uses_above.into_iter().for_each(|span| self.mention(span, id));
        let proc = self.structure.proc;
        let definition = self.definition(id);
        definition.slots = first_slot..u32::MAX;
        if is_local {
            definition.root_only = proc.is_none();
            definition.owner = node.scope.map(|scope| scope.macro_span()).or(proc);
            self.names.private.extend(node.scope.map(|_| key.clone()));
            self.names.locals.insert(key, id);
        } else {
            self.names.globals.insert(key.1, id);
        }
        Ok(())
    }

    fn forward_value(&self, place: Place) -> Value {
        let Place::Routine(mention) = place else { return Value::Place(place) };
        let (mention, arity) = &self.linker.routine_uses[mention.0 as usize];
        Value::Routine(mention.name.clone(), *arity)
    }

    /// `unsym` if `is_alias`, else `undef`.
    pub(super) fn end_name(&mut self, node: Node<'_>, is_alias: bool) -> Parsed<()> {
        let name = node.word("a name")?;
        let Names { locals, globals, .. } = &mut self.names;
        let mut local =
            |scope| if is_alias { locals.remove(&(scope, SmolStr::new(name))) } else { None };
        let is_of_that_kind = |id: &DefinitionId| {
            matches!(
                self.program.definitions[id.0 as usize].binding,
                Binding::Place(Place::Register(_))
            ) == is_alias
        };
        let ended = local(node.scope_id()).or_else(|| local(None)).or_else(|| {
            globals.get(name).copied().filter(is_of_that_kind).and_then(|_| globals.remove(name))
        });
        let what = if is_alias { "alias" } else { "`def`" };
        let id = ended.ok_or_else(|| {
            Problem::new(node.span(), format!("there is no {what} `{}` to end", excerpt(name)))
        })?;
        let definition = self.definition(id);
        if !definition.root_only && definition.owner.is_none() {
            self.forward.end((self.names.namespace, name.into()));
        }
        self.mention(node.span(), id);
        self.definition(id).slots.end = self.here();
        Ok(())
    }

    /// Puts other local aliases in force, and gives back those that were.
    pub(super) fn swap_locals(&mut self, locals: Locals) -> Locals {
        std::mem::replace(&mut self.names.locals, locals)
    }

    /// Ends the aliases of a macro use, which are among the private ones from `first` on.
    pub(super) fn end_private_aliases(&mut self, first: usize, scope: ExpansionId) {
        for key in self.names.private.split_off(first) {
            if key.0 != Some(scope) {
                // It was passed in as an argument, and belongs to a use further out.
                self.names.private.push(key);
            } else if let Some(id) = self.names.locals.remove(&key) {
                self.definition(id).slots.end = self.here();
            }
        }
    }
}
