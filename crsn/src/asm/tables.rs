//! What the assembler remembers as it goes, a table for each of its parts.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::node::Macro;
use crate::opcode::SegmentId;
use crate::operand::{LabelRef, RoutineId};
use crate::program::{DefinitionId, ExpansionId};
use crate::source::{FileId, Span};

pub(super) type LocalKey = (Option<ExpansionId>, SmolStr);

/// The aliases of the root or of one `proc`, those private to a macro use included.
pub(super) type Locals = HashMap<LocalKey, DefinitionId>;

#[derive(Default)]
pub(super) struct Names {
    pub locals: Locals,
    /// Aliases of globals, and `def`s.
    pub globals: HashMap<SmolStr, DefinitionId>,
    /// The main file, or the self-contained one that is being assembled.
    pub namespace: FileId,
    /// The aliases that the macro uses under way have defined.
    pub private: Vec<LocalKey>,
}

#[derive(Default)]
pub(super) struct Macros {
    pub defined: HashMap<SmolStr, Rc<Macro>>,
    /// The innermost use that is being expanded, and the form of its body that is being assembled.
    pub current: Option<ExpansionId>,
    pub form: Option<Span>,
    pub depth: usize,
    pub forms: usize,
    pub operands: usize,
}

pub(super) type PairName = (Option<ExpansionId>, SmolStr);

#[derive(Default)]
pub(super) struct Structure {
    /// The segment of the next slot.
    pub segment: SegmentId,
    /// The `proc` being assembled.
    pub proc: Option<Span>,
    /// Each open loop's start and end.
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

pub(super) type LabelKey = (Option<ExpansionId>, SegmentId, SmolStr);

#[derive(Default)]
pub(super) struct Linker {
    pub by_segment: HashMap<LabelKey, DefinitionId>,
    /// By its block's first segment, for a jump from the other side of a barrier.
    pub by_block: HashMap<LabelKey, DefinitionId>,
    pub far: HashMap<SmolStr, DefinitionId>,
    pub routines: HashMap<SmolStr, SmallVec<[RoutineId; 1]>>,
    pub label_uses: Vec<(Mention, LabelUse)>,
    /// In the order of their `RoutineRef`s, each with the count of arguments if that is known.
    pub routine_uses: Vec<(Mention, Option<usize>)>,
}

pub(super) struct Mention {
    pub name: SmolStr,
    pub span: Span,
    /// The macro use being expanded, for an error's notes.
    pub expansion: Option<ExpansionId>,
}

pub(super) struct LabelUse {
    pub label: LabelRef,
    pub scope: Option<ExpansionId>,
    pub segment: SegmentId,
    pub is_far: bool,
}

#[derive(Default)]
pub(super) struct Includes {
    pub identities: HashSet<String>,
    /// Each file's includes, as they are written there.
    pub asked_for: HashSet<(FileId, String)>,
    pub total_size: usize,
    /// What the loader has read only for it to turn out to be included already.
    pub repeated_size: usize,
    pub depth: usize,
}
