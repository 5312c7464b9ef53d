//! Aliases and constants.

use std::sync::Arc;

use smol_str::SmolStr;

use super::assembly::Assembly;
use super::forward::{Key, Value};
use super::node::Node;
use super::problem::{Parsed, Problem};
use super::tables::{Locals, Mention, Names, Owner};
use super::words::{Atom, check_name};
use crate::diagnostic::excerpt;
use crate::operand::Place;
use crate::program::{Binding, Definition, DefinitionId, ExpansionId, Sort, Symbol};
use crate::register::{Bank, Register};
use crate::source::Span;

const OUT_OF_REACH: &str = "this definition does not reach here";

impl Assembly<'_> {
    /// What a name means: a lower-case register, an alias of this routine, a global alias or a
    /// `def`, a predefined constant, a register in another letter case, or a definition further
    /// down. `name` is part of `node`.
    pub(super) fn look_up(&mut self, node: Node<'_>, name: &str) -> Parsed<Atom> {
        if let Some(register) = Register::from_name(name) {
            return Ok(Atom::new(Place::Register(register)));
        }
        let span = node.span_of(name);
        if let Some(id) = self.find_name(node, name)
            && let Binding::Place(place) = self.definition(id).binding
        {
            self.mention(span, id);
            return Ok(Atom { is_string: self.definition(id).text.is_some(), ..Atom::new(place) });
        }
        if let Some(place) = self.predefined(node, name) {
            return Ok(Atom::new(place));
        }
        match self.forward.find(self.forward_key(node, name), span) {
            Some(Value::Place(place)) => Ok(Atom::new(place)),
            Some(Value::Text(place, _)) => Ok(Atom { is_string: true, ..Atom::new(place) }),
            Some(Value::Routine(mention, arity)) => {
                Ok(Atom::new(Place::Routine(self.mention_routine(mention, arity))))
            }
            None if self.forward.is_probing() => Err(Problem::new(span, "")),
            None => Err(self.unknown_name(span, name)),
        }
    }

    /// A predefined constant, or a register in any letter case.
    pub(super) fn predefined(&self, node: Node<'_>, name: &str) -> Option<Place> {
        let constant = self.program.registry.constant_for(name, self.reader(node.span()));
        let register = || Register::from_name(&name.to_ascii_lowercase()).map(Place::Register);
        constant.map(Place::Constant).or_else(register)
    }

    pub(super) fn forward_key(&self, node: Node<'_>, name: &str) -> Key {
        (self.program.namespaces.root(node.span().file), name.into())
    }

    /// Whose local aliases a node sees: first its own, then those of its namespace.
    fn alias_owners(&self, node: Node<'_>) -> [Owner; 2] {
        let namespace = Owner::Namespace(self.program.namespaces.root(node.span().file));
        [node.scope_id().map_or(namespace, Owner::Use), namespace]
    }

    /// The program's own definition of a name.
    pub(super) fn find_name(&self, node: Node<'_>, name: &str) -> Option<DefinitionId> {
        let [own, namespace] = self.alias_owners(node);
        let local = |owner| self.names.locals.get(&(owner, SmolStr::new(name)));
        let private = (own != namespace).then(|| local(own)).flatten();
        let global = || {
            self.program.namespaces.find(&self.names.globals, node.span().file, name, Sort::Name)
        };
        private.or_else(|| local(namespace)).or_else(global).copied()
    }

    fn unknown_name(&self, span: Span, name: &str) -> Problem {
        let globals = self.program.namespaces.spellings(&self.names.globals, span.file, Sort::Name);
        let registers: Vec<String> = Register::all().map(|register| register.to_string()).collect();
        let known = (self.names.locals.keys().map(|(_, name)| name))
            .map(SmolStr::as_str)
            .filter(|&local| local != name)
            .chain(globals.iter().map(String::as_str))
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
        let qualified = same_name
            .filter(|it| matches!(it.binding, Binding::Place(_)))
            .and_then(|it| self.qualified(span, it));
        if let Some(help) = qualified {
            return problem.help(help);
        }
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

    /// How to write a name that is in another namespace than the text at `span`.
    pub(super) fn qualified(&self, span: Span, definition: &Definition) -> Option<String> {
        let source = &self.program.files[span.file.0 as usize];
        let word = Symbol { program: &self.program, definition }.name_in(source)?;
        (word != definition.name).then(|| format!("did you mean `{}`?", excerpt(&word)))
    }

    pub(super) fn sym(&mut self, name: Node<'_>, value: Node<'_>) -> Parsed<()> {
        match self.plain_place(value)? {
            Place::Register(register) => self.define_alias(name, register),
            _ => Err(Problem::new(value.span(), "an alias stands for a register")
                .help("a constant is defined with `def`")),
        }
    }

    pub(super) fn def(&mut self, name: Node<'_>, value: Node<'_>) -> Parsed<()> {
        if let Some(text) = self.string(value) {
            let handle = self.string_value(value, &text)?.place;
            return self.define_value(name, handle, Some(text), false).map(drop);
        }
        match self.plain_place(value)? {
            Place::Register(_) => {
                Err(Problem::new(value.span(), "a constant's value must be known at assembly")
                    .help("a register's alias is defined with `sym`"))
            }
            place => self.define_name(name, place, false).map(drop),
        }
    }

    pub(super) fn define_alias(&mut self, name: Node<'_>, register: Register) -> Parsed<()> {
        self.define_name(
            name,
            Place::Register(register),
            register.bank() != Bank::Global || name.scope.is_some(),
        )
        .map(drop)
    }

    pub(super) fn define_name(
        &mut self,
        node: Node<'_>,
        place: Place,
        is_local: bool,
    ) -> Parsed<DefinitionId> {
        self.define_value(node, place, None, is_local)
    }

    fn define_value(
        &mut self,
        node: Node<'_>,
        place: Place,
        text: Option<Arc<str>>,
        is_local: bool,
    ) -> Parsed<DefinitionId> {
        let name = node.word("a name")?;
        check_name(name, node.span())?;
        let file = node.span().file;
        let key = (self.alias_owners(node)[0], SmolStr::new(name));
        let mut uses_above = Vec::new();
        if !is_local {
            let value = self.structure.proc.is_none().then(|| self.forward_value(place, &text));
            let value = value.map(|value| (file, value));
            uses_above = self.forward.define(self.forward_key(node, name), value);
        }
        let first = if is_local {
            self.names.locals.get(&key)
        } else {
            self.program.namespaces.own(&self.names.globals, file, name)
        };
        if let Some(&first) = first {
            let first = self.definition(first).span;
            let problem = Problem::repeated(node.span(), "", name, first);
            let help = "a `def`, an `enum` or a `var` in a macro holds for the whole program";
            return Err(if first == node.span() { problem.help(help) } else { problem });
        }
        let id = self.define(name, node.span(), Binding::Place(place));
        let first_slot = if uses_above.is_empty() { self.here() } else { 0 };
        uses_above.into_iter().for_each(|span| self.mention(span, id));
        let proc = self.structure.proc;
        let definition = self.definition(id);
        definition.slots = first_slot..u32::MAX;
        definition.text = text;
        if is_local {
            definition.root_only = proc.is_none();
            definition.owner = node.scope.map(|scope| scope.macro_span()).or(proc);
            self.names.private.extend(node.scope.map(|_| key.clone()));
            self.names.locals.insert(key, id);
        } else {
            self.names.globals.insert(file, name, id);
        }
        Ok(id)
    }

    fn forward_value(&self, place: Place, text: &Option<Arc<str>>) -> Value {
        match (place, text) {
            (Place::Routine(mention), _) => {
                let (mention, arity) = &self.linker.routine_uses[mention.0 as usize];
                Value::Routine(Mention { expansion: None, ..mention.clone() }, *arity)
            }
            (_, Some(text)) => Value::Text(place, text.clone()),
            (_, None) => Value::Place(place),
        }
    }

    /// `unsym` if `is_alias`, else `undef`.
    pub(super) fn end_name(&mut self, node: Node<'_>, is_alias: bool) -> Parsed<()> {
        let name = node.word("a name")?;
        let [own, namespace] = self.alias_owners(node);
        let Names { locals, globals, .. } = &mut self.names;
        let mut local =
            |owner| if is_alias { locals.remove(&(owner, SmolStr::new(name))) } else { None };
        let is_of_that_kind = |id: &DefinitionId| {
            matches!(
                self.program.definitions[id.0 as usize].binding,
                Binding::Place(Place::Register(_))
            ) == is_alias
        };
        let ended = local(own).or_else(|| local(namespace)).or_else(|| {
            let global = self.program.namespaces.own(globals, node.span().file, name);
            let id = global.copied().filter(is_of_that_kind)?;
            globals.remove(name, |&other| other == id);
            Some(id)
        });
        let what = if is_alias { "alias" } else { "`def`" };
        let id = ended.ok_or_else(|| {
            Problem::new(node.span(), format!("there is no {what} `{}` to end", excerpt(name)))
        })?;
        let definition = self.definition(id);
        if !definition.root_only && definition.owner.is_none() {
            self.forward.end(self.forward_key(node, name));
        }
        self.mention(node.span(), id);
        self.end_scope(id);
        Ok(())
    }

    /// Ends the name that a `for` has defined, unless its body has.
    pub(super) fn end_local_name(&mut self, node: Node<'_>, id: DefinitionId) {
        let key = (self.alias_owners(node)[0], self.definition(id).name.clone());
        if self.names.locals.get(&key) == Some(&id) {
            self.names.locals.remove(&key);
            self.end_scope(id);
        }
    }

    fn end_scope(&mut self, id: DefinitionId) {
        self.definition(id).slots.end = self.here();
        self.structure.frame.in_scope.remove(&id);
    }

    /// Puts other local aliases in force, and gives back those that were.
    pub(super) fn swap_locals(&mut self, locals: Locals) -> Locals {
        std::mem::replace(&mut self.names.locals, locals)
    }

    /// Ends the aliases of a macro use, which are among the private ones from `first` on.
    pub(super) fn end_private_aliases(&mut self, first: usize, scope: ExpansionId) {
        for key in self.names.private.split_off(first) {
            if key.0 != Owner::Use(scope) {
                // It was passed in as an argument, and belongs to a use further out.
                self.names.private.push(key);
            } else if let Some(id) = self.names.locals.remove(&key) {
                self.end_scope(id);
            }
        }
    }
}
