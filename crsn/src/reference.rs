//! The reference engine: what each primitive operation means, as plainly as it can be said.
//!
//! Read this engine first. It is slow and has no unsafe code. The others are tested against it, and
//! the interpreter hands it whatever is unusual, so that faults are made in one place.

use std::sync::atomic::Ordering;

use crate::ir::{Bounds, Callee, Inst, Module, Reg, SiteKind, Val};
use crate::runtime::{Context, DONE_INLINE, Executable, Exit, FaultKind, Handle, Outcome, Stop};

/// Runs until something stops it, or it has taken `jumps_left` jumps.
pub(crate) fn run(executable: &Executable, context: &mut Context, jumps_left: &mut u32) -> Exit {
    while *jumps_left > 0 && !context.interrupt.load(Ordering::Relaxed) {
        let pc = context.fiber.pc();
        if let Some(exit) = step(executable, context) {
            return exit;
        }
        *jumps_left -= u32::from(context.fiber.pc() != pc + 1);
    }
    Exit::Safepoint
}

/// Runs one operation. Gives the reason if the program cannot simply go on.
pub(crate) fn step(executable: &Executable, context: &mut Context) -> Option<Exit> {
    let mut cpu = Cpu { executable, module: &executable.module, context };
    cpu.step().unwrap_or_else(|stop| Some(Exit::Stopped(stop)))
}

struct Cpu<'a> {
    executable: &'a Executable,
    module: &'a Module,
    context: &'a mut Context,
}

