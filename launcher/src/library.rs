//! The standard library, which is built into the binary.

/// What the other modules share, and is not for programs to include.
pub(crate) const PRIVATE: &str = "std/private";

/// Each module's path and source.
pub(crate) const MODULES: &[(&str, &str)] = &[
    ("std/math", include_str!("../std/math.csn")),
    ("std/prompt", include_str!("../std/prompt.csn")),
    ("std/stats", include_str!("../std/stats.csn")),
    ("std/text", include_str!("../std/text.csn")),
    (PRIVATE, include_str!("../std/private.csn")),
];
