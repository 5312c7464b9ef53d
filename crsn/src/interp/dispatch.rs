//! The dispatch loop. It checks nothing that [`Code::new`] and [`Fiber`] have made sure of.
#![allow(unsafe_code)]

use std::hint::cold_path;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::Ordering;

use seq_macro::seq;

use super::encode::{ACCESSES, Call};
use super::op::{HANDLER_COUNT, Handler, Op, Src, Step};
use super::{Code, Fiber, Gated};
use crate::extension::{Context, Outcome, Stop};
use crate::flags::Flags;
use crate::ir::Pc;
use crate::object::{Handle, WordArray};
use crate::register::BANK_SIZE;

/// Why the interpreter stopped. The fiber is at the operation concerned, which has not run.
#[derive(Debug)]
pub(crate) enum Exit {
    /// It has taken its number of jumps, or has seen the interrupt flag.
    Breather,
    OutOfSteps,
    /// A call needs a longer stack, or is one too deep.
    NoRoom,
    /// A `ret` has no frame to return to.
    NoCaller,
    Gate,
    Rare,
    Stopped(Stop),
}

/// One stretch of interpreting.
pub(crate) struct Run<'a> {
    pub code: &'a Code,
    /// Made from the same code.
    pub gated: &'a Gated,
    pub context: &'a mut Context,
    /// Made for the same code.
    pub fiber: &'a mut Fiber,
    pub max_depth: usize,
    /// The jumps and calls that are left before a breather; at least 1.
    pub fuel: &'a mut u32,
    /// Whether to run the first operation even if it is a gate.
    pub pass_gate: bool,
}

/// [`Exit`] without its payload, which keeps the loop's state in machine registers.
#[derive(Clone, Copy)]
enum Leave {
    Breather,
    OutOfSteps,
    NoRoom,
    NoCaller,
    Gate,
    Rare,
    Stopped,
    NotAnArray,
}

/// What the loop needs less often than [`Cpu`]'s other fields.
struct Environment<'a> {
    code: &'a Code,
    first_op: *const Op,
    stack_end: *mut u64,
    depth: usize,
    max_depth: usize,
    stop: Option<Stop>,
    bad_handle: u64,
}

struct Cpu<'a, 'b> {
    op: *const Op,
    frame: *mut u64,
    fuel: u32,
    /// The value that was set last, for a chained step.
    latest: u64,
    /// The object table's address and mask. Whatever can create an object reads them again.
    table: (*mut WordArray, u64),
    context: &'a mut Context,
    env: &'a mut Environment<'b>,
}

impl Run<'_> {
    pub fn interpret(self) -> Exit {
        let Self { code, gated, context, fiber, max_depth, fuel, pass_gate } = self;
        assert!(fiber.is_live() && *fuel > 0);
        let ops = if gated.0.is_empty() { &code.ops } else { &gated.0 };
        let pc = fiber.pc as usize;
        let first = if pass_gate { code.ops[pc].handler.unfused() } else { ops[pc].handler };
        let stack = fiber.stack.as_mut_ptr_range();
        let first_op = ops.as_ptr();
        let mut env = Environment {
            code,
            first_op,
            stack_end: stack.end,
            depth: fiber.depth,
            max_depth,
            stop: None,
            bad_handle: 0,
        };
        // Hiding the address keeps these fields in memory, out of the way of the hot ones.
        let env_ref = std::hint::black_box(&mut env);
        let (op, frame) = (first_op.wrapping_add(pc), stack.start.wrapping_add(fiber.base));
        let mut cpu = Cpu {
            op,
            frame,
            fuel: *fuel,
            latest: 0,
            table: table_of(context),
            context,
            env: env_ref,
        };
        // SAFETY: `op` and `frame` are the fiber's position and top frame, and `first` is that operation's handler.
        let leave = unsafe { cpu.dispatch(first) };

        *fuel = cpu.fuel;
        fiber.pc = cpu.pc();
        fiber.base = (cpu.frame.addr() - stack.start.addr()) / size_of::<u64>();
        fiber.depth = cpu.env.depth;
        match leave {
            Leave::Breather => Exit::Breather,
            Leave::OutOfSteps => Exit::OutOfSteps,
            Leave::NoRoom => Exit::NoRoom,
            Leave::NoCaller => Exit::NoCaller,
            Leave::Gate => Exit::Gate,
            Leave::Rare => Exit::Rare,
            Leave::Stopped => Exit::Stopped(cpu.env.stop.take().expect("the step left its reason")),
            Leave::NotAnArray => {
                Exit::Stopped(cpu.context.wrong_object(Handle::new(cpu.env.bad_handle), "buffer"))
            }
        }
    }
}

