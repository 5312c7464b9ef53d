//! What an extension's function answers.

use std::time::Duration;

use super::fault::FaultKind;
use super::handle::Handle;
use crate::flags::Flags;

pub(crate) const MAX_REPLY_VALUES: usize = 4;

/// A bit beside the flags in a call's status word: its destinations stay as they are.
pub(crate) const NOTHING_WRITTEN: u64 = 1 << 15;

/// Another such bit: its value is the 0 of a failed read, which is never stored in an object.
pub(crate) const READ_FAILED: u64 = 1 << 14;

/// And another: a region had the item, so no function was called.
pub(crate) const DONE_INLINE: u64 = 1 << 13;

/// In place of a status word: the call gave a [`Stop`], which the context holds.
pub(crate) const STOPPED: u64 = u64::MAX;

/// The result of a read: what was read, or the flags of a failed read.
pub type Taken<T = u64> = Result<T, Flags>;

/// The end of a call: a reply, or a reason why the program cannot simply go on.
pub type Outcome<T = Reply> = Result<T, Stop>;

/// Values for an instruction's destinations, and its flags.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Reply {
    pub(crate) values: [u64; MAX_REPLY_VALUES],
    pub(crate) status: u64,
}

impl Reply {
    /// Writes nothing and sets no flag.
    #[inline]
    pub fn none() -> Self {
        Self { values: [0; MAX_REPLY_VALUES], status: NOTHING_WRITTEN }
    }

    /// Writes nothing and sets these flags.
    #[inline]
    pub fn flags(flags: Flags) -> Self {
        Self::none().with_flags(flags)
    }

    /// One value for each destination, at most four, and no flag.
    #[inline]
    pub fn values<const N: usize>(values: [u64; N]) -> Self {
        const { assert!(N <= MAX_REPLY_VALUES, "an instruction has at most four destinations") };
        let mut reply = Self { status: 0, ..Self::none() };
        reply.values[..N].copy_from_slice(&values);
        reply
    }

    /// One integer, with [`Flags::of_int`].
    #[inline]
    pub fn int(value: u64) -> Self {
        Self::values([value]).with_flags(Flags::of_int(value))
    }

    /// One float, with [`Flags::of_float`].
    #[inline]
    pub fn float(value: f64) -> Self {
        Self::values([value.to_bits()]).with_flags(Flags::of_float(value))
    }

    /// A new object's handle, and no flag.
    #[inline]
    pub fn handle(handle: Handle) -> Self {
        Self::values([handle.value()])
    }

    /// A failed read: 0 for a register, nothing for an `@` destination, and these flags.
    #[inline]
    pub fn failed(flags: Flags) -> Self {
        Self { status: READ_FAILED | flags.word(), ..Self::none() }
    }

    /// Adds flags.
    #[inline]
    pub fn with_flags(self, flags: Flags) -> Self {
        Self { status: self.status | flags.word(), ..self }
    }
}

/// Why a program cannot simply go on after a call.
#[derive(Clone, Debug)]
pub struct Stop(pub(crate) Cause);

/// It fits two machine registers, and a change of turn allocates nothing.
#[derive(Clone, Debug)]
pub(crate) enum Cause {
    /// The scheduler has put the running task somewhere, and another gets the turn.
    NextTurn,
    /// The same, and the operation is tried again at this task's next turn.
    Wait,
    Other(Box<Reason>),
}

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    Fault(FaultKind),
    /// A strict machine's fault, for the failure with this word.
    Overlooked(u64),
    Exit(u8),
    /// The program has run past its end.
    Finish,
    Blocked {
        until: Option<Duration>,
    },
    Attention,
    Breakpoint,
    /// A long instruction has used up the budget, and can go on from after this call.
    BudgetSpent,
    Sleep {
        until: Duration,
        attention: bool,
    },
    /// A sleep after which the operation is tried again.
    Retry {
        by: Duration,
    },
    /// A joined task's results, for `res0` onwards.
    Results(Box<[u64]>),
}

impl FaultKind {
    #[cold]
    pub(crate) fn stop(self) -> Stop {
        Stop::new(Reason::Fault(self))
    }
}

impl Stop {
    pub(crate) fn new(reason: Reason) -> Self {
        Self(Cause::Other(Box::new(reason)))
    }

    pub(crate) fn reason(&self) -> Option<&Reason> {
        if let Cause::Other(reason) = &self.0 { Some(reason) } else { None }
    }

    /// A run-time fault at this instruction. `try` catches it.
    #[cold]
    pub fn fault(message: impl Into<String>) -> Self {
        FaultKind::Extension(message.into()).stop()
    }

    /// A fault that `try` does not catch, as for a limit that is reached.
    #[cold]
    pub fn limit(message: impl Into<String>) -> Self {
        FaultKind::ExtensionLimit(message.into()).stop()
    }

    /// Ends the program with this status.
    pub fn exit(status: u8) -> Self {
        Self::new(Reason::Exit(status))
    }

    pub(crate) fn finish() -> Self {
        Self::new(Reason::Finish)
    }

    /// Hands control to the host with [`Event::Blocked`](crate::Event::Blocked). The same call is
    /// made again when the machine next runs, so it must be safe to repeat.
    pub fn blocked() -> Self {
        Self::new(Reason::Blocked { until: None })
    }

    /// Like [`Stop::blocked`], and asks the host to try again by this time of the machine's clock.
    pub fn blocked_until(deadline: Duration) -> Self {
        Self::new(Reason::Blocked { until: Some(deadline) })
    }

    /// Whether it is [`Stop::blocked`] or [`Stop::blocked_until`].
    pub fn is_blocked(&self) -> bool {
        matches!(self.reason(), Some(Reason::Blocked { .. }))
    }

    /// Ends the instruction, as with [`Reply::none`], and hands control to the host with
    /// [`Event::Attention`](crate::Event::Attention).
    pub fn attention() -> Self {
        Self::new(Reason::Attention)
    }

    /// Ends the instruction, as with [`Reply::none`], and the coroutine's turn, until this time of
    /// the machine's clock.
    pub fn sleep_until(deadline: Duration) -> Self {
        Self::new(Reason::Sleep { until: deadline, attention: false })
    }

    /// Ends the coroutine's turn, and makes the same call again by this time of the machine's
    /// clock: every few milliseconds, if other coroutines could change what it waits for.
    pub fn retry_by(deadline: Duration) -> Self {
        Self::new(Reason::Retry { by: deadline })
    }

    /// [`Stop::attention`], and then [`Stop::sleep_until`].
    pub fn attention_then_sleep_until(deadline: Duration) -> Self {
        Self::new(Reason::Sleep { until: deadline, attention: true })
    }
}
