//! WebAssembly runs on the browser's own stack, which is half a megabyte or more.

const SIZE: usize = 256 << 10;
/// The bytes that a call counts for. A larger frame counts as several calls.
const UNIT: usize = 256;
/// A browser's first, quick compiler gives each local a place in the frame.
pub(super) const MOST_LOCALS: usize = SIZE / 4 / size_of::<u64>();

/// How many calls, beyond its own, a frame with so many locals counts as.
pub(super) fn extra_calls(locals: usize) -> u64 {
    (locals * size_of::<u64>() / UNIT) as u64
}

pub(crate) struct Stack;

impl Stack {
    /// A deeper recursion moves its frames to the interpreter's stack, and goes on.
    pub const MOST_FRAMES: usize = SIZE / UNIT;

    pub fn new() -> Option<Self> {
        Some(Self)
    }

    #[inline]
    pub fn run<R>(&mut self, code: impl FnOnce() -> R) -> R {
        code()
    }
}
