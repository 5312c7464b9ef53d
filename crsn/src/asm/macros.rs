//! Defining and expanding macros, within limits that stop an explosion early.

use std::cell::Cell;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use smol_str::SmolStr;

use super::assembly::Assembly;
use super::node::{Macro, Node, Use};
use super::problem::{Parsed, Problem};
use super::words::check_name;
use crate::diagnostic::excerpt;
use crate::program::{Binding, DefinitionId, Expansion, ExpansionId, Sort, Table};
use crate::sexp::{Kind, Sexp};
use crate::source::Span;

const MAX_DEPTH: usize = 64;
const MAX_FORMS: usize = 4_000_000;
const TOO_MANY_FORMS: &str = "macros expand to more than the limit of 4,000,000 forms";
/// A few forms with long lists of operands would get round the limit on forms.
const MAX_OPERANDS: usize = 8 * MAX_FORMS;

impl Assembly<'_> {
    /// The macro that a word at this place names.
    pub(super) fn find_macro(&self, span: Span, word: &str) -> Option<&Rc<Macro>> {
        self.program.namespaces.find(&self.macros.defined, span.file, word, Sort::Name)
    }

    /// How many forms a use of this macro expands to at the least, whatever its arguments. With
    /// that, an explosion is refused before it has taken any time or memory.
    fn fewest_forms(&self, definition: &Macro, depth: usize) -> usize {
        // A macro that uses itself finds this 0, and is then stopped by the limit on depth.
        if let Some(known) =
            definition.fewest_forms.replace(Some(0)).or((depth == MAX_DEPTH).then_some(0))
        {
            definition.fewest_forms.set(Some(known));
            return known;
        }
        let mut count = 0usize;
        let mut work = Vec::from_iter(&definition.form[Macro::BODY..]);
        while let Some(form) = work.pop() {
            let (Some(head), Some([_, rest @ ..])) = (form.head(), form.list()) else { continue };
            let find = |word| self.find_macro(form.span, word);
            let used = find(head).or_else(|| find(head.rsplit_once('.')?.0));
            count = count
                .saturating_add(used.map_or(0, |used| self.fewest_forms(used, depth + 1)))
                .saturating_add(1);
            let has_body =
                used.is_none() && (form.is_branch() || head.eq_ignore_ascii_case("loop"));
            let after_arguments = rest.iter().skip(used.map_or(0, |used| used.parameter_count()));
            work.extend(after_arguments.filter(|part| has_body || part.is_branch()));
        }
        definition.fewest_forms.set(Some(count));
        count
    }

    pub(super) fn define_macro(&mut self, node: Node<'_>) -> Parsed<()> {
        const USAGE: &str = "a macro is defined as (macro NAME (PARAM…) form…)";
        if node.scope.is_some() {
            return Err(Problem::new(node.span(), "a macro cannot be defined inside another"));
        }
        let (Kind::List(form), Some([_, name_sexp, parameter_list, ..])) =
            (&node.sexp.kind, node.sexp.list())
        else {
            return Err(Problem::new(node.span(), USAGE));
        };
        let name = node.child(name_sexp).word("the macro's name")?;
        check_name(name, name_sexp.span)?;
        if name.ends_with('?') {
            return Err(Problem::new(
                name_sexp.span,
                "a macro's name cannot end in `?`, which marks a branch",
            ));
        }
        let file = name_sexp.span.file;
        if let Some(first) = self.program.namespaces.own(&self.macros.defined, file, name) {
            return Err(Problem::repeated(
                name_sexp.span,
                "the macro ",
                name,
                self.program.definitions[first.definition.0 as usize].span,
            ));
        }
        let mut parameters = HashMap::new();
        for (position, sexp) in parameter_list
            .list()
            .ok_or_else(|| Problem::new(parameter_list.span, USAGE))?
            .iter()
            .enumerate()
        {
            let parameter = node.child(sexp).word("a parameter's name")?;
            check_name(parameter, sexp.span)?;
            let id = self.define(parameter, sexp.span, Binding::Parameter);
            self.definition(id).owner = Some(node.span());
            if let Some((_, first)) = parameters.insert(SmolStr::new(parameter), (position, id)) {
                return Err(Problem::repeated(
                    sexp.span,
                    "the parameter ",
                    parameter,
                    self.definition(first).span,
                ));
            }
        }
        let definition = self.define(name, name_sexp.span, Binding::Macro);
        let last = parameter_list.list().and_then(<[Sexp]>::last).and_then(Sexp::word);
        let defined = Macro {
            definition,
            parameters,
            rest: last.filter(|last| last.ends_with("...")).map(SmolStr::new),
            form: form.clone(),
            span: node.span(),
            fewest_forms: Cell::new(None),
        };
        if self.analysing {
            self.mention_words(&form[Macro::BODY..], false, &|_, name| {
                defined.parameters.get(name).map(|&(_, id)| id)
            });
        }
        self.macros.defined.insert(file, name, Rc::new(defined));
        Ok(())
    }

    /// This goes by the text alone, so that it also covers a macro that is never used.
    fn mention_words(
        &mut self,
        expressions: &[Sexp],
        has_head: bool,
        find: &dyn Fn(&Self, &str) -> Option<DefinitionId>,
    ) {
        for (position, sexp) in expressions.iter().enumerate() {
            match &sexp.kind {
                Kind::List(elements) => self.mention_words(elements, true, find),
                Kind::Word(word)
                    if has_head
                        && position == 0
                        && self.is_mnemonic(Node { sexp, scope: None }, word) =>
                {
                    if let Some(id) = self.find_macro(sexp.span, word).map(|used| used.definition) {
                        self.mention(sexp.span, id);
                    }
                }
                Kind::Word(word) if !word.starts_with(':') => {
                    for part in word.trim_start_matches(['@', '&']).split(':') {
                        if let Some(id) = find(self, part) {
                            self.mention(sexp.span.narrowed(word, part), id);
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// A macro that is never used is never assembled, so the program's names in it are found by
    /// their text.
    pub(super) fn mention_names_in_unused_macros(&mut self) {
        let used: HashSet<u32> =
            self.program.expansions.iter().map(|expansion| expansion.definition.0).collect();
        let unused: Vec<_> = (self.macros.defined.iter())
            .filter(|(.., it)| !used.contains(&it.definition.0))
            .map(|(.., it)| it.clone())
            .collect();
        if unused.is_empty() {
            return;
        }
        let mut names = Table::default();
        for (id, definition) in (0..).map(DefinitionId).zip(&self.program.definitions) {
            if definition.owner.is_none()
                && !matches!(definition.binding, Binding::Label(_) | Binding::Namespace)
            {
                names.insert(definition.span.file, &definition.name, id);
            }
        }
        for defined in unused {
            self.mention_words(&defined.form[Macro::BODY..], false, &|assembly, name| {
                let namespaces = &assembly.program.namespaces;
                let found = namespaces.find(&names, defined.span.file, name, Sort::Code);
                found.copied().filter(|_| !defined.parameters.contains_key(name))
            });
        }
    }

    pub(super) fn expand<'a>(
        &mut self,
        node: Node<'a>,
        name: Span,
        definition: &'a Macro,
        arguments: &'a [Sexp],
    ) {
        self.mention(name, definition.definition);
        let fewest = definition.parameter_count() - usize::from(definition.rest.is_some());
        if arguments.len() < fewest || arguments.len() > fewest && definition.rest.is_none() {
            let at_least = if definition.rest.is_some() { "at least " } else { "" };
            let defined = self.definition(definition.definition);
            let message = format!(
                "the macro `{}` takes {at_least}{fewest} argument(s), not {}",
                excerpt(&defined.name),
                arguments.len()
            );
            let problem =
                Problem::new(node.span(), message).note("it is defined here", defined.span);
            return self.report(problem);
        }
        if self.macros.depth == MAX_DEPTH {
            return self.stop(Problem::new(
                node.span(),
                format!("macros expand deeper than the limit of {MAX_DEPTH}"),
            ));
        }
        if self.fewest_forms(definition, 0) > MAX_FORMS.saturating_sub(self.macros.forms) {
            return self.stop(Problem::new(node.span(), TOO_MANY_FORMS));
        }
        let id = ExpansionId(self.program.expansions.len() as u32);
        let parent = self.macros.current.replace(id);
        self.program.expansions.push(Expansion {
            definition: definition.definition,
            span: node.span(),
            parent,
        });
        self.macros.depth += 1;
        if parent.is_none() {
            self.count_form(node.span());
        }

        let first_private = self.names.private.len();
        let body = &definition.form[Macro::BODY..];
        let spliced = match &definition.rest {
            Some(rest) if arguments.len() != fewest + 1 => {
                self.splice(body, rest, &(fewest..arguments.len()))
            }
            _ => Ok(None),
        };
        let this_use =
            Use { id, definition, arguments, first_slot: self.here(), caller: node.scope };
        if let Some(spliced) = self.check(spliced) {
            self.forms(spliced.as_deref().unwrap_or(body), Some(&this_use));
        }
        self.end_locals_of(&this_use);
        self.end_private_aliases(first_private, id);
        self.macros.depth -= 1;
        self.macros.current = parent;
    }

    /// Counts a form toward the limit, if it comes out of a macro.
    pub(super) fn count_form(&mut self, span: Span) {
        if self.macros.depth > 0 {
            self.macros.form = Some(span);
            self.macros.forms += 1;
            if self.macros.forms > MAX_FORMS {
                self.stop(Problem::new(span, TOO_MANY_FORMS));
            }
        }
    }

    /// Counts an operand likewise, and more for a long word, which may be copied.
    pub(super) fn count_operand(&mut self, sexp: &Sexp) -> Parsed<()> {
        self.count_text(sexp.span, sexp.word().unwrap_or_default())
    }

    pub(super) fn count_text(&mut self, span: Span, text: &str) -> Parsed<()> {
        self.count_operands(span, 1 + text.len() / 8)
    }

    pub(super) fn count_operands(&mut self, span: Span, count: usize) -> Parsed<()> {
        if self.macros.depth > 0 {
            self.macros.operands += count;
            if self.macros.operands > MAX_OPERANDS {
                let problem = || {
                    Problem::new(
                        span,
                        "macros expand to more than the limit of 32,000,000 operands",
                    )
                };
                self.stop(problem());
                return Err(problem());
            }
        }
        Ok(())
    }
}
