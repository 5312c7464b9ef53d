//! The Rust functions that optimised code calls for the cases that it leaves out.
//!
//! Each gives flags, or `STOPPED` with its stop left in the context.

use crate::ir::{Access, End};
use crate::runtime::{Context, Handle, Outcome, Taken};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Helper {
    Take(Access),
    Put(Access),
    Pure,
    Yield,
}

const ACCESSES: [Access; 4] =
    [Access::Mode, Access::End(End::Front), Access::End(End::Back), Access::Peek];

impl Helper {
    pub fn address(self) -> *const () {
        let pick =
            |all: [_; 4], access| all[ACCESSES.iter().position(|&it| it == access).unwrap_or(0)];
        match self {
            Self::Take(access) => pick(
                [take::<0> as *const (), take::<1> as _, take::<2> as _, take::<3> as _],
                access,
            ),
            Self::Put(access) => {
                pick([put::<0> as *const (), put::<1> as _, put::<2> as _, put::<3> as _], access)
            }
            Self::Pure => pure as _,
            Self::Yield => yield_turn as _,
        }
    }
}

extern "C" fn take<const ACCESS: usize>(
    context: &mut Context,
    handle: u64,
    value: &mut u64,
) -> u64 {
    let handle = Handle::new(handle);
    match context.take_from_task(handle, ACCESSES[ACCESS]) {
        Some(reading) => context.catch(|_| give(reading.outcome(), value)),
        None => take_slowly(context, handle, ACCESSES[ACCESS], value),
    }
}

#[inline(never)]
fn take_slowly(context: &mut Context, handle: Handle, access: Access, value: &mut u64) -> u64 {
    context.catch(|context| give(context.take_from_other(handle, access), value))
}

#[inline(always)]
fn give(taken: Outcome<Taken>, value: &mut u64) -> Outcome<u64> {
    let taken = taken?;
    *value = taken.unwrap_or(0);
    Ok(taken.err().unwrap_or_default().word())
}

extern "C" fn put<const ACCESS: usize>(context: &mut Context, handle: u64, value: u64) -> u64 {
    context.catch(|context| Ok(context.put(Handle::new(handle), ACCESSES[ACCESS], value)?.word()))
}

/// Gives the function's result. After a panic the context says so.
#[allow(improper_ctypes_definitions, reason = "compiled code only passes the pointer on")]
extern "C" fn pure(context: &mut Context, function: fn(u64, u64) -> u64, a: u64, b: u64) -> u64 {
    context.catch(|_| Ok(function(a, b)))
}

extern "C" fn yield_turn(context: &mut Context, has_value: u64, value: u64) -> u64 {
    context.yield_turn((has_value != 0).then_some(value));
    0
}
