//! What each step does. It must agree with the reference engine, which gets the unusual cases.
#![allow(unsafe_code)]

use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::Ordering;

use super::cpu::{Cpu, Leave, Next, leave};
use super::encode::Call;
use super::op::{ACCESSES, Op, Src, Step};
use crate::flags::Flags;
use crate::ir::{Access, End, RegionId};
use crate::runtime::{Cause, Context, DONE_INLINE, Function, Handle, Outcome, Stop, end_of};

/// # Safety
/// See [`Cpu`]'s own methods.
#[allow(unsafe_op_in_unsafe_fn, reason = "one contract covers every line")]
impl Cpu<'_, '_> {
    /// Each caller passes constants, so only one arm is left of this wherever it is inlined.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn step(&mut self, step: Step, is_chained: bool) -> Next {
        let op = &*self.op;
        let latest = self.latest;
        // These are around the operands that `Step::chained_operand` names.
        let chain = |from_frame: u64| if is_chained { latest } else { from_frame };
        match step {
            Step::Move(src) => self.set(op.a, self.source(src, op.imm)),
            Step::Unary(unary) => self.set(op.a, unary.apply(self.get(op.b()))),
            Step::Binary(binary, Src::Imm) => {
                self.set(op.a, binary.apply(chain(self.get(op.b())), op.imm));
            }
            Step::Binary(binary, src) => {
                self.set(op.a, binary.apply(self.get(op.b()), chain(self.source(src, op.imm))));
            }
            Step::Reversed(binary) => {
                let first = chain(self.source(Src::Reg, op.imm));
                self.set(op.a, binary.apply(first, self.get(op.b())));
            }
            Step::Pure => {
                // The encoder stored the address of a function of this very type.
                let function: fn(u64, u64) -> u64 =
                    std::mem::transmute(std::ptr::with_exposed_provenance::<()>(op.imm as usize));
                self.set(op.a, function(self.get(op.b()), self.get(op.c())));
            }
            Step::GetGlobal => self.set(op.a, *self.global(op.imm)),
            Step::SetGlobal => *self.global(op.imm) = self.get(op.a),

            Step::Branch(compare, src) => {
                if compare.holds(chain(self.get(op.a)), self.source(src, op.imm)) {
                    return self.jump(self.op.byte_offset(op.distance()));
                }
            }
            Step::Jump => return self.jump(self.op.byte_offset(op.distance())),
            Step::Table => {
                let table = &self.env.executable.module.tables[op.imm as usize];
                let index = usize::try_from(self.get(op.a)).unwrap_or(usize::MAX);
                if let Some(&target) = table.get(index) {
                    return self.jump(self.env.first_op.add(target as usize));
                }
            }
            Step::Call => return self.call(op, self.op.byte_offset(op.distance())),
            Step::CallIndirect => return self.call_indirect(op),
            Step::Ret => {
                let Some(depth) = self.env.depth.checked_sub(1) else {
                    return leave(Leave::Unhandled);
                };
                self.env.depth = depth;
                self.op = self.env.first_op.add(*self.frame as usize);
                self.frame = self.frame.offset(-isize::from((*self.op).a));
            }
            Step::Yield => {
                self.context.yield_turn((op.imm == 1).then(|| self.get(op.a)));
                self.op = self.op.add(1);
                return self.next_turn();
            }

            Step::Load(src) => {
                let item = self.item(self.array(op.b())?, chain(self.source(src, op.imm)))?;
                self.set(op.a, item.map_or(0, |item| *item));
            }
            Step::Store(Src::Imm) => self.store(op.a, chain(self.get(op.b())), op.imm)?,
            Step::Store(src) => {
                self.store(op.a, self.get(op.b()), chain(self.source(src, op.imm)))?
            }
            Step::StoreAt => self.store(op.a, op.imm, self.get(op.b()))?,
            Step::Len => self.set(op.a, self.array(op.b())?.len as u64),
            Step::Check => _ = self.array(op.a)?,
            Step::Take(src) => return self.take(op, self.source(src, op.imm)),
            Step::Put(src) => self.put(op, self.source(src, op.imm))?,

            Step::ReadWindow => {
                let header = self.context.states.header(RegionId(op.c().cast_unsigned()));
                let Some(value) = header.read(op.imm) else { return self.miss() };
                self.set(op.b(), 0);
                self.set(op.a, value);
            }
            Step::WriteWindow => {
                let value = self.get(op.a);
                let header = self.context.states.header(RegionId(op.c().cast_unsigned()));
                if value > op.imm || !header.write(value) {
                    return self.miss();
                }
                self.set(op.b(), 0);
            }
            Step::LoadElement => {
                let call = &self.env.bytecode.calls[op.imm as usize];
                let [column, row] = self.words(call);
                let header = self.context.states.header(RegionId(op.a.cast_unsigned()));
                let Some(element) = header.load(column, row) else {
                    self.note_miss();
                    return self.call_rust(op);
                };
                self.set(call.outputs[0], element);
                self.set(call.status, DONE_INLINE);
            }
            Step::StoreElement => {
                let call = &self.env.bytecode.calls[op.imm as usize];
                let [column, row, value] = self.words(call);
                let header = self.context.states.header(RegionId(op.a.cast_unsigned()));
                if !header.store(column, row, value & call.mask) {
                    self.note_miss();
                    return self.call_rust(op);
                }
                self.set(call.status, DONE_INLINE);
            }
            Step::Host => return self.call_rust(op),

            Step::Tick if self.context.meter.tick() => {}
            Step::Tick => return leave(Leave::OutOfSteps),
            Step::Poll if self.context.memory.is_poll_due() => return leave(Leave::Unhandled),
            Step::Poll => {}
            Step::NativeEntry => return Break(Leave::NativeEntry),
            Step::Unhandled => return leave(Leave::Unhandled),
        }
        self.op = self.op.add(1);
        Continue(())
    }

    #[inline(always)]
    fn miss(&mut self) -> Next {
        self.note_miss();
        leave(Leave::Unhandled)
    }

    #[inline(always)]
    unsafe fn store(&mut self, register: i16, index: u64, value: u64) -> Next {
        let Some(array) = self.find_array(self.get(register)) else {
            return leave(Leave::Unhandled);
        };
        if let Some(item) = self.item(array, index)? {
            *item = value;
        }
        Continue(())
    }

    #[inline(always)]
    unsafe fn call_indirect(&mut self, op: &Op) -> Next {
        let count = op.c() as usize;
        let found = self.env.executable.module.routine_of_value(self.get(op.b()));
        let Some((id, routine)) = found.filter(|(_, routine)| routine.takes(count)) else {
            return leave(Leave::Unhandled);
        };
        let pc = self.pc();
        self.context.feedback.note_callee(pc, id);
        for missing in count..routine.entry.arguments.into() {
            self.set(op.a + 1 + missing as i16, 0);
        }
        self.call(op, self.env.first_op.add(routine.entry.pc as usize))
    }

    #[inline(always)]
    unsafe fn take(&mut self, op: &Op, handle: u64) -> Next {
        let access = *ACCESSES.get_unchecked(op.c() as usize);
        let taken = if let Some(array) = self.find_array(handle) {
            let end = end_of(access, array.reads_from);
            let item = if access == Access::Peek { array.peek(end) } else { array.pop(end) };
            item.ok_or_else(|| {
                self.note_miss();
                Flags::EMPTY_READ
            })
        } else {
            let pc = self.pc();
            self.context.feedback.note_other_object(pc);
            let taken = self.context.take(Handle::new(handle), access);
            self.load_table();
            if let Err(Stop(Cause::Wait)) = taken {
                return self.next_turn();
            }
            self.or_stop(taken)?
        };
        self.set(op.b(), taken.err().unwrap_or_default().word());
        self.set(op.a, taken.unwrap_or(0));
        self.op = self.op.add(1);
        Continue(())
    }

    #[inline(always)]
    unsafe fn put(&mut self, op: &Op, handle: u64) -> Next {
        let access = *ACCESSES.get_unchecked(op.c() as usize);
        let value = self.get(op.a);
        let pc = self.pc();
        if let Some(array) = self.find_array(handle) {
            let end = end_of(access, array.writes_to);
            let has_fitted = array.try_push(end, value);
            // Few programs turn a buffer round, so compiled code does not expect it.
            if !has_fitted || access == Access::Mode && end == End::Front {
                self.note_miss();
            }
            if has_fitted {
                self.set(op.b(), 0);
                return Continue(());
            }
        } else {
            self.context.feedback.note_other_object(pc);
        }
        let written = self.context.put(Handle::new(handle), access, value);
        self.load_table();
        let failure = self.or_stop(written)?;
        self.set(op.b(), failure.word());
        Continue(())
    }

    #[inline(always)]
    unsafe fn words<const N: usize>(&self, call: &Call) -> [u64; N] {
        std::array::from_fn(|index| self.source(call.words[index].0, call.words[index].1))
    }

    #[inline(always)]
    unsafe fn call_rust(&mut self, op: &Op) -> Next {
        let call = &self.env.bytecode.calls[op.imm as usize];
        let function = &self.env.executable.functions[op.imm as usize];
        let called = call_site(call, function, self.context, self.frame);
        self.load_table();
        self.or_stop(called)?;
        self.op = self.op.add(1);
        // One call can take long, so Ctrl-C does not wait for the next safepoint.
        let is_interrupted = self.context.interrupt.load(Ordering::Relaxed);
        if is_interrupted { leave(Leave::Safepoint) } else { Continue(()) }
    }
}

/// # Safety
/// `frame` must be a frame of the unit that the site is in.
#[inline(never)]
unsafe fn call_site(
    call: &Call,
    function: &Function,
    context: &mut Context,
    frame: *mut u64,
) -> Outcome<()> {
    let mut few = [0; 8];
    let mut many = Vec::new();
    let words = few.get_mut(..function.room).unwrap_or_else(|| {
        many = vec![0; function.room];
        &mut many
    });
    for (word, &(src, imm)) in words.iter_mut().zip(&call.words) {
        // SAFETY: the encoder took the site's registers from this frame's layout.
        *word = if src == Src::Reg { unsafe { *frame.offset(imm as isize) } } else { imm };
    }
    let status = function.call(context, words)?;
    // SAFETY: as above.
    let set = |register: i16, value| unsafe { *frame.offset(register.into()) = value };
    call.outputs.iter().zip(words).for_each(|(&register, value)| set(register, *value));
    set(call.status, status);
    Ok(())
}
