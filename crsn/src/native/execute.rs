//! Entering native code, and taking over its frames when it exits.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ptr;

use super::backend::Stack;
use super::cache::{Cache, Exit};
use super::interface::{Compiled, Ending, Target};
use crate::register::BANK_SIZE;
use crate::runtime::{Context, Outcome};
use crate::ssa::{DEEPEST_INLINING, ExitKind, SCRATCH_WORDS, SPILLED_IN_CALL};

/// Every frame's values, with room for all the registers of the innermost and its inlined ones.
const SPILL_WORDS: usize = Stack::MOST_FRAMES * SPILLED_IN_CALL + 1024;

/// The memory that a trip needs. It holds nothing between trips, so a thread's machines share one.
struct Workspace {
    stack: Stack,
    scratch: [u64; SCRATCH_WORDS],
    spill: Vec<u64>,
}

thread_local! {
    /// Empty during a trip, in case an extension runs another machine.
    static WORKSPACE: Cell<Option<Box<Workspace>>> = const { Cell::new(None) };
}

impl Workspace {
    #[cold]
    fn new() -> Option<Box<Self>> {
        let spill = bytemuck::allocation::try_zeroed_vec(SPILL_WORDS).ok()?;
        Some(Box::new(Self { stack: Stack::new()?, scratch: [0; _], spill }))
    }
}

/// The means to run a cache's functions. One serves many trips, as when coroutines take turns.
pub(crate) struct Runner<'a> {
    cache: &'a Cache,
    scratch: &'a mut [u64; SCRATCH_WORDS],
    spill: &'a mut [u64],
}

/// `None` if there is no memory for a runner.
#[inline]
pub(crate) fn with_runner<R>(cache: &Cache, trips: impl FnOnce(Runner<'_>) -> R) -> Option<R> {
    let mut workspace = WORKSPACE.try_with(Cell::take).ok()?.or_else(Workspace::new)?;
    let Workspace { stack, scratch, spill } = &mut *workspace;
    let result = stack.run(|| trips(Runner { cache, scratch, spill }));
    WORKSPACE.set(Some(workspace));
    Some(result)
}

impl<'a> Runner<'a> {
    /// The context must run the executable that the cache was made for, with its fiber at the
    /// function's entry. `None` if the machine is too near a limit, which the interpreter keeps
    /// exactly.
    #[inline(always)]
    pub fn run(&mut self, function: &Compiled, context: &mut Context) -> Option<Ending<'a>> {
        let cache = self.cache;
        let Self { scratch, spill, .. } = self;
        let calls_left = context.depth_limit().saturating_sub(context.fiber.depth());
        if calls_left <= DEEPEST_INLINING + 1 || context.meter.fuel < function.margin {
            return None;
        }
        match function.target {
            Target::OnStack(_) => scratch[0] = context.fiber.frame_address() as u64,
            // Those that the frame has no room for are never read, and the margin holds them.
            Target::Routine(routine) => {
                let count = context.module.entry(routine).arguments.into();
                for (word, offset) in scratch[..count].iter_mut().zip(1..) {
                    *word = *context.fiber.register_at(offset);
                }
            }
        }
        context.addresses.scratch = scratch.as_mut_ptr().expose_provenance();
        context.addresses.spill = spill.as_mut_ptr().expose_provenance();

        // SAFETY: the addresses are those of code with these signatures, which the cache keeps
        // alive. That code touches the context, the frame and the workspace, to which no reference
        // is in use until it returns, and objects only within the bounds that it reads from the
        // context. Each of its frames uses up a call, so they fit on the stack and in the spill.
        let status = unsafe {
            let trampoline: unsafe extern "C" fn(*mut Context, usize, usize) -> usize =
                std::mem::transmute(ptr::with_exposed_provenance::<()>(cache.trampoline));
            trampoline(context, function.address, calls_left.min(Stack::MOST_FRAMES))
        };

        if context.has_panicked {
            return Some(Ending::Stopped(context.take_stop()));
        }
        if status <= BANK_SIZE {
            for (&result, offset) in scratch[..status].iter().zip(1..) {
                *context.fiber.register_at(-offset) = result;
            }
            let has_caller = context.fiber.pop_frame(&context.module);
            assert!(has_caller, "a routine is entered only with a caller");
            return Some(Ending::Returned);
        }
        let mut exit = exit_at(cache, status);
        if let Some(pc) = exit.point.in_place {
            context.fiber.pc = pc;
        } else {
            let words = (context.addresses.spill - spill.as_ptr().addr()) / size_of::<u64>();
            match take_over_frames(cache, exit, &spill[..words], context) {
                Ok(innermost) => exit = innermost,
                Err(stop) => {
                    context.stop = None;
                    return Some(Ending::Stopped(stop));
                }
            }
        }
        let Exit { point, owner } = exit;
        Some(match (context.stop.take(), point.kind) {
            (Some(stop), _) => Ending::Stopped(stop),
            // A loop's safepoint shares the exit of its guards.
            (None, ExitKind::Deoptimised) if context.meter.fuel < owner.margin => {
                Ending::Exited(ExitKind::Safepoint, owner)
            }
            (None, kind) => Ending::Exited(kind, owner),
        })
    }
}

#[inline(always)]
fn exit_at(_: &Cache, status: usize) -> &Exit {
    // SAFETY: a status that is no count of results is the address of an exit in the cache.
    unsafe { &*ptr::with_exposed_provenance(status) }
}

/// Rebuilds the interpreter's frames, from the outermost native one in, and gives the last one's
/// exit. Each function has spilled its callee's status and then its own values, after the callee
/// had done the same.
#[inline(never)]
fn take_over_frames<'a>(
    cache: &'a Cache,
    mut exit: &'a Exit,
    mut spilled: &[u64],
    context: &mut Context,
) -> Outcome<&'a Exit> {
    let mut is_outermost = true;
    loop {
        let own;
        (spilled, own) = spilled.split_at(spilled.len() - exit.point.spilled);
        let mut values = own.iter().copied();
        let callee = (exit.point.kind == ExitKind::InCall).then(|| values.next()).flatten();
        for (pc, offsets) in &exit.point.frames {
            if std::mem::take(&mut is_outermost) {
                context.fiber.jump(&context.module, *pc);
            } else {
                context.fiber.push_frame(&context.module, *pc)?;
            }
            for (&offset, value) in offsets.iter().zip(&mut values) {
                *context.fiber.register_at(offset) = value;
            }
        }
        let Some(callee) = callee else { return Ok(exit) };
        exit = exit_at(cache, callee as usize);
    }
}
