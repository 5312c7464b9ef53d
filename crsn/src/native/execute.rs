//! Entering native code, and taking over its frames when it exits.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ptr;

use corosensei::stack::DefaultStack;

use super::cache::{Cache, Exit, LARGEST_FRAME};
use super::interface::{Compiled, Ending, Target};
use crate::register::BANK_SIZE;
use crate::runtime::{Context, Outcome};
use crate::ssa::{DEEPEST_INLINING, ExitKind, SCRATCH_WORDS, SPILLED_IN_CALL};

/// Native code has a stack of its own, since deep recursion needs more than a thread has. Pages
/// are only used when they are touched.
const STACK_SIZE: usize = 64 << 20;
/// The part of it that is kept for the first function and for extensions' functions.
const STACK_RESERVE: usize = 8 << 20;
/// A deeper recursion moves its frames to the interpreter's stack, and goes on.
const MOST_FRAMES: usize = (STACK_SIZE - STACK_RESERVE) / (LARGEST_FRAME + 32);
/// Every frame's values, with room for all the registers of the innermost and its inlined ones.
const SPILL_WORDS: usize = MOST_FRAMES * SPILLED_IN_CALL + 1024;

/// The memory that a trip needs. It holds nothing between trips, so a thread's machines share one.
struct Workspace {
    stack: DefaultStack,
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
        Some(Box::new(Self { stack: DefaultStack::new(STACK_SIZE).ok()?, scratch: [0; _], spill }))
    }
}

/// Runs one of the cache's functions. The context must run the executable that the cache was made
/// for, with its fiber at the function's entry. `None` if the machine is too near a limit, which
/// the interpreter keeps exactly.
#[inline]
pub(crate) fn run(cache: &Cache, function: Compiled, context: &mut Context) -> Option<Ending> {
    let calls_left = context.depth_limit().saturating_sub(context.fiber.depth()).min(MOST_FRAMES);
    if calls_left <= DEEPEST_INLINING + 1 || context.meter.fuel < function.margin {
        return None;
    }
    let mut workspace = WORKSPACE.try_with(Cell::take).ok()?.or_else(Workspace::new)?;
    let Workspace { stack, scratch, spill } = &mut *workspace;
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

    // SAFETY: the addresses are those of code with these signatures, which the cache keeps alive.
    // That code touches the context, the frame and the workspace, to which no reference is in use
    // until it returns, and objects only within the bounds that it reads from the context. Each of
    // its frames uses up at least one of `calls_left`, so they fit on the stack and in the spill.
    let status = corosensei::on_stack(stack, || unsafe {
        let trampoline: unsafe extern "C" fn(*mut Context, usize, usize) -> usize =
            std::mem::transmute(ptr::with_exposed_provenance::<()>(cache.trampoline));
        trampoline(context, function.address, calls_left)
    });

    let ending = if context.has_panicked {
        Ending::Stopped(context.take_stop())
    } else if status <= BANK_SIZE {
        for (&result, offset) in scratch[..status].iter().zip(1..) {
            *context.fiber.register_at(-offset) = result;
        }
        assert!(
            context.fiber.pop_frame(&context.module),
            "a routine is entered only with a caller"
        );
        Ending::Returned
    } else {
        let spilled =
            &spill[..(context.addresses.spill - spill.as_ptr().addr()) / size_of::<u64>()];
        take_over_frames(status, spilled, context).unwrap_or_else(Ending::Stopped)
    };
    WORKSPACE.set(Some(workspace));
    Some(ending)
}

/// Rebuilds the interpreter's frames, from the outermost native one in. Each function has spilled
/// its callee's status and then its own values, after the callee had done the same.
#[inline]
fn take_over_frames(
    mut status: usize,
    mut spilled: &[u64],
    context: &mut Context,
) -> Outcome<Ending> {
    let stop = context.stop.take();
    let mut is_outermost = true;
    loop {
        // SAFETY: a status that is no count of results is the address of an exit in the cache.
        let Exit { point, owner } = unsafe { &*ptr::with_exposed_provenance(status) };
        let own;
        (spilled, own) = spilled.split_at(spilled.len() - point.spilled);
        let mut values = own.iter().copied();
        let callee = (point.kind == ExitKind::InCall).then(|| values.next()).flatten();
        for (pc, offsets) in &point.frames {
            if std::mem::take(&mut is_outermost) {
                context.fiber.jump(&context.module, *pc);
            } else {
                context.fiber.push_frame(&context.module, *pc)?;
            }
            for (&offset, value) in offsets.iter().zip(&mut values) {
                *context.fiber.register_at(offset) = value;
            }
        }
        let Some(callee) = callee else {
            // A loop's safepoint shares the exit of its guards.
            let is_low = context.meter.fuel < owner.margin && point.kind == ExitKind::Deoptimised;
            let kind = if is_low { ExitKind::Safepoint } else { point.kind };
            return Ok(stop.map_or(Ending::Exited(kind, *owner), Ending::Stopped));
        };
        status = callee as usize;
    }
}
