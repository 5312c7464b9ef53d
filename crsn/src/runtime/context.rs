//! Everything in a machine that changes as it runs, and the objects that extensions add to it.
//!
//! The two are in one file because each needs the other: the context holds the objects, and their
//! methods are given the context.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::event::Event;
use super::feedback::Feedback;
use super::fiber::Fiber;
use super::handle::Handle;
use super::heap::Heap;
use super::journal::Journal;
use super::memory::{Memory, out_of_memory};
use super::meter::Meter;
use super::object_type::ObjectType;
use super::region::{Region, RegionKey};
use super::reply::{Outcome, Stop, Taken};
use super::scheduler::Scheduler;
use super::states::{HasRegion, Keyed, States};
use super::table::{Content, Table};
use crate::contents::MapKey;
use crate::flags::Flags;
use crate::ir::{Module, RegionId};
use crate::register::BANK_SIZE;

/// A kind of object that an extension adds. Each method has a default, so a type only writes what
/// it supports.
pub trait Object: Any + Send {
    /// What messages call it, such as "map".
    fn kind(&self) -> &'static str;

    /// What `type` says of it.
    fn object_type(&self) -> ObjectType {
        ObjectType::Other
    }

    /// Its keys and values in order, if it has such. `list` and `store` go by these.
    #[doc(hidden)]
    fn entries(&self) -> Option<Entries<'_>> {
        None
    }

    /// A read of `@handle`. It may answer [`Stop::blocked`](crate::extension::Stop::blocked).
    fn read(&mut self, _context: &mut Context) -> Outcome<Taken> {
        Ok(Err(Flags::INVAL))
    }

    /// The code points up to the next line end, which is consumed but left out.
    fn read_line(&mut self, _context: &mut Context) -> Outcome<Taken<Vec<u64>>> {
        Ok(Err(Flags::INVAL))
    }

    /// A write to `@handle`. It gives the flags of a failed write, or none, and must not block.
    fn write(&mut self, _context: &mut Context, _value: u64) -> Outcome<Flags> {
        Ok(Flags::INVAL)
    }

    /// A write of each code point, up to the first that fails.
    fn write_text(&mut self, context: &mut Context, text: &str) -> Outcome<Flags> {
        for c in text.chars() {
            let failure = self.write(context, c.into())?;
            if !failure.is_empty() {
                return Ok(failure);
            }
        }
        Ok(Flags::empty())
    }

    /// Passes on buffered output. This is called when the object is deleted and when the program
    /// ends; for a device, also whenever the machine hands control to its host.
    fn flush(&mut self, _context: &mut Context) -> Outcome<()> {
        Ok(())
    }

    /// The bytes that it counts toward the memory limit. They are charged when it is created and
    /// released when it is deleted; in between it reports changes with [`Context::allocate`] and
    /// [`Context::release`].
    fn memory(&self) -> usize {
        0
    }

    /// Whether [`Object::each_word`] gives every handle that it keeps. If not, `(gc)` frees no
    /// object that has been written to it, or that its reads and writes have made.
    fn reports_handles(&self) -> bool {
        false
    }

    /// Gives `(gc)` each word that it holds and that may be a handle. Those objects then live as
    /// long as this one.
    fn each_word(&self, _visit: &mut dyn FnMut(u64)) {}

    /// Its contents in a line, for a debugger.
    fn describe(&self) -> String {
        self.kind().into()
    }
}

/// A map's keys, each with its value.
pub type Entries<'a> = Box<dyn Iterator<Item = (MapKey<'a>, u64)> + 'a>;

