//! What the assembler remembers as it goes, a table for each of its parts.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use smol_str::SmolStr;

use super::node::Macro;
use crate::opcode::SegmentId;
use crate::operand::{LabelRef, Place, RoutineId};
use crate::program::{DefinitionId, ExpansionId, Table};
use crate::register::Register;
use crate::runtime::Handle;
use crate::source::{FileId, Source, Span};

/// What a local alias, a label or a barrier pair is private to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Use(ExpansionId),
    Namespace(FileId),
}

pub(super) type LocalKey = (Owner, SmolStr);

/// The aliases of the root or of one `proc`, those private to a macro use included.
pub(super) type Locals = HashMap<LocalKey, DefinitionId>;

#[derive(Default)]
pub(super) struct Names {
    pub locals: Locals,
    /// Aliases of globals, variables and constants.
    pub globals: Table<DefinitionId>,
    /// What `include` has called files.
    pub namespaces: Table<DefinitionId>,
    /// The aliases that the macro uses under way have defined.
    pub private: Vec<LocalKey>,
}

/// The `local`s of the root or of one `proc`.
#[derive(Default)]
pub(super) struct Frame {
    /// How many uses of macros began before the `proc` did.
    pub uses_before: u32,
    pub in_scope: HashSet<DefinitionId>,
    /// How many it has declared itself, ended ones too.
    pub own_count: usize,
    /// Those of the uses of macros that are under way.
    pub of_uses: HashMap<ExpansionId, Vec<Register>>,
    /// Those that a use or a `for` is done with, oldest first, each with the slot that it ended at.
    pub free: VecDeque<(Register, u32)>,
}

#[derive(Default)]
pub(super) struct Macros {
    pub defined: Table<Rc<Macro>>,
    /// The innermost use that is being expanded, and the form of its body that is being assembled.
    pub current: Option<ExpansionId>,
    pub form: Option<Span>,
    pub depth: usize,
    pub forms: usize,
    pub operands: usize,
}

pub(super) type PairName = (Owner, SmolStr);

#[derive(Default)]
pub(super) struct Structure {
    /// The segment of the next slot.
    pub segment: SegmentId,
    /// The `proc` being assembled.
    pub proc: Option<Span>,
    pub frame: Frame,
    /// The latest slot that writes each register, of the slots inside a `for`.
    pub last_writes: HashMap<Register, u32>,
    /// How many `for`s are being assembled, one inside the other.
    pub counting_depth: usize,
    /// The new names that those count with.
    pub counting_names: Vec<DefinitionId>,
    /// Where `continue` and `break` go in each open loop.
    pub loops: Vec<(LabelRef, LabelRef)>,
    /// How many lists of forms are being assembled, one inside the other.
    pub depth: usize,
    pub open: Vec<OpenBlock>,
    pub pair_names: HashMap<PairName, Span>,
}

pub(super) struct OpenBlock {
    /// `None` for a `proc`.
    pub name: Option<PairName>,
    pub span: Span,
    pub outer: SegmentId,
    pub past_end: LabelRef,
}

pub(super) type LabelKey = (Owner, SegmentId, SmolStr);

#[derive(Default)]
pub(super) struct Linker {
    pub by_segment: HashMap<LabelKey, DefinitionId>,
    /// By its block's first segment, for a jump from the other side of a barrier.
    pub by_block: HashMap<LabelKey, DefinitionId>,
    pub far: Table<DefinitionId>,
    /// For each label in a macro, how many uses began before it.
    pub uses_before: HashMap<DefinitionId, u32>,
    pub routines: Table<RoutineId>,
    /// The `var`s that start as a buffer, each with its number and the items.
    pub buffers: Vec<(usize, Vec<Place>)>,
    pub label_uses: Vec<(Mention, LabelUse)>,
    /// In the order of their `RoutineRef`s, each with the count of arguments if that is known.
    pub routine_uses: Vec<(Mention, Option<usize>)>,
}

#[derive(Clone)]
pub(super) struct Mention {
    pub name: SmolStr,
    pub span: Span,
    /// The macro use being expanded, for an error's notes.
    pub expansion: Option<ExpansionId>,
}

pub(super) struct LabelUse {
    pub label: LabelRef,
    pub owner: Owner,
    pub segment: SegmentId,
    pub is_far: bool,
}

#[derive(Default)]
pub(super) struct Includes {
    pub by_identity: HashMap<String, FileId>,
    /// Each file's includes, as they are written there.
    pub asked_for: HashMap<(FileId, Arc<str>), FileId>,
    pub plain: HashSet<(FileId, FileId)>,
    pub embedded: HashSet<EmbedKey>,
    pub total_size: usize,
    /// What the loader has read only for it to turn out to be included already.
    pub repeated_size: usize,
    pub depth: usize,
}

/// What the loader has found, so that every pass sees the same files and none reads them again.
#[derive(Default)]
pub(super) struct Loaded {
    pub sources: HashMap<(FileId, Arc<str>), Arc<Source>>,
    pub embedded: HashMap<EmbedKey, Embedded>,
}

/// The file that an `embed` stands in, its path and its mode.
pub(super) type EmbedKey = (FileId, Arc<str>, Reading);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Reading {
    Text,
    Raw,
}

#[derive(Clone)]
pub(super) struct Embedded {
    pub identity: String,
    pub size: usize,
    pub handle: Handle,
}