impl Cpu<'_> {
    fn step(&mut self) -> Outcome<Option<Exit>> {
        match self.module.inst(self.context.fiber.pc()) {
            Inst::Nop => {}
            Inst::Tick if self.context.meter.tick() => {}
            Inst::Tick => return Ok(Some(Exit::OutOfSteps)),
            Inst::Poll if self.context.memory.is_poll_due() => self.context.poll()?,
            Inst::Poll => {}

            Inst::Move { dst, src } => self.set(dst, self.value(src)),
            Inst::Unary { op, dst, a } => self.set(dst, op.apply(self.get(a))),
            Inst::Binary { op, dst, a, b } => self.set(dst, op.apply(self.get(a), self.value(b))),
            Inst::Pure { function, dst, a, b } => self.set(dst, function(self.get(a), self.get(b))),
            Inst::GetGlobal { dst, index } => self.set(dst, self.context.globals[index as usize]),
            Inst::SetGlobal { index, src } => self.context.globals[index as usize] = self.get(src),

            Inst::Jump { target } => return self.jump(target),
            Inst::Branch { compare, a, b, target } => {
                if compare.holds(self.get(a), self.value(b)) {
                    return self.jump(target);
                }
            }
            Inst::Table { index, table } => {
                if let Some(&target) =
                    self.module.tables[table as usize].get(self.index(Val::Reg(index)))
                {
                    return self.jump(target);
                }
            }
            Inst::Skip { slot } => {
                let targets = &self.module.skip_targets;
                let found = targets.binary_search_by_key(&self.get(slot), |it| it.0.into());
                // Only the slot past the last has no code.
                return self.jump(targets[found.map_err(|_| Stop::finish())?].1);
            }
            Inst::Call { callee, count } => return self.call(callee, count.into()).map(|()| None),
            Inst::Ret { .. } => {
                return Ok((!self.context.fiber.pop_frame(self.module)).then_some(Exit::NoCaller));
            }
            Inst::Yield { value } => {
                self.context.yield_turn(value.map(|value| self.get(value)));
                self.context.fiber.advance(self.module);
                return Ok(Some(Exit::TurnEnded));
            }
            Inst::Finish => return Err(Stop::finish()),

            Inst::Check { handle } => _ = self.context.array(self.handle(Val::Reg(handle)))?,
            Inst::Len { dst, handle } => {
                let items = self.context.array(self.handle(Val::Reg(handle))).unwrap_or_default();
                self.set(dst, items.len() as u64);
            }
            Inst::Load { dst, handle, index, bounds } => {
                self.check_index(handle, index, bounds)?;
                let items = self.context.array(self.handle(Val::Reg(handle)))?;
                self.set(dst, items.get(self.index(index)).copied().unwrap_or(0));
            }
            Inst::Store { handle, index, value, bounds } => {
                self.check_index(handle, index, bounds)?;
                let [handle, index, value] =
                    [Val::Reg(handle), index, value].map(|it| self.value(it));
                self.context.array_mut(Handle::new(handle))?.set(index, value);
            }
            Inst::Take { dst, status, handle, access } => {
                let taken = self.context.take(self.handle(handle), access)?;
                self.set(status, taken.err().unwrap_or_default().word());
                self.set(dst, taken.unwrap_or(0));
            }
            Inst::Put { status, handle, value, access } => {
                let failure = self.context.put(self.handle(handle), access, self.get(value))?;
                self.set(status, failure.word());
            }
            Inst::Host { site } => self.call_rust(site as usize)?,
        }
        self.context.fiber.advance(self.module);
        Ok(None)
    }

    fn check_index(&self, handle: Reg, index: Val, bounds: Bounds) -> Outcome<()> {
        if bounds == Bounds::Checked {
            let size = self.context.array(self.handle(Val::Reg(handle)))?.len();
            if self.index(index) >= size {
                let index = self.value(index).cast_signed();
                return Err(FaultKind::IndexOutOfRange { index, size }.stop());
            }
        }
        Ok(())
    }

    fn call(&mut self, callee: Callee, count: usize) -> Outcome<()> {
        let entry = self.module.entry(match callee {
            Callee::Direct(routine) | Callee::Guarded(routine) => routine,
            Callee::Indirect(value) => self.context.routine_of_value(self.get(value), count)?,
        });
        if self.context.fiber.depth() >= self.context.depth_limit() {
            self.context.allow_call()?;
        }
        (count..entry.arguments.into()).for_each(|missing| self.set(Reg::outgoing(missing), 0));
        self.context.fiber.push_frame(self.module, entry.pc)
    }

    fn call_rust(&mut self, index: usize) -> Outcome<()> {
        let site = &self.module.sites[index];
        let function = &self.executable.functions[index];
        let mut words: Vec<u64> = site.words.iter().map(|&word| self.value(word)).collect();
        words.resize(function.room, 0);
        let is_done = match site.kind {
            SiteKind::Load(region) => {
                let element = self.context.states.header(region).load(words[0], words[1]);
                element.map(|element| words[0] = element).is_some()
            }
            SiteKind::Store(region) => {
                let value = words[2] & self.executable.region(region).mask;
                self.context.store_in_region(region, [words[0], words[1], value])
            }
            SiteKind::Plain | SiteKind::Join => false,
        };
        let status = if is_done { DONE_INLINE } else { function.call(self.context, &mut words)? };
        site.outputs.iter().zip(words).for_each(|(&output, value)| self.set(output, value));
        self.set(site.status, status);
        Ok(())
    }

    fn jump(&mut self, target: u32) -> Outcome<Option<Exit>> {
        self.context.fiber.jump(self.module, target);
        Ok(None)
    }

    fn get(&self, reg: Reg) -> u64 {
        let fiber = &self.context.fiber;
        fiber.get(self.module, fiber.top(), reg).expect("the frame has what its code names")
    }

    fn set(&mut self, reg: Reg, value: u64) {
        let fiber = &mut self.context.fiber;
        fiber.set(self.module, fiber.top(), reg, value);
    }

    fn value(&self, value: Val) -> u64 {
        match value {
            Val::Reg(reg) => self.get(reg),
            Val::Imm(constant) => constant,
        }
    }

    fn handle(&self, value: Val) -> Handle {
        Handle::new(self.value(value))
    }

    fn index(&self, value: Val) -> usize {
        usize::try_from(self.value(value)).unwrap_or(usize::MAX)
    }
}
