//! Which jumps the barriers allow.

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

#[derive(Default)]
pub(crate) struct Blocks {
    pub segments: Vec<Segment>,
    /// For each slot, and for the one past the last.
    pub segment_of: Vec<SegmentId>,
}

/// Why a jump is a fault.
pub(crate) enum Obstacle {
    OutsideProgram,
    OtherBlock,
    /// The first one in its way, by slot.
    Barrier(u32),
}

impl Blocks {
    pub fn segment(&self, id: SegmentId) -> Segment {
        self.segments[id.0 as usize]
    }

    /// The slot that a skip lands on.
    pub fn skip(&self, from: u32, distance: i64) -> Result<u32, Obstacle> {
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
            (Some(barrier), _) => Obstacle::Barrier(barrier),
            (None, Some(_)) => Obstacle::OtherBlock,
            (None, None) => Obstacle::OutsideProgram,
        })
    }
}
