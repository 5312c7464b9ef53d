//! Cranelift's set-up, and the executable memory that its output goes to.
#![allow(unsafe_code)]

use std::mem::{ManuallyDrop, offset_of};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{ExtFuncData, ExternalName, InstBuilder, MemFlagsData};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleError, default_libcall_names};

use super::stack::LARGEST_FRAME;
use super::translate::{signature, translate};
use crate::native::interface::{Definition, NativeUnavailable};
use crate::runtime::Context;
use crate::ssa::{Function, REGISTER_ARGUMENTS, Symbol};

pub(crate) struct Compiler {
    /// Dropping one would leak its code.
    module: ManuallyDrop<JITModule>,
    context: cranelift_codegen::Context,
    builder_context: FunctionBuilderContext,
}

fn host_isa() -> Result<OwnedTargetIsa, NativeUnavailable> {
    if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        return Err(NativeUnavailable::because("this processor is not supported"));
    }
    let mut flags = settings::builder();
    for (name, value) in [
        // The code is optimised already, and Cranelift's own passes would double the time.
        ("opt_level", "none"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // It holds the context.
        ("enable_pinned_reg", "true"),
        // Nothing ever unwinds through native frames.
        ("unwind_info", "false"),
        // Windows adds to a stack a page at a time, so a large frame must touch each in turn.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        // These two are what `JITModule` requires.
        ("is_pic", "false"),
        ("use_colocated_libcalls", "false"),
    ] {
        flags.set(name, value).map_err(NativeUnavailable::because)?;
    }
    let isa = cranelift_native::builder().map_err(NativeUnavailable::because)?;
    isa.finish(settings::Flags::new(flags)).map_err(NativeUnavailable::because)
}

/// Tries what a compiler needs of the system: a known processor, and executable memory.
pub(crate) fn probe() -> Result<(), NativeUnavailable> {
    Compiler::new()?.trampoline(false).map(drop)
}

/// A function's machine code as text. Addresses, which differ from run to run, show as 0.
pub(crate) fn listing(function: &Function) -> Result<String, NativeUnavailable> {
    let mut compiler = Compiler::new()?;
    let Compiler { module, context, builder_context } = &mut compiler;
    context.func.signature = signature(CallConv::Tail, function.parameters, function.results);
    let own = context.func.signature.clone();
    let own = context.func.import_signature(own);
    let name = ExternalName::testcase("itself");
    let itself = context.func.import_function(ExtFuncData {
        name,
        signature: own,
        colocated: true,
        patchable: false,
    });
    let builder = FunctionBuilder::new(&mut context.func, builder_context);
    translate(builder, function, module.target_config(), itself, &|_| 0);
    context.set_disasm(true);
    let compiled = context.compile(module.isa(), &mut ControlPlane::default());
    let compiled = compiled.map_err(|error| NativeUnavailable::because(error.inner))?;
    Ok(compiled.vcode.clone().unwrap_or_default())
}

impl Compiler {
    pub fn new() -> Result<Self, NativeUnavailable> {
        let module = JITModule::new(JITBuilder::with_isa(host_isa()?, default_libcall_names()));
        Ok(Self {
            module: ManuallyDrop::new(module),
            context: cranelift_codegen::Context::new(),
            builder_context: FunctionBuilderContext::new(),
        })
    }

    pub fn define(
        &mut self,
        function: &Function,
        resolve: &dyn Fn(Symbol) -> usize,
    ) -> Result<Option<Definition>, NativeUnavailable> {
        let id = self.declare(CallConv::Tail, function.parameters, function.results)?;
        let itself = self.module.declare_func_in_func(id, &mut self.context.func);
        let builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder_context);
        translate(builder, function, self.module.target_config(), itself, resolve);
        self.finish(id).map(Some)
    }

    /// The C function `(context, function, calls_left) -> status`. It puts the context in its
    /// register, and passes the fuel and the first scratch words to the function and back.
    pub fn trampoline(&mut self, counts_cycles: bool) -> Result<usize, NativeUnavailable> {
        const TRUSTED: MemFlagsData = MemFlagsData::trusted();
        const FUEL: i32 = offset_of!(Context, meter.fuel) as i32;
        let id = self.declare(self.module.isa().default_call_conv(), 3, 1)?;
        let mut b = FunctionBuilder::new(&mut self.context.func, &mut self.builder_context);
        let start = b.create_block();
        b.append_block_params_for_function_params(start);
        b.switch_to_block(start);
        let &[context, function, calls_left] = b.block_params(start) else {
            unreachable!("it has three")
        };
        let callers_value = b.ins().get_pinned_reg(I64);
        b.ins().set_pinned_reg(context);
        let scratch_field = offset_of!(Context, addresses.scratch) as i32;
        let scratch = b.ins().load(I64, TRUSTED, context, scratch_field);

        // A function that takes fewer arguments takes no notice of the others' registers.
        let mut arguments = vec![calls_left];
        arguments.extend(counts_cycles.then(|| b.ins().load(I64, TRUSTED, context, FUEL)));
        let result_count = arguments.len() + 1;
        arguments.extend(
            (0..REGISTER_ARGUMENTS as i32)
                .map(|index| b.ins().load(I64, TRUSTED, scratch, 8 * index)),
        );
        let callee = b.import_signature(signature(CallConv::Tail, arguments.len(), result_count));
        let call = b.ins().call_indirect(callee, function, &arguments);
        let results = b.inst_results(call).to_vec();

        b.ins().store(TRUSTED, results[1], scratch, 0);
        if let Some(&fuel) = results.get(2) {
            b.ins().store(TRUSTED, fuel, context, FUEL);
        }
        b.ins().set_pinned_reg(callers_value);
        b.ins().return_(&results[..1]);
        b.seal_all_blocks();
        b.finalize(self.module.target_config());
        self.finish(id).map(|definition| definition.address)
    }

    fn declare(
        &mut self,
        convention: CallConv,
        parameters: usize,
        results: usize,
    ) -> Result<FuncId, NativeUnavailable> {
        self.context.clear();
        self.context.func.signature = signature(convention, parameters, results);
        let declared = self.module.declare_anonymous_function(&self.context.func.signature);
        declared.map_err(NativeUnavailable::because)
    }

    fn finish(&mut self, id: FuncId) -> Result<Definition, NativeUnavailable> {
        self.context.set_disasm(log::log_enabled!(log::Level::Trace));
        if let Err(error) = self.module.define_function(id, &mut self.context) {
            debug_assert!(!matches!(error, ModuleError::Compilation(_)), "{error:?}");
            return Err(NativeUnavailable::because(error));
        }
        self.module.finalize_definitions().map_err(|error| {
            NativeUnavailable::because(format!("the system refuses executable memory ({error})"))
        })?;
        let compiled = self.context.compiled_code().expect("it has just been compiled");
        log::trace!("{}", compiled.vcode.as_deref().unwrap_or_default());
        let frame_size =
            compiled.buffer.frame_layout().map_or(usize::MAX, |it| it.frame_to_fp_offset as usize);
        let address = self.module.get_finalized_function(id).expose_provenance();
        Ok(Definition { address, may_recurse: frame_size <= LARGEST_FRAME })
    }
}

impl Drop for Compiler {
    fn drop(&mut self) {
        // SAFETY: the module is taken only here. Its code runs only while the cache that owns this
        // is borrowed.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}
