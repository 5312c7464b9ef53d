//! What machines make of a program, once for all of them.

use std::sync::{Arc, OnceLock};

use crate::interp::Bytecode;
use crate::ir::Mode;
use crate::lower::{Passes, Strictness, lower};
use crate::native::{Cache, NativeUnavailable};
use crate::program::Program;
use crate::runtime::{Executable, FaultKind};

/// The native code holds addresses in the executable, so the two are kept together.
pub(super) struct Code {
    pub executable: Executable,
    pub bytecode: Bytecode,
    /// Made when the first thing is hot, which a short script never gets to.
    native: OnceLock<Result<Cache, NativeUnavailable>>,
}

impl Code {
    pub fn of(
        program: &Program,
        mode: Mode,
        strictness: Strictness,
    ) -> Result<Arc<Self>, FaultKind> {
        let shared = &program.0.code[mode as usize][strictness as usize];
        let code = match shared.get() {
            Some(code) => code,
            None => {
                let executable = lower(&program.0, mode, strictness, Passes::AsTheModeSays)?;
                let bytecode = Bytecode::new(&executable);
                shared.get_or_init(|| {
                    Arc::new(Self { executable, bytecode, native: OnceLock::new() })
                })
            }
        };
        Ok(code.clone().downcast().expect("only this function fills those cells"))
    }

    pub fn mode(&self) -> Mode {
        self.executable.module.mode
    }

    pub fn start_native(&self) -> Result<&Cache, &NativeUnavailable> {
        self.native.get_or_init(|| Cache::new(&self.executable)).as_ref()
    }

    /// If any machine has started it.
    #[inline]
    pub fn native(&self) -> Option<&Cache> {
        self.native.get()?.as_ref().ok()
    }
}
