//! Giving a machine the files that its program loads, such as pictures, maps and sounds.

use std::cell::LazyCell;

use crsn::Context;

use crate::loader::Files;
use crate::options::RunOptions;
use crate::outputs::{Outputs, Role};

/// A built program has its own files, and looks for any others beside itself.
pub(super) fn install(options: &RunOptions, outputs: Outputs, context: &mut Context) {
    let bundle = options.bundle.clone();
    let program = options.file().to_owned();
    let sandboxed = options.sandbox;
    let files = LazyCell::new(move || Files::new(&program, sandboxed));
    context.set_asset_reader(move |name, enough| {
        if let Some(bytes) = bundle.as_ref().and_then(|bundle| bundle.asset(name)) {
            return Ok(bytes.to_vec());
        }
        outputs.protect(&files.find_asset(name)?, Role::Asset);
        files.read_asset(name, enough)
    });
}
