//! Native code has a stack of its own, since deep recursion needs more than a thread has.

use corosensei::stack::DefaultStack;

/// Pages are only used when they are touched.
const SIZE: usize = 64 << 20;
/// The part of it that is kept for the first function and for extensions' functions.
const RESERVE: usize = 8 << 20;
/// In bytes, for a routine, which may recurse.
pub(super) const LARGEST_FRAME: usize = 2048;

pub(crate) struct Stack(DefaultStack);

impl Stack {
    /// A deeper recursion moves its frames to the interpreter's stack, and goes on.
    pub const MOST_FRAMES: usize = (SIZE - RESERVE) / (LARGEST_FRAME + 32);

    pub fn new() -> Option<Self> {
        DefaultStack::new(SIZE).ok().map(Self)
    }

    #[inline]
    pub fn run<R>(&mut self, code: impl FnOnce() -> R) -> R {
        corosensei::on_stack(&mut self.0, code)
    }
}
