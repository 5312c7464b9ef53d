//! One row of an instruction table: all that anything knows of an instruction.

use std::fmt::Write;
use std::ops::RangeInclusive;

use super::builder::Builder;
use super::form::Form;
use super::param::{Param, ParamKind, Repeat};

/// Where execution goes after an instruction's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    /// On to the next slot.
    Next,
    /// To its label, and the body does nothing else.
    Jump,
    /// To one of its labels, or on.
    Table,
    /// A number of slots away.
    Skip,
    /// Not on in this frame.
    Leave,
}

/// What an instruction does with values that its forms cannot say, for the flow analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Reads its inputs and writes its destinations.
    Plain,
    Copy,
    Swap,
    /// Tells what sort of value its input is.
    Inspect,
    Delete,
    Call,
    CallValue,
    Try,
    Return,
    Join,
}

/// A form that the assembler carries out itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Directive {
    Sym,
    Unsym,
    Def,
    Undef,
    Var,
    Local,
    Enum,
    Embed,
    ProgramId,
    Far,
    Proc,
    Routine,
    Barrier,
    BarrierOpen,
    BarrierClose,
    Include,
    Macro,
    Loop,
    For,
    Break,
    Continue,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Behaviour {
    pub lower: fn(&mut Builder<'_>),
    pub directive: Option<Directive>,
    pub flow: Flow,
    pub role: Role,
    pub keeps_flags: bool,
    pub reads_flags: bool,
    pub starts_collector: bool,
    pub may_miss: bool,
}

/// An instruction: its name, forms, meaning and documentation. The assembler, the engines and all
/// the tools know instructions only from these rows.
#[derive(Clone, Debug)]
#[must_use]
pub struct Opcode {
    name: &'static str,
    pub(crate) forms: &'static [Form],
    pub(crate) widths: Option<RangeInclusive<u8>>,
    pub(crate) behaviour: Behaviour,
    help: &'static str,
    flags: &'static str,
    pub(crate) failure: &'static str,
    example: &'static str,
}

impl Opcode {
    /// An instruction that clears the flags and then does what `lower` builds. The name is in lower
    /// case.
    pub const fn new(
        name: &'static str,
        forms: &'static [Form],
        lower: fn(&mut Builder<'_>),
    ) -> Self {
        let behaviour = Behaviour {
            lower,
            directive: None,
            flow: Flow::Next,
            role: Role::Plain,
            keeps_flags: false,
            reads_flags: false,
            starts_collector: false,
            may_miss: false,
        };
        Self {
            name,
            forms,
            widths: None,
            behaviour,
            help: "",
            flags: "none",
            failure: "it cannot do that with these operands",
            example: "",
        }
    }

    /// Makes it a family with a bit width in its name, like `ld8`. The name must end in `XX`.
    pub const fn widths(mut self, widths: RangeInclusive<u8>) -> Self {
        self.widths = Some(widths);
        self
    }

    /// Makes it leave the flags alone.
    pub const fn keeps_flags(mut self) -> Self {
        self.behaviour.keeps_flags = true;
        self.flags("untouched")
    }

    /// Says what it does, in a sentence or two.
    pub const fn help(mut self, help: &'static str) -> Self {
        self.help = help;
        self
    }

    /// Says which flags it sets.
    pub const fn flags(mut self, flags: &'static str) -> Self {
        self.flags = flags;
        self
    }

    /// Says why it sets `inval`, for the fault of a [strict](crate::Settings::strict) machine.
    pub const fn fails_if(mut self, reason: &'static str) -> Self {
        self.failure = reason;
        self
    }

    /// Says that its own `inval` or failed read is an answer, as for a search that finds nothing,
    /// and no failure to a [strict](crate::Settings::strict) machine.
    pub const fn may_miss(mut self) -> Self {
        self.behaviour.may_miss = true;
        self
    }

    /// Gives a whole program that shows it, with `;; out:` comments for what that prints.
    pub const fn example(mut self, example: &'static str) -> Self {
        self.example = example;
        self
    }

    pub(crate) const fn flow(mut self, flow: Flow) -> Self {
        self.behaviour.flow = flow;
        self
    }

    pub(crate) const fn role(mut self, role: Role) -> Self {
        self.behaviour.role = role;
        self
    }

    pub(crate) const fn reads_flags(mut self) -> Self {
        self.behaviour.reads_flags = true;
        self
    }

    pub(crate) const fn starts_collector(mut self) -> Self {
        self.behaviour.starts_collector = true;
        self
    }

    pub(crate) const fn directive(mut self, directive: Directive) -> Self {
        self.behaviour.directive = Some(directive);
        self.keeps_flags()
    }

    /// Its name; a family's ends in `XX`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The widths that may stand for `XX`, if it is a family.
    pub fn width_range(&self) -> Option<RangeInclusive<u8>> {
        self.widths.clone()
    }

    /// See [`Opcode::help`].
    pub fn help_text(&self) -> &'static str {
        self.help
    }

    /// See [`Opcode::flags`].
    pub fn flags_text(&self) -> &'static str {
        self.flags
    }

    /// See [`Opcode::example`].
    pub fn example_text(&self) -> &'static str {
        self.example
    }

    /// If it ends in a body of forms, as `proc` does, how many operands must come before that.
    pub fn operands_before_body(&self) -> Option<usize> {
        let (last, before) = self.forms.first()?.params.split_last()?;
        (last.kind == ParamKind::Body)
            .then(|| before.iter().filter(|param| param.repeat == Repeat::Once).count())
    }

    /// Whether it gives its body a name, as `proc` does and `for` does not.
    #[doc(hidden)]
    pub fn names_its_body(&self) -> bool {
        matches!(self.behaviour.directive, Some(Directive::Proc | Directive::Macro))
    }

    pub(crate) fn has_body(&self) -> bool {
        self.operands_before_body().is_some()
    }

    /// Each way to write it, such as `(add Wr Rd Rd)` and `(add RW Rd)`.
    pub fn usage(&self) -> Vec<String> {
        let line = |params: &[Param]| {
            params.iter().fold(format!("({}", self.name), |mut line, param| {
                let _ = write!(line, " {param}");
                line
            }) + ")"
        };
        let mut lines = Vec::new();
        for form in self.forms {
            lines.push(line(form.params));
            if let Some(implied) = form.implied() {
                let mut params = form.params.to_vec();
                params[0] = params.remove(implied).as_read_write();
                lines.push(line(&params));
            }
        }
        lines
    }
}
