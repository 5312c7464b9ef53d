//! A byte inside the executable that says whether it has a program.
//!
//! The program itself is found by reading the file, which a user may be allowed to run but not to
//! read. The brand is in memory whatever the file's permissions are.

use std::hint::black_box;

/// The last byte is the one that changes. The others are there for it to be found by.
static BRAND: [u8; 24] = *b"\x8c\x1fcrsn has a program:\xd3\x7b\0";

/// The compiler must neither assume the value nor make a second copy of it.
fn brand() -> &'static [u8] {
    black_box(&BRAND)
}

pub(super) fn has_program() -> bool {
    brand().last() != Some(&0)
}

/// Marks a copy of this executable. On macOS, a changed byte would break the code's signature.
pub(super) fn apply(executable: &mut [u8]) {
    if cfg!(not(target_os = "macos"))
        && let Some(start) = memchr::memmem::find(executable, brand())
    {
        executable[start + BRAND.len() - 1] = 1;
    }
}
