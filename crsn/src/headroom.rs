//! Stopping in good order before the system's memory runs out.
//!
//! Rust aborts the process when an ordinary allocation is refused, and most allocations cannot be
//! made to fail politely. So work that grows with its input asks now and then whether there is
//! room for more. Asking is cheap: the memory is reserved, never touched, and given straight back.

/// Covers the small allocations between two questions.
const SLACK: usize = 4 << 20;

pub(crate) const OUT_OF_MEMORY: &str = "the system has no more memory";

/// Whether the system would give this many bytes, and some to spare.
#[cold]
pub(crate) fn has_room_for(bytes: usize) -> bool {
    let mut room = Vec::<u8>::new();
    let is_given = room.try_reserve_exact(bytes.saturating_add(SLACK)).is_ok();
    std::hint::black_box(room);
    is_given
}

/// Spaces out the questions of one growing piece of work.
#[derive(Default)]
pub(crate) struct Headroom {
    asked_at: usize,
}

impl Headroom {
    /// Whether work that has grown to about `bytes` may go on. It may grow by an eighth before
    /// the next question, and any of its tables may then double.
    #[inline]
    pub fn allows(&mut self, bytes: usize) -> bool {
        if bytes < self.asked_at + (SLACK / 8).max(self.asked_at / 8) {
            return true;
        }
        self.asked_at = bytes;
        has_room_for(bytes.saturating_add(bytes / 4))
    }
}
