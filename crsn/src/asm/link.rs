//! Labels and routines: they can be used before they are defined, so uses are resolved at the end.

use smol_str::SmolStr;

use super::assembly::Assembly;
use super::node::Node;
use super::problem::{Parsed, Problem};
use super::tables::{LabelUse, Mention};
use super::words::split_arity;
use crate::diagnostic::excerpt;
use crate::opcode::{SegmentId, Target};
use crate::operand::{LabelRef, RoutineId, RoutineRef};
use crate::program::{Binding, DefinitionId, Routine};
use crate::register::BANK_SIZE;
use crate::source::Span;

/// A label's name without its `:`, and the word that it is in.
fn label_name(node: Node<'_>) -> Parsed<(Node<'_>, &str)> {
    let name =
        node.sexp.word().and_then(|word| word.strip_prefix(':')).filter(|name| !name.is_empty());
    let name = name.ok_or_else(|| Problem::new(node.span(), "expected a label, such as :again"))?;
    // `:target` may stand for a parameter that was given a label.
    match node
        .argument(name)
        .filter(|argument| argument.sexp.word().is_some_and(|word| word.starts_with(':')))
    {
        Some(argument) => label_name(argument),
        None => Ok((node, name)),
    }
}

impl Assembly<'_> {
    /// A label of the assembler's own, which no barrier stops.
    pub(super) fn new_label(&mut self) -> LabelRef {
        self.program.links.labels.push(Target::default());
        LabelRef(self.program.links.labels.len() as u32 - 1)
    }

    pub(super) fn bind(&mut self, label: LabelRef) {
        self.program.links.labels[label.0 as usize].slot = self.here();
    }

    pub(super) fn define_label(&mut self, node: Node<'_>) -> Parsed<DefinitionId> {
        let (node, name) = label_name(node)?;
        self.count_text(node.span(), name)?;
        let span = node.span_of(name);
        let segment = self.structure.segment;
        let key = (node.scope_id(), segment, SmolStr::new(name));
        if let Some(&first) = self.linker.by_segment.get(&key) {
            return Err(Problem::repeated(span, "the label ", name, self.definition(first).span));
        }
        let id = self.define(name, span, Binding::Label(self.here()));
        self.definition(id).owner =
            node.scope.map(|scope| scope.macro_span()).or(self.structure.proc);
        self.linker
            .by_block
            .insert((key.0, self.program.blocks.segment(segment).block, key.2.clone()), id);
        self.linker.by_segment.insert(key, id);
        Ok(id)
    }

    pub(super) fn define_far_label(&mut self, node: Node<'_>) -> Parsed<()> {
        let id = self.define_label(node)?;
        let definition = self.definition(id);
        definition.owner = None;
        let name = definition.name.clone();
        let span = definition.span;
        match self.linker.far.insert(name.clone(), id) {
            Some(first) => {
                Err(Problem::repeated(span, "the far label ", &name, self.definition(first).span))
            }
            None => Ok(()),
        }
    }

    pub(super) fn use_label(&mut self, node: Node<'_>, is_far: bool) -> Parsed<LabelRef> {
        let (node, name) = label_name(node)?;
        self.count_text(node.span(), name)?;
        let label = self.new_label();
        let mention = Mention {
            name: SmolStr::new(name),
            span: node.span_of(name),
            expansion: self.macros.current,
        };
        self.linker.label_uses.push((
            mention,
            LabelUse { label, scope: node.scope_id(), segment: self.structure.segment, is_far },
        ));
        Ok(label)
    }

    pub(super) fn define_routine(
        &mut self,
        node: Node<'_>,
        name: &str,
        arity: Option<usize>,
    ) -> Parsed<()> {
        let span = node.span_of(name);
        if arity > Some(BANK_SIZE) {
            return Err(Problem::new(node.span(), "a routine takes at most 16 arguments"));
        }
        let arity = arity.map(|arity| arity as u8);
        let namesakes = self
            .linker
            .routines
            .get(name)
            .into_iter()
            .flatten()
            .map(|id| &self.program.routines[id.index()]);
        if let Some(first) = namesakes.into_iter().find(|routine| routine.arity == arity) {
            let first_span = self.program.definitions[first.definition.0 as usize].span;
            return Err(Problem::repeated(span, "the routine ", &first.to_string(), first_span));
        }
        let id = RoutineId(self.program.routines.len() as u32);
        let definition = self.define(name, span, Binding::Routine(id));
        self.program.routines.push(Routine {
            name: SmolStr::new(name),
            arity,
            slot: self.here(),
            definition,
        });
        self.linker.routines.entry(SmolStr::new(name)).or_default().push(id);
        Ok(())
    }

    /// `word` is `f` or `f/2` within `node`; `count` is how many arguments it is given, if that is
    /// known.
    pub(super) fn use_routine(
        &mut self,
        node: Node<'_>,
        word: &str,
        count: Option<usize>,
    ) -> Parsed<RoutineRef> {
        let (name, stated) = split_arity(word);
        if let Some(argument) = node.argument(name) {
            self.count_operand(argument.sexp)?;
            return self.use_routine(
                argument,
                argument.word("a routine's name")?,
                count.or(stated),
            );
        }
        if let Some((stated, count)) = stated.zip(count).filter(|(stated, count)| stated != count) {
            return Err(Problem::new(
                node.span(),
                format!("`{}/{stated}` is given {count} argument(s)", excerpt(name)),
            ));
        }
        Ok(self.mention_routine(name.into(), Some(node.span_of(name)), count.or(stated)))
    }

    /// `span` is `None` for a use through a constant, whose own definition mentions the routine.
    pub(super) fn mention_routine(
        &mut self,
        name: SmolStr,
        span: Option<Span>,
        count: Option<usize>,
    ) -> RoutineRef {
        let mention =
            Mention { name, span: span.unwrap_or_default(), expansion: self.macros.current };
        self.linker.routine_uses.push((mention, count));
        RoutineRef(self.linker.routine_uses.len() as u32 - 1)
    }

    pub(super) fn link(&mut self) {
        self.program.links.routines = vec![RoutineId(0); self.linker.routine_uses.len()];
        self.macros.form = None;
        for (mention, label_use) in std::mem::take(&mut self.linker.label_uses) {
            self.resolve(&mention, |assembly| assembly.resolve_label(&mention, &label_use));
        }
        for (index, (mention, count)) in
            std::mem::take(&mut self.linker.routine_uses).into_iter().enumerate()
        {
            self.resolve(&mention, |assembly| {
                let id = assembly.find_routine(&mention, count)?;
                assembly.program.links.routines[index] = id;
                Ok(assembly.program.routines[id.index()].definition)
            });
        }
        self.macros.current = None;
    }

    fn resolve(&mut self, mention: &Mention, find: impl FnOnce(&mut Self) -> Parsed<DefinitionId>) {
        if !self.stopped {
            self.macros.current = mention.expansion;
            match find(self) {
                _ if mention.span == Span::default() => {}
                Ok(id) => self.mention(mention.span, id),
                Err(problem) => self.report(problem),
            }
        }
    }

    fn resolve_label(&mut self, mention: &Mention, label_use: &LabelUse) -> Parsed<DefinitionId> {
        let LabelUse { label, scope, segment, is_far } = *label_use;
        let linker = &self.linker;
        let name = &mention.name;
        let block = self.program.blocks.segment(segment).block;
        let local = |scope| {
            let own_side =
                linker.by_segment.get(&(scope, segment, name.clone())).map(|&id| (id, false));
            own_side.or_else(|| {
                linker.by_block.get(&(scope, block, name.clone())).map(|&id| (id, true))
            })
        };
        let found = if is_far {
            linker.far.get(name).map(|&id| (id, false))
        } else {
            local(scope).or_else(|| local(None))
        };
        let (id, barred) = found.ok_or_else(|| self.missing_label(mention, block, is_far))?;
        if let Binding::Label(slot) = self.definition(id).binding {
            self.program.links.labels[label.0 as usize] =
                Target { slot, barred, far_name: is_far.then(|| name.clone()) };
        }
        Ok(id)
    }

    fn missing_label(
        &self,
        Mention { name, span, .. }: &Mention,
        block: SegmentId,
        is_far: bool,
    ) -> Problem {
        let in_block = self
            .linker
            .by_block
            .keys()
            .filter(|key| key.1 == block && !is_far)
            .map(|key| key.2.as_str());
        let far = self.linker.far.keys().filter(|_| is_far).map(SmolStr::as_str);
        let problem = Problem::unknown(
            *span,
            if is_far { "far label" } else { "label" },
            name,
            in_block.chain(far),
        );
        let is_namesake = |definition: &&crate::program::Definition| {
            definition.name == *name && matches!(definition.binding, Binding::Label(_))
        };
        match self.program.definitions.iter().find(is_namesake) {
            Some(other) if is_far => problem
                .note("this label is not a far one", other.span)
                .help("define it as (far :LABEL)"),
            Some(other) => {
                problem.note("this label is in another routine, block or macro", other.span)
            }
            None => problem,
        }
    }

    fn find_routine(
        &self,
        Mention { name, span, .. }: &Mention,
        count: Option<usize>,
    ) -> Parsed<RoutineId> {
        let Some(namesakes) = self.linker.routines.get(name) else {
            return Err(Problem::unknown(
                *span,
                "routine",
                name,
                self.linker.routines.keys().map(SmolStr::as_str),
            ));
        };
        let routine = |id: &RoutineId| &self.program.routines[id.index()];
        let found = match (count, &namesakes[..]) {
            (None, [only]) => Some(only),
            (None, _) => namesakes.iter().find(|id| routine(id).arity.is_none()),
            (Some(count), _) => namesakes
                .iter()
                .filter(|id| routine(id).takes(count))
                .max_by_key(|id| routine(id).arity),
        };
        found.copied().ok_or_else(|| {
            let existing: Vec<_> =
                namesakes.iter().map(|id| format!("`{}`", routine(id))).collect();
            let message = match count {
                Some(count) => format!("no routine `{}` takes {count} argument(s)", excerpt(name)),
                None => format!("`{}` could be several routines: add its arity", excerpt(name)),
            };
            Problem::new(*span, message).help(format!("there is {}", existing.join(", ")))
        })
    }
}
