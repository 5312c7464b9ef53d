//! Gathering a program's files from the disk into a bundle.

use std::io;
use std::path::Path;

use crsn::{Program, Registry};
use crsn_host::Bundle;

use crate::failure::Failure;
use crate::loader::Files;
use crate::outputs::{Outputs, Role};
use crate::report;

/// Tells `outputs` of each file that goes in.
pub(super) fn pack(
    registry: &Registry,
    main: &Path,
    outputs: &Outputs,
) -> Result<(Bundle, Program), Failure> {
    let files = Files::new(main, false);
    let (mut bundle, program) =
        Bundle::pack(registry, files.main_source()?, &files).map_err(Failure::Assembly)?;
    outputs.protect_program(main, &program);

    let mut carry = |name: &str| {
        let mut read = || -> io::Result<()> {
            if bundle.asset(name).is_none() {
                outputs.protect(&files.find_asset(name)?, Role::Asset);
                bundle.add_asset(name, files.read_asset(name, usize::MAX)?);
            }
            Ok(())
        };
        read().map_err(|error| Failure::usage(format!("cannot read {name}: {error}")))
    };
    program.assets().try_for_each(&mut carry)?;
    for (place, mut names) in program.possible_assets() {
        // A string that merely looks like a file's name is no mistake.
        names.retain(|name| files.find_asset(name).is_ok());
        names.iter().try_for_each(|name| carry(name))?;
        if names.iter().all(|name| program.assets().any(|fixed| fixed == name)) {
            report::write(&format!(
                "note: {place} loads a file whose name is made as the program runs; \
                 a file is built in only if a string in the program has its whole name"
            ));
        }
    }
    Ok((bundle, program))
}
