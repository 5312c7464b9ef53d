//! Where Rust and native code meet: entering it, its calls back, and taking over its frames.
#![allow(unsafe_code)]

use std::any::Any;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{io, ptr};

use corosensei::stack::DefaultStack;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::FuncId;

use super::translate::DEEPEST_INLINING;
use crate::extension::{Context, Stop};
use crate::interp::{Code, Fiber};
use crate::ir::{Pc, Site};
use crate::object::{Access, Handle};
use crate::program::RoutineId;
use crate::register::BANK_SIZE;

/// Further arguments, and results after the first, go through [`Link::transfer`].
pub(super) const REGISTER_ARGUMENTS: usize = 4;
pub(super) const MOST_WORDS: usize = 64;
/// A status below this is a count of results; from here on it is an index of [`Link::exits`].
pub(super) const FIRST_EXIT: u64 = 32;
/// What a helper answers instead of flags when it has left a stop or a panic in the link.
pub(super) const STOPPED: u64 = u64::MAX;

/// Native code has a stack of its own, since deep recursion needs more than a thread has. Pages
/// are only used when they are touched.
const STACK_SIZE: usize = 64 << 20;
/// The part of it that is kept for extensions' functions.
const STACK_RESERVE: usize = 8 << 20;

/// Compiled code. It takes the number of calls that it may still nest and four arguments, or for a
/// loop the interpreter's frame, and gives a status and the first result.
#[derive(Clone, Copy)]
pub(super) struct Function {
    address: usize,
    routine: Option<RoutineId>,
}

#[repr(C)]
struct Returned {
    status: u64,
    first: u64,
}

#[cfg(target_arch = "x86_64")]
type Entry = unsafe extern "sysv64" fn(u64, u64, u64, u64, u64) -> Returned;
#[cfg(not(target_arch = "x86_64"))]
type Entry = unsafe extern "C" fn(u64, u64, u64, u64, u64) -> Returned;

/// What is to be done with the innermost frame's operation after an exit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExitKind {
    /// Nothing special: any engine may go on there.
    Leave,
    Interpret,
    /// It was tried, and its stop is in the link.
    Stopped,
}

/// A place where a native function gives up. It has put its live values in [`Link::spilled`].
pub(super) struct Exit {
    pub kind: ExitKind,
    /// The function's own frame and then the inlined ones, each with the offsets of its values.
    pub frames: Vec<(Pc, Vec<i16>)>,
}

#[repr(C)]
pub(super) struct RoutineEntry {
    /// 0 until it is compiled.
    pub address: usize,
    /// How many arguments a call through a value must have; no count matches a routine that takes any.
    pub arity: u64,
}

/// The memory that native code shares with Rust. Its address is part of the code.
pub(super) struct Link {
    pub transfer: [u64; BANK_SIZE],
    /// A helper's inputs, and then its outputs.
    pub words: [u64; MOST_WORDS],
    pub spilled: [u64; 128 * (DEEPEST_INLINING + 1)],
    pub has_panicked: bool,
    pub exits: Vec<Exit>,
    context: usize,
    stop: Option<Stop>,
    panic: Option<Box<dyn Any + Send>>,
    /// The functions that have exited so far, innermost first: each one's values and then its status.
    unwound: Vec<u64>,
}

/// A module that frees its code when it is dropped.
pub(super) struct OwnedModule(ManuallyDrop<JITModule>);

impl OwnedModule {
    pub fn new(builder: JITBuilder) -> Self {
        Self(ManuallyDrop::new(JITModule::new(builder)))
    }
}

impl Deref for OwnedModule {
    type Target = JITModule;
    fn deref(&self) -> &JITModule {
        &self.0
    }
}

impl DerefMut for OwnedModule {
    fn deref_mut(&mut self) -> &mut JITModule {
        &mut self.0
    }
}

