//! Any bytes as a storage file: what is read can be written, and reads back the same.
#![no_main]

use crsn_sys::reformat_storage;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(written) = reformat_storage(bytes) {
        assert_eq!(reformat_storage(written.as_ref()).ok(), Some(written));
    }
});
