//! Where jumps and calls lead, and which jumps the barriers allow.

use std::ops::Range;
use std::sync::Arc;

use smol_str::SmolStr;

use crate::operand::{LabelRef, RoutineId, RoutineRef};
use crate::register::Register;
use crate::runtime::FaultKind;

/// What the mentions of labels and routines turned out to mean.
#[derive(Default)]
pub(crate) struct Links {
    pub labels: Vec<Target>,
    pub routines: Vec<RoutineId>,
    /// In the order in which their uses begin.
    pub clearings: Vec<Clearing>,
}

/// The `local`s of one use of a macro, which are set to 0 on the way into its first slot. That
/// takes no slot of its own, and a jump from within the use passes it by.
pub(crate) struct Clearing {
    pub slots: Range<u32>,
    /// How many uses of macros began before this one.
    pub uses_before: u32,
    pub locals: Vec<Register>,
}

#[derive(Clone, Default)]
pub(crate) struct Target {
    pub slot: u32,
    /// How many uses of macros began before it.
    pub uses_before: u32,
    /// A barrier is in the way, so taking the jump is a fault.
    pub barred: bool,
    pub far_name: Option<SmolStr>,
}

impl Links {
    pub fn label(&self, mention: LabelRef) -> &Target {
        &self.labels[mention.0 as usize]
    }

    /// The positions of the clearings on the way into a slot, outermost first.
    pub fn clearings_at(&self, slot: u32) -> Range<usize> {
        let before = |slot| self.clearings.partition_point(|it| it.slots.start < slot);
        before(slot)..before(slot + 1)
    }

    pub fn routine(&self, mention: RoutineRef) -> RoutineId {
        self.routines[mention.0 as usize]
    }
}

/// A stretch of one block between two of its own barriers. `j` and `s` stay within one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SegmentId(pub u32);

#[derive(Clone, Copy, Default)]
pub(crate) struct Segment {
    /// The block's first segment, which stands for the block.
    pub block: SegmentId,
    /// The `(barrier)` slots on either side.
    pub barrier_before: Option<u32>,
    pub barrier_after: Option<u32>,
}

#[derive(Clone, Default)]
pub(crate) struct Blocks {
    pub segments: Vec<Segment>,
    /// For each slot, and for the one past the last.
    pub segment_of: Vec<SegmentId>,
    /// Those of the barriers that have one, by slot.
    pub messages: Vec<(u32, Arc<str>)>,
}

impl Blocks {
    pub fn segment(&self, id: SegmentId) -> Segment {
        self.segments[id.0 as usize]
    }

    /// The slot that a skip lands on.
    pub fn skip(&self, from: u32, distance: i64) -> Result<u32, FaultKind> {
        let to = i64::from(from).saturating_add(distance);
        let own = self.segment_of[from as usize];
        let landing = usize::try_from(to).ok().and_then(|to| self.segment_of.get(to));
        if landing == Some(&own) {
            return Ok(to as u32);
        }
        let in_the_way = if distance < 0 {
            self.segment(own).barrier_before.filter(|&barrier| to <= barrier.into())
        } else {
            self.segment(own).barrier_after.filter(|&barrier| to >= barrier.into())
        };
        Err(match (in_the_way, landing) {
            (Some(barrier), _) => {
                let found = self.messages.binary_search_by_key(&barrier, |&(slot, _)| slot);
                FaultKind::JumpOverBarrier(found.ok().map(|at| self.messages[at].1.to_string()))
            }
            (None, Some(_)) => FaultKind::JumpIntoOtherBlock,
            (None, None) => FaultKind::JumpOutsideProgram,
        })
    }
}
