//! Looking into a machine that is not running.

use std::fmt;

use super::state::Machine;
use crate::flags::Flags;
use crate::ir::Reg;
use crate::program::Program;
use crate::register::{Bank, Register};
use crate::runtime::{Context, FrameRef, GuestPort, Handle, Port, TaskId};

/// Tells one of a machine's coroutines from all the others that it has had. Timers, a call by name
/// and the root count as coroutines. It displays as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Coroutine(TaskId);

impl Coroutine {
    /// The program's main line.
    pub const ROOT: Self = Self(TaskId::ROOT);
}

impl fmt::Display for Coroutine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.serial.fmt(f)
    }
}

/// One frame of the coroutine that ran last. Only [`Engine::Observed`](crate::Engine::Observed)
/// keeps all its registers and flags up to date.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    machine: &'a Machine,

    frame: FrameRef,
}

impl Frame<'_> {
    /// The slot that it runs next, or is in the middle of. At the program's end that is past the
    /// last.
    pub fn slot(self) -> usize {
        self.machine.context.module.origins[self.frame.pc as usize] as usize
    }

    /// How many frames are below it.
    pub fn depth(self) -> usize {
        self.frame.depth
    }

    /// Its routine, such as `fib/1`; `None` for the root.
    pub fn routine(self) -> Option<String> {
        let is_root = self.depth() == 0 && self.machine.context.tasks.current == TaskId::ROOT;
        let routine = (!is_root).then(|| self.machine.program().0.routine_at(self.slot() as u32));
        routine.flatten().map(ToString::to_string)
    }

    /// A register as this frame sees it.
    pub fn register(self, register: Register) -> u64 {
        match register.bank() {
            Bank::Global => self.machine.context.globals[register.index()],
            _ => self.home(register).map_or(0, |reg| self.get(reg)),
        }
    }

    /// Its flags.
    pub fn flags(self) -> Flags {
        Flags::from_word(self.get(Reg::FLAGS))
    }

    fn home(self, register: Register) -> Option<Reg> {
        self.machine.context.module.unit_at(self.frame.pc).homes.find(register)
    }

    fn get(self, reg: Reg) -> u64 {
        let context = &self.machine.context;
        context.fiber.get(&context.module, self.frame, reg).unwrap_or(0)
    }
}

/// State.
impl Machine {
    /// The program that it runs.
    pub fn program(&self) -> &Program {
        self.context.program()
    }

    /// Its objects and its extensions' state.
    pub fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    /// How many cycles it has run, if its engine counts them.
    #[inline]
    pub fn cycles(&self) -> u64 {
        self.context.meter.cycles()
    }

    /// The value of `g0` to `g15`, or of a `var` by its [`Register::index`].
    ///
    /// # Panics
    /// If the program has no such global.
    pub fn global(&self, index: usize) -> u64 {
        let value = self.context.globals[index];
        self.context.hold(Handle::new(value));
        value
    }

    /// Sets one of `g0` to `g15`, or a `var`.
    ///
    /// # Panics
    /// If the program has no such global.
    pub fn set_global(&mut self, index: usize, value: u64) {
        self.context.globals[index] = value;
        self.globals_changed = true;
    }

    /// The frames of the coroutine that ran last, innermost first. They stay as they are after a
    /// fault.
    pub fn frames(&self) -> impl Iterator<Item = Frame<'_>> {
        self.context.fiber.frames(&self.context.module).map(|frame| Frame { machine: self, frame })
    }

    /// The coroutine that ran last.
    #[inline]
    pub fn coroutine(&self) -> Coroutine {
        Coroutine(self.context.tasks.current)
    }

    /// Whether one of its coroutines has begun and not yet returned or been deleted.
    pub fn has_frames(&self, coroutine: Coroutine) -> bool {
        if coroutine == self.coroutine() {
            self.context.fiber.is_live()
        } else {
            self.context.tasks.is_parked(coroutine.0)
        }
    }

    /// Sets a register of the innermost frame, or a global; see [`Frame`] for the engine that this
    /// needs.
    pub fn set_register(&mut self, register: Register, value: u64) {
        match register.bank() {
            Bank::Global => self.set_global(register.index(), value),
            _ => {
                let home = self.frames().next().and_then(|frame| frame.home(register));
                home.into_iter().for_each(|reg| self.set_in_top_frame(reg, value));
            }
        }
    }

    /// Sets the flags of the innermost frame.
    pub fn set_flags(&mut self, flags: Flags) {
        self.set_in_top_frame(Reg::FLAGS, flags.word());
    }

    fn set_in_top_frame(&mut self, reg: Reg, value: u64) {
        let Context { fiber, module, .. } = &mut *self.context;
        if fiber.is_live() {
            fiber.set(module, fiber.top(), reg, value);
        }
    }

    /// The host's end of a port that an [`Extension`](crate::extension::Extension::port) has
    /// declared.
    pub fn port(&self, name: &str) -> Option<Port> {
        let handle = Handle::new(self.program().registry().constant(name)?);
        self.context.object::<GuestPort>(handle, "port").ok().map(|guest| guest.port.clone())
    }

    /// Makes what this machine writes to its port `name` the input of another port, of any machine.
    /// Returns whether it has such a port.
    #[must_use]
    pub fn wire(&mut self, name: &str, reader: &Port) -> bool {
        let Some(handle) = self.program().registry().constant(name).map(Handle::new) else {
            return false;
        };
        let wire = |guest: &mut GuestPort, _: &mut Context| {
            guest.wire_to(reader);
            Ok(())
        };
        self.context.with_object(handle, "port", wire).is_ok()
    }
}
