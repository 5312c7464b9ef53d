//! Labels and routines: they can be used before they are defined, so uses are resolved at the end.

use smol_str::{SmolStr, format_smolstr};

use super::assembly::Assembly;
use super::node::Node;
use super::problem::{Parsed, Problem};
use super::tables::{LabelUse, Mention, Owner};
use super::words::split_arity;
use crate::diagnostic::excerpt;
use crate::opcode::{SegmentId, Target};
use crate::operand::{LabelRef, Operand, RoutineId, RoutineRef};
use crate::program::{Binding, DefinitionId, Routine, Sort};
use crate::register::BANK_SIZE;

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
        let target =
            Target { slot: self.here(), uses_before: self.uses_so_far(), ..Target::default() };
        self.program.links.labels[label.0 as usize] = target;
    }

    /// What a label or a barrier pair in this node is private to.
    pub(super) fn label_owner(&self, node: Node<'_>) -> Owner {
        let namespace = || Owner::Namespace(self.program.namespaces.host(node.span().file));
        node.scope_id().map_or_else(namespace, Owner::Use)
    }

    pub(super) fn define_label(&mut self, node: Node<'_>) -> Parsed<DefinitionId> {
        let (node, name) = label_name(node)?;
        self.count_text(node.span(), name)?;
        let span = node.span_of(name);
        let segment = self.structure.segment;
        let key = (self.label_owner(node), segment, SmolStr::new(name));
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
        if self.macros.depth > 0 {
            self.linker.uses_before.insert(id, self.uses_so_far());
        }
        Ok(id)
    }

    pub(super) fn define_far_label(&mut self, node: Node<'_>) -> Parsed<()> {
        let id = self.define_label(node)?;
        let definition = self.definition(id);
        definition.owner = None;
        let name = definition.name.clone();
        let span = definition.span;
        if let Some(&first) = self.program.namespaces.own(&self.linker.far, span.file, &name) {
            let first = self.definition(first).span;
            return Err(Problem::repeated(span, "the far label ", &name, first));
        }
        self.linker.far.insert(span.file, &name, id);
        Ok(())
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
        let owner = self.label_owner(node);
        let segment = self.structure.segment;
        self.linker.label_uses.push((mention, LabelUse { label, owner, segment, is_far }));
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
        let namespaces = &self.program.namespaces;
        let namesakes = (self.linker.routines.namesakes(name).iter())
            .filter(|(file, _)| namespaces.root(*file) == namespaces.root(span.file))
            .map(|(_, id)| &self.program.routines[id.index()]);
        if let Some(first) = namesakes.into_iter().find(|routine| routine.arity == arity) {
            let first_span = self.program.definitions[first.definition.0 as usize].span;
            return Err(Problem::repeated(span, "the routine ", &first.to_string(), first_span));
        }
        let id = RoutineId(self.program.routines.len() as u32);
        let definition = self.define(name, span, Binding::Routine(id));
        self.program.routines.push(Routine {
            name: self.program.namespaces.full_name(span.file, name),
            arity,
            slot: self.here(),
            definition,
        });
        self.linker.routines.insert(span.file, name, id);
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
        let span = node.span_of(name);
        let mention = Mention { name: name.into(), span, expansion: self.macros.current };
        Ok(self.mention_routine(mention, count.or(stated)))
    }

    pub(super) fn mention_routine(&mut self, mention: Mention, count: Option<usize>) -> RoutineRef {
        self.linker.routine_uses.push((mention, count));
        RoutineRef(self.linker.routine_uses.len() as u32 - 1)
    }

    pub(super) fn link(&mut self) {
        self.program.links.clearings.sort_unstable_by_key(|clearing| clearing.uses_before);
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
        self.rename_hidden_library_routines();
        self.list_buffers_of_variables();
    }

    /// A routine of `std/` that one of the program's own hides goes by `std/NAME`, so that a host's
    /// call, a listing and a call stack tell the two apart.
    fn rename_hidden_library_routines(&mut self) {
        let namespaces = &self.program.namespaces;
        let routines = &mut self.program.routines;
        let table = &self.linker.routines;
        for (_, name, id) in table.iter().filter(|(file, ..)| namespaces.is_standard(*file)) {
            let arity = routines[id.index()].arity;
            let is_hidden = table.namesakes(name).iter().any(|(file, own)| {
                let own = &routines[own.index()];
                !namespaces.is_standard(*file)
                    && own.name == routines[id.index()].name
                    && own.arity.is_none_or(|own| Some(own) == arity)
            });
            if is_hidden {
                let routine = &mut routines[id.index()];
                routine.name = format_smolstr!("std/{name}");
                if let Some(entry) = self.program.slots.get_mut(routine.slot as usize) {
                    entry.operands = [Operand::Text(routine.to_string().into())].into();
                }
            }
        }
    }

    fn resolve(&mut self, mention: &Mention, find: impl FnOnce(&mut Self) -> Parsed<DefinitionId>) {
        if !self.stopped {
            self.macros.current = mention.expansion;
            match find(self) {
                Ok(id) => self.mention(mention.span, id),
                Err(problem) => self.report(problem),
            }
        }
    }

    fn resolve_label(&mut self, mention: &Mention, label_use: &LabelUse) -> Parsed<DefinitionId> {
        let LabelUse { label, owner, segment, is_far } = *label_use;
        let linker = &self.linker;
        let name = &mention.name;
        let block = self.program.blocks.segment(segment).block;
        let local = |owner| {
            let own_side =
                linker.by_segment.get(&(owner, segment, name.clone())).map(|&id| (id, false));
            own_side.or_else(|| {
                linker.by_block.get(&(owner, block, name.clone())).map(|&id| (id, true))
            })
        };
        let namespaces = &self.program.namespaces;
        let file = mention.span.file;
        let found = if is_far {
            namespaces.find(&linker.far, file, name, Sort::Code).map(|&id| (id, false))
        } else {
            local(owner).or_else(|| local(Owner::Namespace(namespaces.host(file))))
        };
        let (id, barred) = found.ok_or_else(|| self.missing_label(mention, block, is_far))?;
        if let Binding::Label(slot) = self.definition(id).binding {
            let uses_before = self.linker.uses_before.get(&id).copied().unwrap_or(0);
            self.program.links.labels[label.0 as usize] =
                Target { slot, uses_before, barred, far_name: is_far.then(|| name.clone()) };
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
        let far = self.program.namespaces.spellings(&self.linker.far, span.file, Sort::Code);
        let far = far.iter().filter(|_| is_far).map(String::as_str);
        let problem = Problem::unknown(
            *span,
            if is_far { "far label" } else { "label" },
            name,
            in_block.chain(far),
        );
        let is_namesake = |definition: &&crate::program::Definition| {
            definition.name == *name && matches!(definition.binding, Binding::Label(_))
        };
        let root = |file| self.program.namespaces.host(file);
        match self.program.definitions.iter().find(is_namesake) {
            Some(other) if root(other.span.file) != root(span.file) => {
                problem.note("this label is in another namespace", other.span)
            }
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
        let namespaces = &self.program.namespaces;
        let namesakes = namespaces.candidates(&self.linker.routines, span.file, name, Sort::Code);
        let routine = |id: &RoutineId| &self.program.routines[id.index()];
        if namesakes.is_empty() {
            let known = namespaces.spellings(&self.linker.routines, span.file, Sort::Code);
            let problem =
                Problem::unknown(*span, "routine", name, known.iter().map(String::as_str));
            let qualified = self.linker.routines.namesakes(name).iter().find_map(|(_, id)| {
                self.qualified(*span, &self.program.definitions[routine(id).definition.0 as usize])
            });
            return Err(qualified.into_iter().fold(problem, Problem::help));
        }
        // The nearest routines have the first say: the program's own before the library's.
        let mut groups = namesakes.chunk_by(|a, b| a.0 == b.0);
        let found = match (count, groups.clone().next().unwrap_or_default()) {
            (None, [(_, only)]) => Some(*only),
            (None, nearest) => nearest.iter().map(|it| it.1).find(|id| routine(id).arity.is_none()),
            (Some(count), _) => groups.find_map(|group| {
                let able = group.iter().map(|it| it.1).filter(|id| routine(id).takes(count));
                able.max_by_key(|id| routine(id).arity)
            }),
        };
        found.copied().ok_or_else(|| {
            let existing: Vec<_> =
                namesakes.iter().map(|(_, id)| format!("`{}`", routine(id))).collect();
            let message = match count {
                Some(count) => format!("no routine `{}` takes {count} argument(s)", excerpt(name)),
                None => format!("`{}` could be several routines: add its arity", excerpt(name)),
            };
            Problem::new(*span, message).help(format!("there is {}", existing.join(", ")))
        })
    }
}
