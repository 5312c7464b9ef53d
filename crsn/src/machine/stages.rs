//! A program at each stage on its way to machine code, as text.

use std::fmt;

use crate::interp::Bytecode;
use crate::ir::Mode;
use crate::lower::{Passes, Strictness, lower};
use crate::native;
use crate::operand::RoutineId;
use crate::program::Program;
use crate::runtime::{Executable, Feedback};
use crate::ssa::{self, Fragment, Function, Liveness, Request, Speculation};

/// One of the forms that a program goes through. The text of each is for people, and may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The flat list of instructions.
    List,
    /// Primitive operations, as the instructions build them.
    Ir,
    /// The same after the passes that every engine gains from.
    Optimised,
    /// The interpreter's format, with its superinstructions.
    Ops,
    /// The optimiser's graph for the root and each routine, as before the program has run.
    Ssa,
    /// The machine code for that.
    Native,
}

/// Why a [`Stage`] cannot be shown.
#[derive(Clone, Debug)]
pub struct StageError(String);

impl fmt::Display for StageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for StageError {}

fn failed(why: impl ToString) -> StageError {
    StageError(why.to_string())
}

/// Listings.
impl Program {
    /// The program as it is at that stage, in a run that counts no cycles.
    pub fn listing(&self, stage: Stage) -> Result<String, StageError> {
        let lowered =
            |passes| lower(&self.0, Mode::Fast, Strictness::Lenient, passes).map_err(failed);
        let optimised = || lowered(Passes::AsTheModeSays);
        match stage {
            Stage::List => Ok(self.to_string()),
            Stage::Ir => Ok(lowered(Passes::None)?.module.to_string()),
            Stage::Optimised => Ok(optimised()?.module.to_string()),
            Stage::Ops => optimised().map(|it| Bytecode::new(&it).listing(&it.module)),
            Stage::Ssa => each_function(&optimised()?, |function| Ok(function.to_string())),
            Stage::Native => each_function(&optimised()?, |it| native::listing(it).map_err(failed)),
        }
    }
}

fn each_function(
    executable: &Executable,
    show: impl Fn(&Function) -> Result<String, StageError>,
) -> Result<String, StageError> {
    let module = &executable.module;
    let root = Fragment {
        entry: module.root.pc,
        range: module.unit_of(module.root).range.clone(),
        routine: None,
    };
    let routines = (module.routines.iter().zip(0..))
        .map(|(routine, id)| (routine.name.as_str(), Fragment::of_routine(module, RoutineId(id))));
    let mut liveness = Liveness::default();
    let mut text = String::new();
    for (name, fragment) in [("<root>", root)].into_iter().chain(routines) {
        let request = Request {
            executable,
            fragment: &fragment,
            feedback: &Feedback::default(),
            speculation: Speculation::Early,
            is_compiled: &|_| true,
        };
        let shown = ssa::optimise(&request, &mut liveness).map(|function| show(&function));
        text += &format!("{name}:\n{}", shown.unwrap_or(Ok("  (too large to compile)\n".into()))?);
    }
    Ok(text)
}
