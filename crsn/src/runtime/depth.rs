//! Frames against the depth limit and the memory limit.
//!
//! A call has no time to count bytes. So the engines watch only a number of frames, and each time
//! that is passed, all the frames so far are counted at once. They stay counted, as stacks keep
//! their room.

use super::context::Context;
use super::fault::FaultKind;
use super::reply::Outcome;
use super::scheduler::{TaskId, frames_of};

/// The bytes of frames that may be uncounted, unless a quarter of the counted ones is more. Native
/// code leaves the last few calls before such a step to the interpreter, so steps have to be rare.
const LEAST_STEP: usize = 256 << 10;

impl Context {
    /// How many calls the current task may have under way without [`Context::allow_call`].
    #[inline]
    pub(crate) fn depth_limit(&self) -> usize {
        let own_first_frame = usize::from(self.tasks.current != TaskId::ROOT);
        self.tasks.allowed_frames.saturating_sub(self.tasks.parked_frames + own_first_frame)
    }

    /// Faults unless the limits have room for one more frame.
    pub(crate) fn allow_call(&mut self) -> Outcome<()> {
        self.allow_frames(self.tasks.parked_frames + frames_of(self.tasks.current, &self.fiber) + 1)
    }

    /// Faults unless the limits have room for so many frames in all.
    pub(super) fn allow_frames(&mut self, frames: usize) -> Outcome<()> {
        if frames > self.tasks.max_depth {
            return Err(FaultKind::DepthLimit(self.tasks.max_depth).stop());
        }
        if frames > self.tasks.allowed_frames {
            let uncounted = frames - self.tasks.counted_frames;
            self.allocate(uncounted.saturating_mul(self.module.frame_cost))?;
            self.count_frames(frames);
        }
        Ok(())
    }

    /// Notes that so many frames are counted, and sets the next step.
    pub(super) fn count_frames(&mut self, counted: usize) {
        let step = (LEAST_STEP / self.module.frame_cost.max(1)).max(counted / 4);
        self.tasks.counted_frames = counted;
        self.tasks.allowed_frames = counted.saturating_add(step).min(self.tasks.max_depth);
    }
}
