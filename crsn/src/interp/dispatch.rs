//! The dispatch loop: one `match` with an arm for each handler.
//!
//! The compiler copies the jump through the `match` to the end of every arm, so the processor
//! predicts each on its own. That is what other interpreters use computed `goto` for.
#![allow(unsafe_code)]

use std::ops::ControlFlow::{Break, Continue};
use std::ptr;

use seq_macro::seq;

use super::cpu::{Cpu, Environment, Leave, Next};
use super::encode::Bytecode;
use super::handlers::HANDLER_COUNT;
use super::op::Handler;
use super::patches::Patches;
use crate::runtime::{Context, Executable, Exit};

/// One stretch of interpreting. The three kinds of code are all made from the executable.
pub(crate) struct Interpreter<'a> {
    pub executable: &'a Executable,
    pub bytecode: &'a Bytecode,
    pub patches: &'a Patches,
    /// Whether to run the first operation even if native code starts there.
    pub ignores_first_entry: bool,
}

impl Interpreter<'_> {
    /// Runs until something stops it, or it has taken `jumps_left` jumps and calls.
    pub fn run(self, context: &mut Context, jumps_left: &mut u32) -> Exit {
        let Self { executable, bytecode, patches, ignores_first_entry } = self;
        assert!(executable.is_bound_to(context) && context.fiber.is_live() && *jumps_left > 0);
        let ops = if patches.0.is_empty() { &bytecode.ops } else { &patches.0 };
        let pc = context.fiber.pc() as usize;
        let first =
            if ignores_first_entry { bytecode.ops[pc].handler.unfused() } else { ops[pc].handler };
        let mut env = Environment {
            executable,
            bytecode,
            first_op: ops.as_ptr(),
            stack_end: ptr::null_mut(),
            depth: 0,
            max_depth: 0,
            stop: None,
        };
        let mut cpu = Cpu {
            op: ptr::null(),
            frame: ptr::null_mut(),
            jumps_left: *jumps_left,
            latest: 0,
            table: (ptr::null_mut(), 0),
            context,
            // Hiding the address keeps these fields in memory, out of the way of the hot ones.
            env: std::hint::black_box(&mut env),
        };
        cpu.load_fiber();
        cpu.load_table();
        // SAFETY: the CPU is at the fiber's position, and `first` is that operation's handler.
        let leave = unsafe { cpu.dispatch(first) };
        cpu.save_fiber();
        *jumps_left = cpu.jumps_left;
        match leave {
            Leave::Safepoint => Exit::Safepoint,
            Leave::OutOfSteps => Exit::OutOfSteps,
            Leave::TurnEnded => Exit::TurnEnded,
            Leave::Unhandled => Exit::Unhandled,
            Leave::NativeEntry => Exit::NativeEntry,
            Leave::Stopped => Exit::Stopped(cpu.env.stop.take().expect("the step left its reason")),
        }
    }
}

/// # Safety
/// See [`Cpu`]'s own methods.
#[allow(unsafe_op_in_unsafe_fn, reason = "one contract covers every line")]
impl Cpu<'_, '_> {
    #[inline(always)]
    unsafe fn dispatch(&mut self, first: Handler) -> Leave {
        let mut handler = usize::from(first.0);
        const { assert!(HANDLER_COUNT <= 1600) };
        loop {
            let outcome = seq!(N in 0..1600 {
                match handler {
                    #(N if const { Handler(N).exists() } => self.handle::<N>(),)*
                    _ => std::hint::unreachable_unchecked(),
                }
            });
            match outcome {
                Continue(next) => handler = next,
                Break(leave) => return leave,
            }
        }
    }

    /// Does a handler's steps, and gives the next handler.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn handle<const N: usize>(&mut self) -> Next<usize> {
        let (first, [second, third]) = const { Handler((N % HANDLER_COUNT) as u16).steps() };
        let is_chained = const { Handler(N as u16).is_chained() };
        self.step(first, false)?;
        if let Some(second) = second {
            self.step(second, is_chained && third.is_none())?;
        }
        if let Some(third) = third {
            self.step(third, is_chained)?;
        }
        Continue(keep_apart::<N>((*self.op).handler.0.into()))
    }
}

/// Stops the compiler from merging the like ends of different handlers, which puts several jumps
/// between one and the next.
#[inline(always)]
#[allow(unused_mut, reason = "not every processor has the comment")]
fn keep_apart<const N: usize>(mut next: usize) -> usize {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: it is only a comment.
    unsafe {
        std::arch::asm!(
            "/* handler {}, then {} */",
            const N,
            inout(reg) next,
            options(nostack, preserves_flags),
        );
    }
    next
}
