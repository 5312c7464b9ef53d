//! The interpreter's state while it runs, and the moves that its steps are made of.
//!
//! It works on raw pointers, and checks nothing that the encoder and the fiber have made sure of.
#![allow(unsafe_code)]

use std::hint::cold_path;
use std::ops::ControlFlow::{self, Break, Continue};

use super::encode::Bytecode;
use super::op::{Op, Src};
use crate::ir::Pc;
use crate::runtime::{CONSTANT_KEY, Context, Executable, Outcome, Stop, WordArray};

/// An `Exit` without its payload, which keeps the loop's state in machine registers.
#[derive(Clone, Copy)]
pub(super) enum Leave {
    Safepoint,
    OutOfSteps,
    TurnEnded,
    Stopped,
    Unhandled,
    NativeEntry,
}

/// Either go on with the next step, or leave the loop.
pub(super) type Next<T = ()> = ControlFlow<Leave, T>;

#[inline(always)]
pub(super) fn leave<T>(why: Leave) -> Next<T> {
    cold_path();
    Break(why)
}

/// What the loop needs less often than [`Cpu`]'s other fields.
pub(super) struct Environment<'a> {
    pub executable: &'a Executable,
    pub bytecode: &'a Bytecode,
    pub first_op: *const Op,
    pub stack_end: *mut u64,
    pub depth: usize,
    pub max_depth: usize,
    pub stop: Option<Stop>,
}

/// Few enough fields that the compiler keeps each in a machine register.
pub(super) struct Cpu<'a, 'b> {
    pub op: *const Op,
    pub frame: *mut u64,
    pub jumps_left: u32,
    /// The value that was set last, for a chained step.
    pub latest: u64,
    /// The object table's address and mask. Whatever can create an object reads them again.
    pub table: (*mut WordArray, u64),
    pub context: &'a mut Context,
    pub env: &'a mut Environment<'b>,
}

/// # Safety
/// Every unsafe method of [`Cpu`], in all its files, requires that `op` points into the code, that
/// `frame` is a frame of that operation's unit with its margins inside the stack, and that any step
/// or register that it is given is that operation's. It leaves the first two true.
#[allow(unsafe_op_in_unsafe_fn, reason = "one contract covers every line")]
impl Cpu<'_, '_> {
    /// Takes up the current task where its fiber is.
    #[inline(always)]
    pub fn load_fiber(&mut self) {
        self.env.max_depth = self.context.depth_limit();
        let fiber = &mut *self.context.fiber;
        let stack = fiber.stack.as_mut_ptr();
        self.op = self.env.first_op.wrapping_add(fiber.pc as usize);
        self.frame = stack.wrapping_add(fiber.base);
        self.env.stack_end = stack.wrapping_add(fiber.stack.len());
        self.env.depth = fiber.depth;
    }

    #[inline(always)]
    pub fn save_fiber(&mut self) {
        let pc = self.pc();
        let fiber = &mut *self.context.fiber;
        fiber.pc = pc;
        fiber.base = (self.frame.addr() - fiber.stack.as_ptr().addr()) / size_of::<u64>();
        fiber.depth = self.env.depth;
    }

    #[inline(always)]
    pub fn load_table(&mut self) {
        self.table = (self.context.objects.first_entry(), self.context.objects.mask);
    }

    #[inline(always)]
    pub fn pc(&self) -> Pc {
        ((self.op.addr() - self.env.first_op.addr()) / size_of::<Op>()) as Pc
    }

    #[inline(always)]
    pub unsafe fn get(&self, register: i16) -> u64 {
        *self.frame.offset(register.into())
    }

    #[inline(always)]
    pub unsafe fn set(&mut self, register: i16, value: u64) {
        *self.frame.offset(register.into()) = value;
        self.latest = value;
    }

