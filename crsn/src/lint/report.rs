//! The warnings so far, and the words for what they are about.

use hashbrown::HashSet;

use super::evidence::Evidence;
use super::graph::Graph;
use crate::diagnostic::excerpt;
use crate::operand::Place;
use crate::program::{Assembled, ExpansionId};
use crate::source::Span;

/// One warning.
pub(crate) struct Finding {
    pub span: Span,
    /// The use of a macro that it is in.
    pub expansion: Option<ExpansionId>,
    pub message: String,
    pub help: String,
    pub notes: Vec<(String, Span)>,
}

impl Finding {
    pub(super) fn note(mut self, note: impl Into<String>, span: Span) -> Self {
        self.notes.push((note.into(), span));
        self
    }
}

pub(super) struct Report<'a> {
    graph: &'a Graph<'a>,
    program: &'a Assembled,
    pub evidence: &'a Evidence,
    warned: HashSet<u32>,
    findings: Vec<Finding>,
}

impl<'a> Report<'a> {
    pub fn new(graph: &'a Graph<'a>, evidence: &'a Evidence) -> Self {
        let warned = evidence.warned.iter().copied().collect();
        Self { graph, program: graph.program, evidence, warned, findings: Vec::new() }
    }

    pub fn into_findings(self) -> Vec<Finding> {
        self.findings
    }

    /// Warns of a slot, unless it has a warning or is in a routine that is never called.
    pub fn add(&mut self, slot: u32, finding: Finding) {
        if self.graph.units[self.graph.unit(slot)].is_used {
            self.add_even_if_unused(slot, finding);
        }
    }

    pub fn add_even_if_unused(&mut self, slot: u32, finding: Finding) {
        if self.warned.insert(slot) {
            self.findings.push(finding);
        }
    }

    /// A warning at a whole instruction.
    pub fn finding(&self, slot: u32, message: String, help: impl Into<String>) -> Finding {
        let slot = self.program.slot(slot);
        let help = help.into();
        Finding { span: slot.span, expansion: slot.expansion, message, help, notes: Vec::new() }
    }

    pub fn span(&self, slot: u32) -> Span {
        self.program.slot(slot).span
    }

    /// The operand by which an instruction reads a place, or else the instruction.
    pub fn operand_span(&self, slot: u32, place: Place) -> Span {
        self.evidence.span_of(slot, place).unwrap_or(self.span(slot))
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.program.files[span.file.0 as usize].text()[span.start as usize..span.end as usize]
    }

    /// What an instruction calls a place that it reads.
    pub fn name(&self, slot: u32, place: Place) -> String {
        match (self.evidence.span_of(slot, place), place) {
            (Some(span), _) => excerpt(self.text(span)).into_owned(),
            (None, Place::Register(register)) if !register.is_declared() => register.to_string(),
            (None, _) => "…".into(),
        }
    }

    /// The first word of the form that a slot came from.
    pub fn head(&self, slot: u32) -> &'a str {
        let inside = self.text(self.span(slot)).trim_start_matches('(').trim_start();
        inside.split(|c: char| c.is_whitespace() || "()\";".contains(c)).next().unwrap_or_default()
    }

    /// An instruction's name, as its author knows it.
    pub fn mnemonic(&self, slot: u32) -> String {
        let opcode = self.program.slot(slot).opcode;
        match self.program.slot(slot).width {
            0 if self.program.registry.opcode(opcode.name()).is_some() => opcode.name().into(),
            _ => excerpt(self.head(slot)).into_owned(),
        }
    }

    pub fn is_in_library(&self, span: Span) -> bool {
        self.program.files[span.file.0 as usize].is_self_contained()
    }
}
