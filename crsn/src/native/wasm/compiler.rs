//! The module around each function, and the host's part in making it callable.

use std::mem::offset_of;
use std::sync::OnceLock;

use wasm_encoder::{
    BranchHint, BranchHints, CodeSection, ExportKind, ExportSection, FunctionSection,
    ImportSection, MemoryType, Module, RefType, TableType, TypeSection, ValType,
};

use super::signature::{Signature, routine_parameters, types};
use super::translate::{ITSELF, TABLE, translate};
use super::writer::{CONTEXT, access};
use crate::native::interface::{Definition, NativeUnavailable};
use crate::runtime::Context;
use crate::ssa::{Function, REGISTER_ARGUMENTS, Symbol};

type Linker = fn(&[u8]) -> Option<u32>;

static LINKER: OnceLock<Linker> = OnceLock::new();

/// Lets machines compile their hot code to WebAssembly. Only the first call counts.
///
/// The linker gets a module that imports `env.memory` and `env.table`, and exports `enter`. It
/// instantiates that with this instance's own memory and table of functions, appends `enter` to the
/// table, and gives its index. If it gives `None`, the interpreter goes on.
///
/// A browser optimises a function only for its later calls, so run machines with a budget.
///
/// # Safety
/// The index is called as a function, so it must be that of the module's `enter`.
#[allow(unsafe_code)]
pub unsafe fn set_linker(linker: fn(&[u8]) -> Option<u32>) {
    LINKER.get_or_init(|| linker);
}

pub(crate) fn probe() -> Result<(), NativeUnavailable> {
    Compiler::new()?.trampoline(false).map(drop)
}

pub(crate) fn listing(_: &Function) -> Result<String, NativeUnavailable> {
    Err(NativeUnavailable::because("only the browser sees its machine code"))
}

pub(crate) struct Compiler {
    linker: Linker,
}

impl Compiler {
    pub fn new() -> Result<Self, NativeUnavailable> {
        let linker = LINKER.get().ok_or(NativeUnavailable::because("the host has set no linker"));
        Ok(Self { linker: *linker? })
    }

    /// `None` if the function is too large or too tangled.
    pub fn define(
        &mut self,
        function: &Function,
        resolve: &dyn Fn(Symbol) -> usize,
    ) -> Result<Option<Definition>, NativeUnavailable> {
        let Some(writer) = translate(function, resolve) else { return Ok(None) };
        let (own, hints) = writer.finish();
        // The way in from the table drops the arguments that the function has no use for.
        let mut enter = wasm_encoder::Function::new([]);
        for parameter in 0..=function.parameters as u32 {
            enter.instructions().local_get(parameter);
        }
        enter.instructions().call(ITSELF).end();
        debug_assert!(function.parameters <= routine_parameters(function.results));

        let functions = [(Signature::Own, own), (Signature::Routine, enter)];
        let address =
            self.link(&types(function.parameters, function.results), &functions, hints)?;
        Ok(Some(Definition { address, may_recurse: true }))
    }

    /// The function `(context, function, calls_left) -> status`. It passes the fuel and the first
    /// scratch words to the function and back, which Rust cannot, as there are several results.
    pub fn trampoline(&mut self, counts_cycles: bool) -> Result<usize, NativeUnavailable> {
        const FUNCTION: u32 = 1;
        const CALLS_LEFT: u32 = 2;
        const SCRATCH: u32 = 3;
        const RESULT: u32 = 4;
        let at = |offset: usize| access(offset as u64, 8);
        let fuel = at(offset_of!(Context, meter.fuel));
        let scratch = access(offset_of!(Context, addresses.scratch) as u64, 4);
        let mut code = wasm_encoder::Function::new([(1, ValType::I32), (1, ValType::I64)]);
        let mut ins = code.instructions();
        ins.local_get(CONTEXT).i32_load(scratch).local_set(SCRATCH);

        ins.local_get(CONTEXT).local_get(CALLS_LEFT).i64_extend_i32_u();
        if counts_cycles {
            ins.local_get(CONTEXT).i64_load(fuel);
        }
        for index in 0..REGISTER_ARGUMENTS {
            ins.local_get(SCRATCH).i64_load(at(8 * index));
        }
        ins.local_get(FUNCTION).call_indirect(TABLE, Signature::Routine.index());

        if counts_cycles {
            ins.local_set(RESULT).local_get(CONTEXT).local_get(RESULT).i64_store(fuel);
        }
        ins.local_set(RESULT).local_get(SCRATCH).local_get(RESULT).i64_store(at(0));
        ins.i32_wrap_i64().end();
        let results = 2 + usize::from(counts_cycles);
        self.link(&types(0, results), &[(Signature::Trampoline, code)], Vec::new())
    }

    /// Gives the address of the last function. The hints are for the first.
    fn link(
        &self,
        types: &TypeSection,
        functions: &[(Signature, wasm_encoder::Function)],
        hints: Vec<BranchHint>,
    ) -> Result<usize, NativeUnavailable> {
        let mut declarations = FunctionSection::new();
        let mut code = CodeSection::new();
        for (signature, function) in functions {
            declarations.function(signature.index());
            code.function(function);
        }
        let mut exports = ExportSection::new();
        exports.export("enter", ExportKind::Func, functions.len() as u32 - 1);
        let mut branch_hints = BranchHints::new();
        branch_hints.function_hints(ITSELF, hints);

        let mut module = Module::new();
        module.section(types).section(&imports()).section(&declarations).section(&exports);
        module.section(&branch_hints).section(&code);
        let index = (self.linker)(&module.finish());
        Ok(index.ok_or(NativeUnavailable::because("the host refuses new code"))? as usize)
    }
}

fn imports() -> ImportSection {
    let memory = MemoryType {
        minimum: 0,
        maximum: None,
        memory64: false,
        shared: false,
        page_size_log2: None,
    };
    let table = TableType {
        element_type: RefType::FUNCREF,
        table64: false,
        minimum: 0,
        maximum: None,
        shared: false,
    };
    let mut imports = ImportSection::new();
    imports.import("env", "memory", memory).import("env", "table", table);
    imports
}