    #[inline(always)]
    pub unsafe fn source(&self, src: Src, imm: u64) -> u64 {
        match src {
            Src::Reg => *self.frame.offset(imm as isize),
            Src::Imm => imm,
        }
    }

    /// Counting jumps here is how the machine gets to look for Ctrl-C and for hot code.
    #[inline(always)]
    pub unsafe fn jump(&mut self, target: *const Op) -> Next {
        self.op = target;
        self.jumps_left -= 1;
        if self.jumps_left == 0 { leave(Leave::Safepoint) } else { Continue(()) }
    }

    #[inline(always)]
    pub unsafe fn call(&mut self, op: &Op, entry: *const Op) -> Next {
        let frame = self.frame.offset(op.a.into());
        let has_room = frame.wrapping_add(op.imm as usize) <= self.env.stack_end;
        if !has_room || self.env.depth >= self.env.max_depth {
            return leave(Leave::Unhandled);
        }
        *frame = self.pc().into();
        self.frame = frame;
        self.env.depth += 1;
        self.jump(entry)
    }

    /// Goes on with the next task, whose turn it now is.
    #[inline(always)]
    pub unsafe fn next_turn(&mut self) -> Next {
        self.save_fiber();
        if !try_next_turn(self.context) {
            return leave(Leave::TurnEnded);
        }
        self.load_fiber();
        self.jump(self.op)
    }

    /// The context was made for the program that the code comes from, so it has that global.
    #[inline(always)]
    pub unsafe fn global(&self, index: u64) -> *mut u64 {
        std::ptr::with_exposed_provenance_mut::<u64>(self.context.addresses.globals)
            .add(index as usize)
    }

    /// The handle's array, if it has one that may be changed.
    #[inline(always)]
    pub unsafe fn find_array<'t>(&self, handle: u64) -> Option<&'t mut WordArray> {
        let array = self.table.0.byte_add((handle & self.table.1) as usize);
        ((*array).key == handle).then(|| &mut *array)
    }

    /// An array to read, which may be a constant.
    #[inline(always)]
    pub unsafe fn array<'t>(&self, register: i16) -> Next<&'t WordArray> {
        let handle = self.get(register);
        let array = &*self.table.0.byte_add((handle & self.table.1) as usize);
        if array.key != handle {
            cold_path();
            if array.key != handle ^ CONSTANT_KEY {
                return leave(Leave::Unhandled);
            }
        }
        Continue(array)
    }

    /// The place of an array's item, if the index is in range. A fault is left to the caller.
    #[inline(always)]
    pub unsafe fn item(&mut self, array: &WordArray, index: u64) -> Next<Option<*mut u64>> {
        if index >= array.len as u64 {
            cold_path();
            if checks_bounds(self.context, self.pc()) {
                return leave(Leave::Unhandled);
            }
            self.note_miss();
            return Continue(None);
        }
        let first = std::ptr::with_exposed_provenance_mut::<u64>(array.first);
        Continue(Some(first.add(index as usize)))
    }

    #[inline(always)]
    pub fn note_miss(&mut self) {
        cold_path();
        let pc = self.pc();
        note_miss(self.context, pc);
    }

    #[inline(always)]
    pub fn or_stop<T>(&mut self, outcome: Outcome<T>) -> Next<T> {
        match outcome {
            Ok(value) => Continue(value),
            Err(stop) => {
                // There is no earlier one, so the handlers are spared the code that would drop it.
                std::mem::forget(self.env.stop.replace(stop));
                leave(Leave::Stopped)
            }
        }
    }
}

/// These are out of line, so that the many handlers that use them stay small.
#[inline(never)]
fn checks_bounds(context: &Context, pc: Pc) -> bool {
    context.module.inst(pc).checks_bounds()
}

#[inline(never)]
fn note_miss(context: &mut Context, pc: Pc) {
    context.feedback.note_miss(pc);
}

#[inline(never)]
fn try_next_turn(context: &mut Context) -> bool {
    context.try_next_turn()
}
