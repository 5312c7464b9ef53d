//! A program's native code, which all its machines share.
//!
//! So a host with ten thousand machines compiles each loop once. Code is only ever added: another
//! thread may still be running a function that has been replaced.

use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::backend::Compiler;
use super::interface::{Compiled, Definition, NativeUnavailable, Target};
use crate::headroom;
use crate::ir::{Inst, Routine};
use crate::operand::RoutineId;
use crate::runtime::{Executable, Feedback};
use crate::ssa::{self, ExitPoint, Fragment, Liveness, Request, RoutineEntry, Speculation, Symbol};

/// A function is compiled this often for new feedback, before it speculates less.
const MOST_RETRIES: u8 = 4;

/// What native code gives the address of when it exits.
pub(super) struct Exit {
    pub point: ExitPoint,
    pub owner: Compiled,
}

pub(crate) struct Cache {
    /// The address of the function that Rust calls all the others through.
    pub(super) trampoline: usize,
    routines: Box<[RoutineEntry]>,
    state: Mutex<State>,
}

struct State {
    compiler: Compiler,
    liveness: Liveness,
    /// That of all the machines that have asked for code.
    feedback: Feedback,
    /// Counts its changes.
    feedback_revision: u32,
    /// Each with the revision that it was compiled for.
    latest: HashMap<Target, (Compiled, u32)>,
    exits: Vec<Vec<Exit>>,
}

impl Cache {
    pub fn new(executable: &Executable) -> Result<Self, NativeUnavailable> {
        let mut compiler = Compiler::new()?;
        let entry = |routine: &Routine| RoutineEntry {
            address: AtomicUsize::new(0),
            arity: routine.arity.map_or(usize::MAX, usize::from),
        };
        Ok(Self {
            trampoline: compiler.trampoline(executable.module.mode.is_counted())?,
            routines: executable.module.routines.iter().map(entry).collect(),
            state: Mutex::new(State {
                compiler,
                liveness: Liveness::default(),
                feedback: Feedback::default(),
                feedback_revision: 0,
                latest: HashMap::new(),
                exits: Vec::new(),
            }),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        // Nothing is published before it is whole, so a panic elsewhere leaves it fit for use.
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn latest(&self, target: Target) -> Option<Compiled> {
        self.state().latest.get(&target).map(|&(compiled, _)| compiled)
    }

    /// Compiles a fragment of the executable that this was made for, unless there is something
    /// newer than `failing` already. `None` if this one fragment cannot be compiled.
    pub fn compile(
        &self,
        executable: &Executable,
        fragment: &Fragment,
        feedback: &Feedback,
        failing: Option<Compiled>,
    ) -> Result<Option<Compiled>, NativeUnavailable> {
        const BYTES_FOR_EACH_OPERATION: usize = 16 << 10;
        let target = fragment.routine.map_or(Target::OnStack(fragment.entry), Target::Routine);
        let state = &mut *self.state();
        state.feedback_revision += u32::from(state.feedback.absorb(feedback));
        let (version, speculation) = match state.latest.get(&target) {
            None => (0, Speculation::Early),
            Some(&(latest, _)) if failing.is_none_or(|it| it.version < latest.version) => {
                return Ok(Some(latest));
            }
            Some(&(latest, revision))
                if revision != state.feedback_revision && latest.version < MOST_RETRIES =>
            {
                (latest.version + 1, latest.speculation)
            }
            Some(&(latest, _)) if latest.speculation == Speculation::Early => {
                (latest.version + 1, Speculation::Unseen)
            }
            Some(&(latest, _)) => (latest.version + 1, Speculation::None),
        };
        let size = fragment.range.len();
        if !headroom::has_room_for(size * BYTES_FOR_EACH_OPERATION) {
            return Ok(None);
        }

        let is_compiled =
            |id: RoutineId| self.routines[id.index()].address.load(Ordering::Relaxed) != 0;
        let request = Request {
            executable,
            fragment,
            feedback: &state.feedback,
            speculation,
            is_compiled: &is_compiled,
        };
        let Some(mut function) = ssa::optimise(&request, &mut state.liveness) else {
            return Ok(None);
        };
        log::trace!("{target:?}:\n{function}");
        let margin = function.margin.cast_signed();
        let mut compiled = Compiled { target, version, speculation, address: 0, margin };
        let points = std::mem::take(&mut function.exits).into_iter();
        let exits: Vec<_> = points.map(|point| Exit { point, owner: compiled }).collect();
        let resolve = |symbol| self.address_of(symbol, executable, &exits).expose_provenance();
        let definition = state.compiler.define(&function, &resolve)?;
        let is_fit = |it: &Definition| it.may_recurse || fragment.routine.is_none();
        let Some(Definition { address, .. }) = definition.filter(is_fit) else { return Ok(None) };

        compiled.address = address;
        state.exits.push(exits);
        state.latest.insert(target, (compiled, state.feedback_revision));
        if let Some(routine) = fragment.routine {
            self.routines[routine.index()].address.store(address, Ordering::Release);
        }
        Ok(Some(compiled))
    }

    fn address_of(&self, symbol: Symbol, executable: &Executable, exits: &[Exit]) -> *const () {
        match symbol {
            Symbol::Helper(helper) => helper.address(),
            Symbol::EntryPoint(site) => executable.functions[site as usize].entry_point as _,
            Symbol::Data(site) => executable.functions[site as usize].data(),
            Symbol::Pure(pc) => match executable.module.inst(pc) {
                Inst::Pure { function, .. } => function as _,
                _ => unreachable!("the symbol names such an operation"),
            },
            Symbol::Routines => self.routines.as_ptr().cast(),
            Symbol::Exit(index) => ptr::from_ref(&exits[index as usize]).cast(),
        }
    }
}