impl Drop for OwnedModule {
    fn drop(&mut self) {
        // SAFETY: the module is taken only here. Its code runs only within `Runtime::run`, which borrows its owner.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

/// Owns all that compiled code points to, except the context, which [`Runtime::run`] checks.
pub(super) struct Runtime {
    pub module: OwnedModule,
    pub code: Arc<Code>,
    pub link: Box<Link>,
    pub routines: Box<[RoutineEntry]>,
    pub interrupt: Arc<AtomicBool>,
    stack: DefaultStack,
    /// How many frames of the largest compiled function fit on the stack.
    most_frames: usize,
}

/// How a trip into native code ended. The fiber has all the frames again.
pub(super) enum Outcome {
    Left,
    Interpret,
    Stopped(Stop),
}

impl Runtime {
    pub fn new(builder: JITBuilder, code: Arc<Code>, context: &mut Context) -> io::Result<Self> {
        let arities = context
            .program
            .0
            .routines
            .iter()
            .map(|routine| routine.arity.map_or(u64::MAX, u64::from));
        Ok(Self {
            stack: DefaultStack::new(STACK_SIZE)?,
            module: OwnedModule::new(builder),
            code,
            routines: arities.map(|arity| RoutineEntry { address: 0, arity }).collect(),
            interrupt: context.interrupt.clone(),
            link: Box::new(Link {
                transfer: [0; _],
                words: [0; _],
                spilled: [0; _],
                has_panicked: false,
                exits: Vec::new(),
                context: ptr::from_mut(context).addr(),
                stop: None,
                panic: None,
                unwound: Vec::new(),
            }),
            most_frames: usize::MAX,
        })
    }

    pub fn context_address(&self) -> usize {
        self.link.context
    }

    /// Makes a function that has been finalised callable.
    pub fn install(
        &mut self,
        id: FuncId,
        frame_size: usize,
        routine: Option<RoutineId>,
    ) -> Function {
        /// The return address, the frame pointer, and alignment.
        const OVERHEAD: usize = 32;
        self.most_frames =
            self.most_frames.min((STACK_SIZE - STACK_RESERVE) / (frame_size + OVERHEAD));
        let address = self.module.get_finalized_function(id).expose_provenance();
        if let Some(routine) = routine {
            self.routines[routine.index()].address = address;
        }
        Function { address, routine }
    }

    /// Runs one of this runtime's functions, at whose entry the fiber must be. `None` if it is too
    /// near the depth limit, which the interpreter keeps exactly.
    pub fn run(
        &mut self,
        function: Function,
        context: &mut Context,
        fiber: &mut Fiber,
        calls_left: usize,
    ) -> Option<Outcome> {
        let calls_left = calls_left.min(self.most_frames);
        if calls_left <= DEEPEST_INLINING + 1 {
            return None;
        }
        assert_eq!(
            ptr::from_mut(context).expose_provenance(),
            self.link.context,
            "the code was made for this context"
        );
        let mut arguments = [0; REGISTER_ARGUMENTS];
        match function.routine {
            None => arguments[0] = fiber.frame_address() as u64,
            // Those that the frame has no room for are never read, and the margin holds them.
            Some(routine) => {
                let count = usize::from(self.code.lowered.entry(routine).arguments);
                let places =
                    arguments.iter_mut().chain(&mut self.link.transfer[REGISTER_ARGUMENTS..]);
                places
                    .zip(1..)
                    .take(count)
                    .for_each(|(place, offset)| *place = *fiber.register_at(offset));
            }
        }
        ptr::from_mut(&mut *self.link).expose_provenance();

        let [a, b, c, d] = arguments;
        // SAFETY: the address is that of code with this signature, in a module that is alive. That
        // code touches the context, the link and the frame, to which no reference is in use until
        // it returns, and objects only within the bounds that it reads from the context. Each of
        // its frames uses up at least one of `calls_left`, so they fit on the stack.
        let returned =
            corosensei::on_stack(&mut self.stack, || unsafe {
                std::mem::transmute::<*const (), Entry>(ptr::with_exposed_provenance(
                    function.address,
                ))(calls_left as u64, a, b, c, d)
            });

        if let Some(payload) = self.link.panic.take() {
            self.link.has_panicked = false;
            self.link.unwound.clear();
            resume_unwind(payload);
        }
        if returned.status >= FIRST_EXIT {
            return Some(
                self.take_over_frames(returned.status, fiber).unwrap_or_else(Outcome::Stopped),
            );
        }
        self.link.transfer[0] = returned.first;
        for (index, &result) in self.link.transfer[..returned.status as usize].iter().enumerate() {
            *fiber.register_at(-1 - index as i16) = result;
        }
        fiber.return_to(
            fiber
                .caller(&self.code, fiber.top())
                .expect("a routine is entered only if it has a caller"),
        );
        Some(Outcome::Left)
    }

    /// Rebuilds the interpreter's frames, from the outermost native one in.
    fn take_over_frames(&mut self, mut status: u64, fiber: &mut Fiber) -> Result<Outcome, Stop> {
        let link = &mut *self.link;
        let (stop, mut unwound) = (link.stop.take(), std::mem::take(&mut link.unwound));
        let mut is_outermost = true;
        loop {
            let exit = &link.exits[(status - FIRST_EXIT) as usize];
            let first_value =
                if is_outermost { unwound.len() } else { unwound.len() - exit.value_count() };
            let mut values =
                if is_outermost { link.spilled.iter() } else { unwound[first_value..].iter() };
            for (pc, offsets) in &exit.frames {
                if std::mem::take(&mut is_outermost) {
                    fiber.jump(&self.code, *pc);
                } else {
                    fiber.push_frame(&self.code, *pc)?;
                }
                offsets
                    .iter()
                    .zip(&mut values)
                    .for_each(|(&offset, &value)| *fiber.register_at(offset) = value);
            }
            unwound.truncate(first_value);
            status = match (unwound.pop(), exit.kind) {
                (Some(inner), _) => inner,
                (None, ExitKind::Leave) => return Ok(Outcome::Left),
                (None, ExitKind::Interpret) => return Ok(Outcome::Interpret),
                (None, ExitKind::Stopped) => {
                    return Err(stop.expect("the helper has left its stop"));
                }
            };
        }
    }
}

impl Exit {
    fn value_count(&self) -> usize {
        self.frames.iter().map(|(_, offsets)| offsets.len()).sum()
    }
}

// The helpers below are what native code calls. It passes its own link, and sites and functions of
// the code that its runtime keeps alive, while it uses none of them itself.

impl Link {
    /// Runs extension code. A panic must not unwind through native frames, so it waits here until they are gone.
    #[inline(always)]
    fn guard(
        &mut self,
        call: impl FnOnce(&mut Context, &mut [u64; MOST_WORDS]) -> Result<u64, Stop>,
    ) -> u64 {
        // SAFETY: `Runtime::run` has the context borrowed, exposed its address, and waits for native code to return.
        let context = unsafe { &mut *ptr::with_exposed_provenance_mut::<Context>(self.context) };
        match catch_unwind(AssertUnwindSafe(|| call(context, &mut self.words))) {
            Ok(Ok(status)) => return status,
            Ok(Err(stop)) => self.stop = Some(stop),
            Err(payload) => (self.panic, self.has_panicked) = (Some(payload), true),
        }
        STOPPED
    }
}

pub(super) extern "C" fn call_site(link: &mut Link, site: &Site, word_count: usize) -> u64 {
    link.guard(|context, words| {
        let reply = (site.function)(context, &site.inputs, &words[..word_count])?;
        // Word by word: the reply was just written so, and a wider load would stall.
        words[0] = reply.values[0];
        if site.outputs.len() > 1 {
            words[..reply.values.len()].copy_from_slice(&reply.values);
        }
        Ok(reply.status)
    })
}

#[allow(improper_ctypes_definitions, reason = "native code only passes the pointer on")]
pub(super) extern "C" fn call_pure(
    link: &mut Link,
    function: fn(u64, u64) -> u64,
    a: u64,
    b: u64,
) -> u64 {
    link.guard(|_, _| Ok(function(a, b)))
}

pub(super) extern "C" fn take(link: &mut Link, handle: u64, access: &Access) -> u64 {
    link.guard(|context, words| {
        let taken = context.take(Handle::new(handle), *access)?;
        words[0] = taken.unwrap_or(0);
        Ok(taken.err().unwrap_or_default().word())
    })
}

pub(super) extern "C" fn put(link: &mut Link, handle: u64, access: &Access, value: u64) -> u64 {
    link.guard(|context, _| Ok(context.put(Handle::new(handle), *access, value)?.word()))
}

/// Keeps the values of a callee that has exited, to make room for its caller's.
pub(super) extern "C" fn keep_spilled(link: &mut Link, status: u64) -> u64 {
    let count = link.exits[(status - FIRST_EXIT) as usize].value_count();
    link.unwound.extend_from_slice(&link.spilled[..count]);
    link.unwound.push(status);
    0
}