/// # Safety
/// Every unsafe method here requires that `op` points into the code, that `frame` is a frame of
/// that operation's unit with its margins inside the stack, and that any step or register that it
/// is given is that operation's. It leaves the first two true.
#[allow(unsafe_op_in_unsafe_fn, reason = "one contract covers every line")]
impl Cpu<'_, '_> {
    #[inline(always)]
    unsafe fn dispatch(&mut self, first: Handler) -> Leave {
        let mut handler = usize::from(first.0);
        const { assert!(HANDLER_COUNT <= 1400) };
        loop {
            let outcome = seq!(N in 0..1400 {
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn handle<const N: usize>(&mut self) -> ControlFlow<Leave, usize> {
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

    /// Each caller passes constants, so only one arm is left of this wherever it is inlined.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn step(&mut self, step: Step, is_chained: bool) -> ControlFlow<Leave> {
        let (op, latest) = (&*self.op, self.latest);
        // These are around the operands that `Step::chained_operand` names.
        let chain = |from_frame: u64| if is_chained { latest } else { from_frame };
        match step {
            Step::Move(src) => self.set(op.a, self.source(src, op.imm)),
            Step::Unary(unary) => self.set(op.a, unary.apply(self.get(op.b()))),
            Step::Binary(binary, Src::Imm) => {
                self.set(op.a, binary.apply(chain(self.get(op.b())), op.imm))
            }
            Step::Binary(binary, src) => {
                self.set(op.a, binary.apply(self.get(op.b()), chain(self.source(src, op.imm))))
            }
            Step::Branch(compare, src) => {
                if compare.holds(chain(self.get(op.a)), self.source(src, op.imm)) {
                    return self.jump(self.op.byte_offset(op.distance()));
                }
            }
            Step::Jump => return self.jump(self.op.byte_offset(op.distance())),
            Step::Table => {
                let table = &self.env.code.lowered.tables[op.imm as usize];
                if let Some(&target) =
                    usize::try_from(self.get(op.a)).ok().and_then(|index| table.get(index))
                {
                    return self.jump(self.env.first_op.add(target as usize));
                }
            }
            Step::Load(src) => {
                let index = chain(self.source(src, op.imm));
                let array = self.array(op.b())?;
                let item = if is_within(array, index) { *item(array, index) } else { 0 };
                self.set(op.a, item);
            }
            Step::Store(Src::Imm) => self.store(op.a, chain(self.get(op.b())), op.imm)?,
            Step::Store(src) => {
                self.store(op.a, self.get(op.b()), chain(self.source(src, op.imm)))?
            }
            Step::StoreAt => self.store(op.a, op.imm, self.get(op.b()))?,
            Step::Len => {
                let len = self
                    .context
                    .objects
                    .array_mut(Handle::new(self.get(op.b())))
                    .map_or(0, |array| array.len);
                self.set(op.a, len as u64);
            }
            Step::Check => _ = self.array(op.a)?,
            Step::Take(src) => {
                let (handle, access) = (
                    Handle::new(self.source(src, op.imm)),
                    *ACCESSES.get_unchecked(op.c() as usize),
                );
                // A constant handle is a device's.
                let quickly = match src {
                    Src::Imm => self.context.try_take_input(handle, access),
                    Src::Reg => self.context.try_take(handle, access),
                };
                let taken = match quickly {
                    Some(value) => Ok(value),
                    None => {
                        let taken = self.context.take_slowly(handle, access);
                        self.table = table_of(self.context);
                        self.or_stop(taken)?
                    }
                };
                self.set(op.b(), taken.err().unwrap_or_default().word());
                self.set(op.a, taken.unwrap_or(0));
            }
            Step::Put(src) => {
                let (handle, access) = (
                    Handle::new(self.source(src, op.imm)),
                    *ACCESSES.get_unchecked(op.c() as usize),
                );
                let mut failure = 0;
                let is_done = match src {
                    Src::Imm => self.context.try_put_output(handle, access, self.get(op.a)),
                    Src::Reg => self.context.try_put(handle, access, self.get(op.a)),
                };
                if !is_done {
                    let written = self.context.put_slowly(handle, access, self.get(op.a));
                    self.table = table_of(self.context);
                    failure = self.or_stop(written)?.word();
                }
                self.set(op.b(), failure);
            }
            Step::Pure => {
                // The encoder stored the address of a function of this very type.
                let function: fn(u64, u64) -> u64 =
                    std::mem::transmute(std::ptr::with_exposed_provenance::<()>(op.imm as usize));
                self.set(op.a, function(self.get(op.b()), self.get(op.c())));
            }
            Step::GetGlobal => self.set(op.a, self.context.globals[op.imm as usize % BANK_SIZE]),
            Step::SetGlobal => self.context.globals[op.imm as usize % BANK_SIZE] = self.get(op.a),
            Step::Call => return self.call(op, self.op.byte_offset(op.distance())),
            Step::CallIndirect => {
                let count = op.c() as usize;
                let routine = self.context.program.0.routine_of_value(self.get(op.b()), count);
                let entry = self.env.code.lowered.entry(self.or_stop(routine)?);
                for missing in count..entry.arguments.into() {
                    self.set(op.a + 1 + missing as i16, 0);
                }
                return self.call(op, self.env.first_op.add(entry.pc as usize));
            }
            Step::Ret => {
                let Some(depth) = self.env.depth.checked_sub(1) else {
                    return leave(Leave::NoCaller);
                };
                self.env.depth = depth;
                self.op = self.env.first_op.add(*self.frame as usize);
                self.frame = self.frame.offset(-isize::from((*self.op).a));
            }
            Step::Host => return self.host(op),
            Step::Plot => {
                let call = &self.env.code.calls[op.imm as usize];
                let [x, y, colour] = self.words(call);
                if !self.context.canvas.plot(x, y, colour) {
                    return self.host(op);
                }
                self.set(call.status, 0);
            }
            Step::Peek => {
                let call = &self.env.code.calls[op.imm as usize];
                let [x, y] = self.words(call);
                let Some(&mut pixel) = self.context.canvas.inline_pixel(x, y) else {
                    return self.host(op);
                };
                self.set(call.outputs[0], pixel.into());
                self.set(call.status, Flags::of_int(pixel.into()).word());
            }
            Step::Tick => {
                if !self.context.meter.tick() {
                    return leave(Leave::OutOfSteps);
                }
            }
            Step::Gate => return Break(Leave::Gate),
            Step::Rare => return leave(Leave::Rare),
        }
        self.op = self.op.add(1);
        Continue(())
    }

    #[inline(always)]
    fn pc(&self) -> Pc {
        ((self.op.addr() - self.env.first_op.addr()) / size_of::<Op>()) as Pc
    }

    #[inline(always)]
    unsafe fn get(&self, register: i16) -> u64 {
        *self.frame.offset(register.into())
    }

    #[inline(always)]
    unsafe fn set(&mut self, register: i16, value: u64) {
        *self.frame.offset(register.into()) = value;
        self.latest = value;
    }

    #[inline(always)]
    unsafe fn source(&self, src: Src, imm: u64) -> u64 {
        source(self.frame, src, imm)
    }

    #[inline(always)]
    unsafe fn words<const N: usize>(&self, call: &Call) -> [u64; N] {
        std::array::from_fn(|index| self.source(call.words[index].0, call.words[index].1))
    }

    /// Counting jumps here is how the machine gets to look for Ctrl-C and for hot code.
    #[inline(always)]
    unsafe fn jump(&mut self, target: *const Op) -> ControlFlow<Leave> {
        self.op = target;
        self.fuel -= 1;
        if self.fuel == 0 { leave(Leave::Breather) } else { Continue(()) }
    }

    #[inline(always)]
    unsafe fn call(&mut self, op: &Op, entry: *const Op) -> ControlFlow<Leave> {
        let frame = self.frame.offset(op.a.into());
        if frame.wrapping_add(op.imm as usize) > self.env.stack_end
            || self.env.depth >= self.env.max_depth
        {
            return leave(Leave::NoRoom);
        }
        *frame = self.pc().into();
        self.frame = frame;
        self.env.depth += 1;
        self.jump(entry)
    }

    #[inline(always)]
    unsafe fn array(&mut self, register: i16) -> ControlFlow<Leave, &mut WordArray> {
        let handle = self.get(register);
        let array = self.table.0.byte_add((handle & self.table.1) as usize);
        if (*array).key != handle {
            self.env.bad_handle = handle;
            return leave(Leave::NotAnArray);
        }
        Continue(&mut *array)
    }

    #[inline(always)]
    unsafe fn store(&mut self, register: i16, index: u64, value: u64) -> ControlFlow<Leave> {
        let array = self.array(register)?;
        if is_within(array, index) {
            *item(array, index) = value;
        }
        Continue(())
    }

    #[inline(always)]
    unsafe fn host(&mut self, op: &Op) -> ControlFlow<Leave> {
        let called = call_site(self.env.code, op.imm as usize, self.context, self.frame);
        self.table = table_of(self.context);
        self.or_stop(called)?;
        self.op = self.op.add(1);
        // One call can take long, so Ctrl-C does not wait for the next breather.
        if self.context.interrupt.load(Ordering::Relaxed) {
            leave(Leave::Breather)
        } else {
            Continue(())
        }
    }

    #[inline(always)]
    fn or_stop<T>(&mut self, outcome: Outcome<T>) -> ControlFlow<Leave, T> {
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

#[inline(always)]
fn table_of(context: &mut Context) -> (*mut WordArray, u64) {
    (context.objects.first_entry(), context.objects.mask)
}

#[inline(always)]
fn is_within(array: &WordArray, index: u64) -> bool {
    let is_within = index < array.len as u64;
    if !is_within {
        cold_path();
    }
    is_within
}

#[inline(always)]
fn item(array: &WordArray, index: u64) -> *mut u64 {
    std::ptr::with_exposed_provenance_mut::<u64>(array.first).wrapping_add(index as usize)
}

/// Stops the compiler from merging the like ends of different handlers, which puts several jumps between one and the next.
#[inline(always)]
#[allow(unused_mut, reason = "not every processor has the comment")]
fn keep_apart<const N: usize>(mut next: usize) -> usize {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: it is only a comment.
    unsafe {
        std::arch::asm!("/* handler {}, then {} */", const N, inout(reg) next, options(nostack, preserves_flags));
    }
    next
}

#[inline(always)]
fn leave<T>(why: Leave) -> ControlFlow<Leave, T> {
    cold_path();
    Break(why)
}

/// # Safety
/// With [`Src::Reg`], `imm` must be a register of the frame.
#[inline(always)]
unsafe fn source(frame: *mut u64, src: Src, imm: u64) -> u64 {
    match src {
        // SAFETY: the caller's promise.
        Src::Reg => unsafe { *frame.offset(imm as isize) },
        Src::Imm => imm,
    }
}

/// # Safety
/// `frame` must be a frame of the unit that the site is in.
#[inline(never)]
unsafe fn call_site(
    code: &Code,
    index: usize,
    context: &mut Context,
    frame: *mut u64,
) -> Outcome<()> {
    let (site, Call { words, outputs, status }) = (&code.lowered.sites[index], &code.calls[index]);
    let (mut few, mut many) = ([0; 8], Vec::new());
    let values = few.get_mut(..words.len()).unwrap_or_else(|| {
        many = vec![0; words.len()];
        &mut many
    });
    for (value, &(src, imm)) in values.iter_mut().zip(words) {
        // SAFETY: the encoder took the site's registers from this frame's layout.
        *value = unsafe { source(frame, src, imm) };
    }
    let outcome = (site.function)(context, &site.inputs, values);
    let Ok(reply) = &outcome else { return outcome.map(drop) };
    // SAFETY: as above.
    let set = |register: i16, value| unsafe { *frame.offset(register.into()) = value };
    outputs.iter().zip(&reply.values).for_each(|(&register, &value)| set(register, value));
    set(*status, reply.status);
    Ok(())
}
