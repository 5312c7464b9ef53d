//! The instruction set that the command and the pages start from.

use crsn::Extension;

/// The standard extensions. Their order decides the devices' handles.
pub fn standard_extensions() -> impl Iterator<Item = Extension> {
    let extensions = [
        crsn_arith::extension(),
        crsn_buf::extension(),
        crsn_stdio::extension(),
        crsn_sys::extension(),
        crsn_screen::extension(),
        crsn_sound::extension(),
    ];
    extensions.into_iter()
}
