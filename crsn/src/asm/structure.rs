//! Blocks: `proc`, `routine` and the barriers.

use smol_str::SmolStr;

use super::assembly::Assembly;
use super::habits;
use super::node::{Node, Parts, slot};
use super::problem::{Parsed, Problem};
use super::tables::{Frame, Locals, OpenBlock, PairName};
use super::words::split_arity;
use crate::builtin;
use crate::diagnostic::excerpt;
use crate::opcode::{Opcode, Segment, SegmentId};
use crate::operand::Operand;
use crate::register::{Bank, Register};
use crate::source::Span;

impl Assembly<'_> {
    fn start_segment(&mut self, describe: impl FnOnce(SegmentId) -> Segment) {
        let segments = &mut self.program.blocks.segments;
        self.structure.segment = SegmentId(segments.len() as u32);
        segments.push(describe(self.structure.segment));
    }

    fn open_block(&mut self, form: Node<'_>, text: &str, name: Option<PairName>) {
        let past_end = self.new_label();
        self.emit(slot(
            &builtin::BARRIER_OPEN,
            form,
            [Operand::Text(text.into()), Operand::Label(past_end)],
        ));
        self.structure.open.push(OpenBlock {
            name,
            span: form.span(),
            outer: self.structure.segment,
            past_end,
        });
        self.start_segment(|block| Segment { block, ..Segment::default() });
    }

    fn close_block(&mut self, form: Node<'_>, text: &str) {
        self.emit(slot(&builtin::BARRIER_CLOSE, form, [Operand::Text(text.into())]));
        if let Some(block) = self.structure.open.pop() {
            self.structure.segment = block.outer;
            self.bind(block.past_end);
        }
    }

    /// Reports the pairs that are still open, down to the `proc` that they are in.
    fn abandon_open_pairs(&mut self) {
        while let Some(block) = self.structure.open.pop_if(|block| block.name.is_some()) {
            self.structure.segment = block.outer;
            self.report(Problem::new(block.span, "this `barrier-open` has no `barrier-close`"));
        }
    }

    pub(super) fn end_blocks(&mut self) {
        self.abandon_open_pairs();
        self.program.blocks.segment_of.push(self.structure.segment);
    }

    pub(super) fn barrier_open(&mut self, form: Node<'_>, name: Node<'_>) -> Parsed<()> {
        let key = self.pair_name(name)?;
        self.open_block(form, &key.1, Some(key.clone()));
        match self.structure.pair_names.insert(key.clone(), name.span()) {
            Some(first) => Err(Problem::repeated(name.span(), "the barrier pair ", &key.1, first)),
            None => Ok(()),
        }
    }

    pub(super) fn barrier_close(&mut self, form: Node<'_>, name: Node<'_>) -> Parsed<()> {
        let key = self.pair_name(name)?;
        let problem = |message: &str| {
            Problem::new(name.span(), format!("the barrier pair `{}` {message}", excerpt(&key.1)))
        };
        let result = match self.structure.open.last() {
            Some(OpenBlock { name: Some(open), .. }) if *open == key => Ok(()),
            Some(OpenBlock { name: Some(_), span, .. }) => {
                Err(problem("is not the innermost open one").note("this one is", *span))
            }
            _ => return Err(problem("is not open here")),
        };
        self.close_block(form, &key.1);
        result
    }

    pub(super) fn barrier(&mut self, opcode: &'static Opcode, parts: &Parts<'_>) -> Parsed<()> {
        let index = self.here();
        self.instruction(opcode, 0, parts)?;
        if let Some([Operand::Text(message)]) =
            self.program.slots.get(index as usize).map(|it| &*it.operands)
        {
            self.program.blocks.messages.push((index, message.clone()));
        }
        let before = &mut self.program.blocks.segments[self.structure.segment.0 as usize];
        before.barrier_after = Some(index);
        let block = before.block;
        self.start_segment(|_| Segment { block, barrier_before: Some(index), barrier_after: None });
        Ok(())
    }

    pub(super) fn proc(&mut self, opcode: &'static Opcode, parts: &Parts<'_>) -> Parsed<()> {
        let form = parts.node;
        let (name, rest) = parts.operands.split_first().ok_or_else(|| parts.wrong_count(opcode))?;
        let name = form.child(name);
        let text = name.word("the routine's name")?;
        if let Some(outer) = self.structure.proc {
            let problem = Problem::new(name.span(), "a `proc` cannot be inside another")
                .help("a `)` may be missing before it");
            self.report(
                problem.note("it is inside this one", Span { end: outer.start + 1, ..outer }),
            );
        }
        let (arguments, body) = rest.split_at(
            rest.iter().take_while(|sexp| form.child(sexp).sexp.word().is_some()).count(),
        );

        let text = &self.program.namespaces.full_name(name.span().file, text);
        self.open_block(form, text, None);
        let start = self.here();
        let outer = (
            self.structure.proc.replace(form.span()),
            self.swap_locals(Locals::default()),
            std::mem::take(&mut self.structure.loops),
        );
        let frame = Frame { uses_before: self.uses_so_far(), ..Frame::default() };
        let outer_frame = std::mem::replace(&mut self.structure.frame, frame);
        let defined = self.routine(form, name, Some(arguments.len()));
        self.check(defined);
        for (argument, register) in
            arguments.iter().zip((0..).map_while(|index| Register::new(Bank::Argument, index)))
        {
            if self.analysing && argument.word() == Some("//") {
                habits::comment(argument).into_iter().for_each(|problem| self.warn(problem));
            }
            let defined = self.define_alias(form.child(argument), register);
            self.check(defined);
        }
        self.forms(body, form.scope);
        self.abandon_open_pairs();
        self.close_block(form, text);

        (self.structure.proc, self.structure.loops) = (outer.0, outer.2);
        self.structure.frame = outer_frame;
        let end = self.here();
        self.swap_locals(outer.1).into_values().for_each(|id| self.definition(id).slots.end = end);
        self.program.procs.push(start..end);
        Ok(())
    }

    /// `named_arguments` is how many a `proc` names; `None` for a bare `routine`.
    pub(super) fn routine(
        &mut self,
        form: Node<'_>,
        mut name: Node<'_>,
        named_arguments: Option<usize>,
    ) -> Parsed<()> {
        let (mut stem, stated) = split_arity(name.word("the routine's name")?);
        if let Some(argument) = name.argument(stem) {
            self.count_operand(argument.sexp)?;
            (name, stem) = (argument, argument.word("the routine's name")?);
        }
        let arity = stated.or(named_arguments);
        let defined = self.define_routine(name, stem, arity);
        let stem = self.program.namespaces.full_name(name.span().file, stem);
        let text = arity.map_or_else(|| stem.to_string(), |arity| format!("{stem}/{arity}"));
        self.emit(slot(&builtin::ROUTINE_ENTRY, form, [Operand::Text(text.into())]));
        if arity < named_arguments {
            return Err(Problem::new(
                name.span(),
                "the routine names more arguments than its arity",
            ));
        }
        defined
    }

    fn pair_name(&mut self, node: Node<'_>) -> Parsed<PairName> {
        let text = node.sexp.string().map_or_else(|| node.word("the pair's name"), Ok)?;
        self.count_text(node.span(), text)?;
        Ok((self.label_owner(node), SmolStr::new(text.trim_start_matches(':'))))
    }
}
