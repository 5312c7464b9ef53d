//! Any bytes as a replay file: they are read, or refused with the file's name.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = crsn_screen::Replay::parse("fuzz.replay", bytes) {
        assert!(error.to_string().contains("fuzz.replay"));
    }
});
