//! What an extension's function can reach: its own state, the clock, the limits and the undo journal.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::journal::Journal;
use super::limits::{Memory, Meter, out_of_memory};
use super::states::States;
use super::{Event, Scheduler, Settings};
use crate::extension::Outcome;
use crate::object::{Canvas, Console, Content, Handle, InputStream, OutputStream, Table};
use crate::program::Program;
use crate::register::BANK_SIZE;

/// Everything in a machine but its frames. Extensions get it in their calls, and a host from
/// [`Machine::context`](crate::Machine::context).
pub struct Context {
    pub(crate) globals: [u64; BANK_SIZE],
    pub(crate) objects: Table,
    pub(crate) canvas: Canvas,
    pub(crate) console: Console,
    pub(crate) memory: Memory,
    pub(crate) meter: Meter,
    pub(crate) tasks: Scheduler,
    pub(crate) journal: Option<Journal>,
    pub(crate) program: Program,
    pub(crate) interrupt: Arc<AtomicBool>,
    pub(super) wait: Option<Event>,
    states: States,
    real_clock: Option<Arc<dyn Fn() -> Duration + Send + Sync>>,
    /// A virtual clock's time, without what cycles and inline pixels add.
    virtual_time: Duration,
    cycle_time: Duration,
}

/// What an instruction may use for a moment even under the tightest memory limit.
const SCRATCH_ALLOWANCE: usize = 1 << 20;

impl Context {
    pub(super) fn new(program: Program, settings: &Settings) -> Self {
        let (mut objects, mut console) = (Table::new(), Console::new());
        for device in program.registry().devices() {
            objects.reserve().expect("a new table has room for the devices");
            let handle = objects.insert(Content::Object(Some((device.create)())), Vec::new());
            if let Some(stream) = device.stream {
                console.handles[stream as usize] = Some(handle);
            }
        }
        Self {
            globals: [0; BANK_SIZE],
            objects,
            canvas: Canvas::default(),
            console,
            memory: Memory::new(settings.max_memory),
            meter: Meter::new(settings.max_steps),
            tasks: Scheduler::new(),
            journal: None,
            program,
            interrupt: settings.interrupt.clone().unwrap_or_default(),
            wait: None,
            states: States::default(),
            real_clock: settings.clock.clone(),
            virtual_time: Duration::ZERO,
            cycle_time: settings.cycle_time,
        }
    }

    /// The program that the machine runs.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// This machine's one value of type `T`, made when it is first asked for. An extension keeps its state here.
    #[inline]
    pub fn state<T: Any + Send + Default>(&mut self) -> &mut T {
        self.states.get_or_default()
    }

    /// Lends the state to a function that needs the context too. Meanwhile the context holds a default one.
    pub fn with_state<T: Any + Send + Default, R>(
        &mut self,
        use_it: impl FnOnce(&mut T, &mut Self) -> R,
    ) -> R {
        let mut state = std::mem::take(self.state::<T>());
        let result = use_it(&mut state, self);
        *self.state::<T>() = state;
        result
    }

    /// The flag of [`Settings::interrupt`], for whatever might otherwise wait in a call for good.
    pub fn interrupt_flag(&self) -> &Arc<AtomicBool> {
        &self.interrupt
    }

    /// The machine's standard input. It is empty until it is replaced.
    #[inline]
    pub fn input(&mut self) -> &mut InputStream {
        &mut self.console.input
    }

    /// The machine's standard output. It goes nowhere until it is replaced.
    #[inline]
    pub fn output(&mut self) -> &mut OutputStream {
        &mut self.console.output
    }

    /// The machine's pixels.
    #[inline]
    pub fn canvas(&mut self) -> &mut Canvas {
        &mut self.canvas
    }

    /// The machine's pixels, and an array's items to draw from.
    pub fn canvas_and_array(&mut self, handle: Handle) -> Outcome<(&mut Canvas, &[u64])> {
        self.array(handle)?;
        Ok((&mut self.canvas, self.objects.entry(handle).items()))
    }

    /// The [`Event::Sleeping`] or [`Event::Blocked`] that ended the latest run, if one did. It tells
    /// a [`Hook`](crate::Hook) what the wait is for, and how long it is.
    pub fn wait(&self) -> Option<&Event> {
        self.wait.as_ref()
    }

    /// The time since the machine's start.
    pub fn now(&self) -> Duration {
        if let Some(now) = &self.real_clock {
            return now();
        }
        let cycles = self.cycle_time.as_nanos().saturating_mul(self.meter.cycles().into());
        let cycles = Duration::from_nanos_u128(cycles.min(Duration::MAX.as_nanos()));
        self.virtual_time.saturating_add(cycles).saturating_add(self.canvas.time_spent())
    }

    /// Whether the clock is virtual; see [`Settings::clock`].
    #[inline]
    pub fn has_virtual_clock(&self) -> bool {
        self.real_clock.is_none()
    }

    /// Moves a virtual clock on. A real one takes no notice.
    #[inline]
    pub fn advance_clock(&mut self, time: Duration) {
        self.virtual_time = self.virtual_time.saturating_add(time);
    }

    pub(super) fn virtual_time(&mut self) -> &mut Duration {
        &mut self.virtual_time
    }

    /// Counts work toward the step limit: one step for each 64 values that an instruction moves. Call it before the work.
    #[inline]
    pub fn charge(&mut self, values: usize) -> Outcome<()> {
        self.meter.charge(values)
    }

    /// Counts bytes toward the memory limit, or faults.
    pub fn allocate(&mut self, bytes: usize) -> Outcome<()> {
        self.allocate_with(bytes, || Some(()))
    }

    /// [`Context::allocate`] with the allocation itself, which gives `None` if the system refuses it.
    pub fn allocate_with<T>(
        &mut self,
        bytes: usize,
        allocate: impl FnOnce() -> Option<T>,
    ) -> Outcome<T> {
        self.memory.allocate_with(bytes, allocate)
    }

    /// Stops counting bytes that were allocated.
    pub fn release(&mut self, bytes: usize) {
        self.memory.release(bytes);
    }

    /// The bytes that count toward the memory limit now.
    pub fn memory_used(&self) -> usize {
        self.memory.used
    }

    /// Grows a vector that lives for one instruction. It does not count as used, but may be no larger than the limit.
    pub fn reserve_scratch<T>(&self, scratch: &mut Vec<T>, more: usize) -> Outcome<()> {
        self.check_scratch(scratch.len().saturating_add(more).saturating_mul(size_of::<T>()))?;
        scratch.try_reserve(more).map_err(|_| out_of_memory())
    }

    pub(crate) fn reserve_text(&self, text: &mut String, more: usize) -> Outcome<()> {
        self.check_scratch(text.len().saturating_add(more))?;
        text.try_reserve(more).map_err(|_| out_of_memory())
    }

    fn check_scratch(&self, bytes: usize) -> Outcome<()> {
        if bytes <= self.memory.limit.max(SCRATCH_ALLOWANCE) {
            Ok(())
        } else {
            Err(self.memory.exceeded())
        }
    }
}
