//! Any text for `unlist`: what is read can be written, and reads back the same.
#![no_main]

use crsn::extension::{Contents, ValueKind};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for kind in [None, Some(ValueKind::Int), Some(ValueKind::Float), Some(ValueKind::Str)] {
        if let Some(contents) = Contents::parse(text, kind) {
            // As texts, because a NaN need not keep its bits.
            let written = contents.to_string();
            assert_eq!(Contents::parse(&written, kind).map(|it| it.to_string()), Some(written));
        }
    }
});
