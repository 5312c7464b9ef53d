//! A fault with its place: what a host is given when a program goes wrong.

use std::fmt;

use crate::flags::Flags;
use crate::program::{Assembled, Program};
use crate::runtime::{Failure, FaultKind};
use crate::source::{Location, Span};

/// How many of the innermost and the outermost frames a long call stack keeps.
const INNERMOST: usize = 10;
const OUTERMOST: usize = 5;

/// Why a program stopped before its end, and where. It displays as `file:line:column: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    kind: FaultKind,
    message: String,
    stack: Vec<StackEntry>,
}

/// One frame of a fault's call stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackEntry {
    level: usize,
    routine: Option<String>,
    location: Location,
    macro_uses: Vec<(String, Location)>,
}

impl Fault {
    /// `slots` has each frame's slot, innermost first, and there are `count` of them.
    pub(super) fn new(
        program: &Program,
        kind: FaultKind,
        slots: impl Iterator<Item = u32>,
        count: usize,
        ends_in_root: bool,
    ) -> Self {
        let mut stack: Vec<_> = slots
            .enumerate()
            .filter(|&(level, _)| level < INNERMOST || level + OUTERMOST >= count)
            .map(|(level, slot)| {
                StackEntry::new(program, level, slot, ends_in_root && level + 1 == count)
            })
            .collect();
        if stack.is_empty() {
            stack.push(StackEntry::new(program, 0, program.0.end(), true));
        }
        Self { message: kind.to_string(), kind, stack }
    }

    /// What went wrong, to match on.
    pub fn kind(&self) -> &FaultKind {
        &self.kind
    }

    /// What went wrong, in words.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether it is one that `try` does not catch, such as a limit that was reached.
    pub fn is_limit(&self) -> bool {
        self.kind.is_limit()
    }

    /// The instruction at fault.
    pub fn location(&self) -> &Location {
        &self.stack[0].location
    }

    /// The frames, innermost first. The middle of a long stack is left out; see
    /// [`StackEntry::level`].
    pub fn stack(&self) -> &[StackEntry] {
        &self.stack
    }
}

/// The fault for a failure whose flags are lost unread.
pub(super) fn overlooked(program: &Program, failure: Failure) -> FaultKind {
    let opcode = program.0.slot(failure.slot()).opcode;
    let reason = failure.reason().unwrap_or(opcode.failure);
    let mut telling = [Flags::INVAL, Flags::EMPTY].into_iter();
    let flag = telling.find(|&flag| failure.flags().contains(flag)).unwrap_or(failure.flags());
    let name = opcode.name();
    FaultKind::Overlooked(if opcode.behaviour.keeps_flags {
        format!("an operand of `{name}` has failed, which it does not tell of: {reason}")
    } else {
        format!("`{name}` has failed, and nothing tests its `{flag}` flag: {reason}")
    })
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location(), self.message)
    }
}

impl std::error::Error for Fault {}

impl StackEntry {
    fn new(program: &Program, level: usize, slot: u32, is_root: bool) -> Self {
        let Assembled { slots, .. } = &*program.0;
        // Past the end, the last instruction is the nearest thing to point at.
        let instruction = program.instruction((slot as usize).min(slots.len().saturating_sub(1)));
        let macro_uses = instruction.iter().flat_map(|instruction| instruction.macro_uses());
        Self {
            level,
            routine: program.0.routine_at(slot).filter(|_| !is_root).map(ToString::to_string),
            location: instruction.map_or_else(
                || program.0.locate(Span::default()),
                |instruction| instruction.location(),
            ),
            macro_uses: macro_uses.map(|(name, location)| (name.to_owned(), location)).collect(),
        }
    }

    /// How many frames are above it.
    pub fn level(&self) -> usize {
        self.level
    }

    /// Its routine, such as `fib/1`; `None` for the root.
    pub fn routine(&self) -> Option<&str> {
        self.routine.as_deref()
    }

    /// The instruction that it had got to.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// The uses of macros that the instruction came out of, innermost first, each with the macro's
    /// name.
    pub fn macro_uses(&self) -> impl Iterator<Item = (&str, &Location)> {
        self.macro_uses.iter().map(|(name, location)| (name.as_str(), location))
    }
}