/// Makes a map from keys, which all differ, and as many values.
pub type CreateMap = fn(&mut Context, &[MapKey<'_>], &[u64]) -> Outcome<Handle>;

pub(crate) type Clock = Arc<dyn Fn() -> Duration + Send + Sync>;

/// What a host can set before a machine is made.
#[derive(Clone)]
pub(crate) struct Limits {
    pub max_steps: Option<u64>,
    pub max_memory: usize,
    pub max_depth: usize,
    pub clock: Option<Clock>,
    pub cycle_time: Duration,
    pub interrupt: Option<Arc<AtomicBool>>,
}

/// How a device's reads or writes go through a region's window.
#[derive(Clone, Copy)]
pub(crate) struct Buffering {
    pub region: RegionId,
    pub is_output: bool,
    /// A value above this needs the device's own method.
    pub highest: u64,
}

/// The addresses that compiled code needs and cannot hold, since machines share it.
#[derive(Default)]
pub(crate) struct Addresses {
    pub interrupt: usize,
    pub globals: usize,
    /// Words that pass between two functions: a call's inputs, and then its outputs.
    pub scratch: usize,
    /// Where the next value goes when compiled frames are handed back.
    pub spill: usize,
}

/// The state of a machine. Extensions get it in their calls, and a host from
/// [`Machine::context`](crate::Machine::context).
pub struct Context {
    /// `g0` to `g15`, then the program's `var`s. It never moves.
    pub(crate) globals: Vec<u64>,
    pub(crate) objects: Table<Box<dyn Object>>,
    pub(crate) memory: Memory,
    pub(crate) heap: Heap,
    pub(crate) meter: Meter,
    pub(crate) tasks: Scheduler,
    /// The current task's frames.
    pub(crate) fiber: Box<Fiber>,
    /// The code that they belong to. It is empty until the first run.
    pub(crate) module: Arc<Module>,
    pub(crate) states: States,
    /// How many objects every machine has from its start. They have the first handles.
    pub(crate) device_count: usize,
    /// For each of them.
    pub(crate) buffering: Arc<[Option<Buffering>]>,
    pub(crate) create_map: Option<CreateMap>,
    pub(crate) feedback: Feedback,
    pub(crate) addresses: Addresses,
    pub(crate) journal: Option<Journal<Self>>,
    /// The layers above know its type.
    pub(crate) program: Box<dyn Any + Send>,
    pub(crate) interrupt: Arc<AtomicBool>,
    pub(crate) wait: Option<Event>,
    /// What the latest call gave instead of a reply.
    pub(crate) stop: Option<Stop>,
    pub(crate) has_panicked: bool,
    pub(super) panic: Option<Box<dyn Any + Send>>,
    /// Its own address; see [`Context::is_at_home`].
    home: usize,
    real_clock: Option<Clock>,
    /// A virtual clock's time, without what cycles and inline stores add.
    pub(crate) virtual_time: Duration,
    cycle_time: Duration,
}

/// What an instruction may use for a moment even under the tightest memory limit.
const SCRATCH_ALLOWANCE: usize = 1 << 20;

impl Context {
    pub(crate) fn new(
        program: Box<dyn Any + Send>,
        devices: impl Iterator<Item = Box<dyn Object>>,
        variables: impl Iterator<Item = u64>,
        limits: &Limits,
    ) -> Box<Self> {
        let mut objects = Table::new();
        for device in devices {
            objects.insert(Content::Object(Some(device))).expect("there is room for the devices");
        }
        let mut globals: Vec<u64> = [0; BANK_SIZE].into_iter().chain(variables).collect();
        let globals_address = globals.as_mut_ptr().expose_provenance();
        let interrupt = limits.interrupt.clone().unwrap_or_default();
        let mut context = Box::new(Self {
            globals,
            device_count: objects.len(),
            objects,
            memory: Memory::new(limits.max_memory),
            heap: Heap::default(),
            meter: Meter::new(limits.max_steps),
            tasks: Scheduler::new(limits.max_depth),
            fiber: Box::default(),
            module: Arc::default(),
            states: States::default(),
            buffering: Arc::default(),
            create_map: None,
            feedback: Feedback::default(),
            addresses: Addresses {
                interrupt: Arc::as_ptr(&interrupt).expose_provenance(),
                globals: globals_address,
                ..Addresses::default()
            },
            journal: None,
            program,
            interrupt,
            wait: None,
            stop: None,
            has_panicked: false,
            panic: None,
            home: 0,
            real_clock: limits.clock.clone(),
            virtual_time: Duration::ZERO,
            cycle_time: limits.cycle_time,
        });
        context.home = std::ptr::from_ref(&*context).addr();
        context
    }

    /// Safe code that holds two contexts can swap them, and an engine must not go on with another
    /// program's frames.
    #[inline]
    pub(crate) fn is_at_home(&self) -> bool {
        self.home == std::ptr::from_ref(self).addr()
    }

    #[inline]
    pub(crate) fn is_device(&self, handle: Handle) -> bool {
        handle.index() < self.device_count
    }

    /// This machine's one value of type `T`, made when it is first asked for. An extension keeps
    /// its state here.
    #[inline]
    pub fn state<T: Any + Send + Default>(&mut self) -> &mut T {
        self.states.get_or_default()
    }

    /// This machine's region of that name.
    #[inline]
    pub fn region<K: RegionKey>(&mut self) -> &mut Region<K::Element> {
        self.state::<Keyed<K>>().region()
    }

    /// Lends the state to a function that needs the context too. Meanwhile the context holds a
    /// default one.
    pub fn with_state<T: Any + Send + Default, R>(
        &mut self,
        use_it: impl FnOnce(&mut T, &mut Self) -> R,
    ) -> R {
        let mut state = std::mem::take(self.state::<T>());
        let result = use_it(&mut state, self);
        *self.state::<T>() = state;
        result
    }

    /// The flag of [`Settings::interrupt`](crate::Settings::interrupt), for whatever might
    /// otherwise wait in a call for good.
    pub fn interrupt_flag(&self) -> &Arc<AtomicBool> {
        &self.interrupt
    }

    /// The [`Event::Sleeping`] or [`Event::Blocked`] that ended the latest run, if one did. It
    /// tells a [`Hook`](crate::Hook) what the wait is for, and how long it is.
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
        let stores = self.states.headers().map(|header| header.time_spent());
        stores.chain([cycles]).fold(self.virtual_time, Duration::saturating_add)
    }

    /// Whether the clock is virtual; see [`Settings::clock`](crate::Settings::clock).
    #[inline]
    pub fn has_virtual_clock(&self) -> bool {
        self.real_clock.is_none()
    }

    /// Moves a virtual clock on. A real one takes no notice.
    #[inline]
    pub fn advance_clock(&mut self, time: Duration) {
        self.virtual_time = self.virtual_time.saturating_add(time);
    }

    /// Counts work toward the step limit: one step for each 64 values that an instruction moves.
    /// Call it before the work.
    #[inline]
    pub fn charge(&mut self, values: usize) -> Outcome<()> {
        self.meter.charge(values)
    }

    /// Counts bytes toward the memory limit, or faults.
    pub fn allocate(&mut self, bytes: usize) -> Outcome<()> {
        self.allocate_with(bytes, || Some(()))
    }

    /// [`Context::allocate`] with the allocation itself, which gives `None` if the system refuses
    /// it.
    #[inline]
    pub fn allocate_with<T>(
        &mut self,
        bytes: usize,
        allocate: impl FnOnce() -> Option<T>,
    ) -> Outcome<T> {
        self.memory.allocate_with(bytes, allocate)
    }

    /// Stops counting bytes that were allocated.
    #[inline]
    pub fn release(&mut self, bytes: usize) {
        self.memory.release(bytes);
    }

    /// The bytes that count toward the memory limit now.
    pub fn memory_used(&self) -> usize {
        self.memory.used
    }

    /// Grows a vector that lives for one instruction. It does not count as used, but may be no
    /// larger than the limit.
    pub fn reserve_scratch<T>(&self, scratch: &mut Vec<T>, more: usize) -> Outcome<()> {
        self.check_scratch(scratch.len().saturating_add(more).saturating_mul(size_of::<T>()))?;
        scratch.try_reserve(more).map_err(|_| out_of_memory())
    }

    pub(crate) fn reserve_text(&self, text: &mut String, more: usize) -> Outcome<()> {
        self.check_scratch(text.len().saturating_add(more))?;
        text.try_reserve(more).map_err(|_| out_of_memory())
    }

    pub(super) fn scratch_limit(&self) -> usize {
        self.memory.limit.max(SCRATCH_ALLOWANCE)
    }

    pub(super) fn check_scratch(&self, bytes: usize) -> Outcome<()> {
        if bytes <= self.scratch_limit() { Ok(()) } else { Err(self.memory.exceeded()) }
    }
}
