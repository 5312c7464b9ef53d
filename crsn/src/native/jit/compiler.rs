//! Cranelift's set-up, and the way from a region to a function.

use std::sync::Arc;

use cranelift_codegen::ir::{AbiParam, Signature, types};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::facts::Region;
use super::runtime::{Function, REGISTER_ARGUMENTS, Runtime};
use super::translate::{LivenessCache, translate};
use crate::interp::Code;
use crate::machine::Context;
use crate::native::NativeUnavailable;
use crate::object::Console;

/// In operations. Cranelift's time grows faster than the size, and a larger region's loops are compiled one by one.
const LARGEST_REGION: usize = 12_000;

pub(super) struct Compiler {
    runtime: Runtime,
    context: cranelift_codegen::Context,
    builder_context: FunctionBuilderContext,
    liveness: LivenessCache,
}

fn unavailable(why: impl ToString) -> NativeUnavailable {
    NativeUnavailable(why.to_string())
}

fn host_isa() -> Result<OwnedTargetIsa, NativeUnavailable> {
    if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        return Err(unavailable("this processor is not supported"));
    }
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // Nothing ever unwinds through native frames.
        ("unwind_info", "false"),
        // These two are what `JITModule` requires.
        ("is_pic", "false"),
        ("use_colocated_libcalls", "false"),
    ] {
        flags.set(name, value).map_err(unavailable)?;
    }
    cranelift_native::builder()
        .map_err(unavailable)?
        .finish(settings::Flags::new(flags))
        .map_err(unavailable)
}

/// What every compiled function looks like; see [`Function`].
pub(super) fn signature(module: &JITModule) -> Signature {
    // The Windows convention has only one register for results.
    let convention = if cfg!(target_arch = "x86_64") {
        CallConv::SystemV
    } else {
        module.isa().default_call_conv()
    };
    let mut signature = Signature::new(convention);
    signature.params = vec![AbiParam::new(types::I64); 1 + REGISTER_ARGUMENTS];
    signature.returns = vec![AbiParam::new(types::I64); 2];
    signature
}

/// Tries what a compiler needs of the system: a known processor, and executable memory.
pub(crate) fn probe() -> Result<(), NativeUnavailable> {
    let mut module = super::runtime::OwnedModule::new(JITBuilder::with_isa(
        host_isa()?,
        default_libcall_names(),
    ));
    let signature = signature(&module);
    let id = module.declare_anonymous_function(&signature).map_err(unavailable)?;
    module.define_function_bytes(id, 16, &[0; 16], &[]).map_err(unavailable)?;
    finalize(&mut module)
}

fn finalize(module: &mut JITModule) -> Result<(), NativeUnavailable> {
    module
        .finalize_definitions()
        .map_err(|error| unavailable(format!("the system refuses executable memory ({error})")))
}

impl Compiler {
    pub fn new(code: Arc<Code>, context: &mut Context) -> Result<Self, NativeUnavailable> {
        let builder = JITBuilder::with_isa(host_isa()?, default_libcall_names());
        Ok(Self {
            runtime: Runtime::new(builder, code, context).map_err(unavailable)?,
            context: cranelift_codegen::Context::new(),
            builder_context: FunctionBuilderContext::new(),
            liveness: LivenessCache::default(),
        })
    }

    pub fn runtime(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    /// `None` if this one region cannot be compiled.
    pub fn compile(
        &mut self,
        region: &Region,
        console: &Console,
    ) -> Result<Option<Function>, NativeUnavailable> {
        if region.range.is_empty() || region.range.len() > LARGEST_REGION {
            return Ok(None);
        }
        let Self { runtime, context, builder_context, liveness } = self;
        context.clear();
        context.func.signature = signature(&runtime.module);
        let id = runtime
            .module
            .declare_anonymous_function(&context.func.signature)
            .map_err(unavailable)?;
        let itself = runtime.module.declare_func_in_func(id, &mut context.func);
        translate(
            FunctionBuilder::new(&mut context.func, builder_context),
            runtime,
            console,
            liveness,
            region,
            itself,
        );

        let logs_code = log::log_enabled!(log::Level::Trace);
        context.set_disasm(logs_code);
        if let Err(error) = runtime.module.define_function(id, context) {
            debug_assert!(
                !matches!(error, cranelift_module::ModuleError::Compilation(_)),
                "{error:?}"
            );
            return Err(unavailable(error));
        }
        finalize(&mut runtime.module)?;
        let Some(compiled) = context.compiled_code() else { return Ok(None) };
        log::trace!("{}", compiled.vcode.as_deref().unwrap_or_default());
        let frame_size =
            compiled.buffer.frame_layout().map(|layout| layout.frame_to_fp_offset as usize);
        Ok(frame_size.map(|frame_size| runtime.install(id, frame_size, region.routine)))
    }
}
